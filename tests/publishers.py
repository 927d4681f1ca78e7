"""A made-up corner of Maryland in the publishers' layouts, and a local server that serves it and can misbehave.

Blocks are squares on a grid of 8 columns and 4 rows. Columns 0 to 3 are Baltimore city, 4 and 5 Baltimore County, and
6 and 7 Frederick County. A tract is two columns, a block group one column, and a precinct one row of a county. The
block in column x and row y has 10x + y + 1 people, but for that at 0, 0, which is water.
"""

import io
import json
import tempfile
import threading
import zipfile
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

WEST, SOUTH, SIDE = -76.7, 39.3, 0.01
COUNTIES = ["510"] * 4 + ["005"] * 2 + ["021"] * 2
TRACTS = "/geo/docs/reference/cenpop2020/tract/CenPop2020_Mean_TR24.txt"
BLOCKS = "/geo/tiger/TIGER2020/TABBLOCK20/tl_2020_24_tabblock20.zip"
ASSIGNMENTS = "/geo/docs/maps-data/data/baf2020/BlockAssign_ST24_MD.zip"
PRECINCTS = "/2020_VTD/MD/Geojson_MD.v06.zip"
CONGRESS = "/programs-surveys/decennial/rdo/mapping-files/2025/119-congressional-district-befs/cd119.zip"


def area(left, bottom, right, top):
    return shapely.box(
        *(
            round(origin + SIDE * steps, 6)
            for origin, steps in zip((WEST, SOUTH) * 2, (left, bottom, right, top), strict=True)
        )
    )


@cache
def blocks():
    cells = [(x, y) for x in range(8) for y in range(4)]
    rows = [
        {
            "x": x,
            "y": y,
            "id": f"24{COUNTIES[x]}0{x // 2 + 1}0100{x % 2 + 1}00{y}",
            "precinct": f"24{COUNTIES[x]}01-00{y}",
            "people": 10 * x + y + 1 if (x, y) != (0, 0) else 0,
            "lon": WEST + SIDE * (x + 0.5),
            "lat": SOUTH + SIDE * (y + 0.5),
        }
        for x, y in cells
    ]
    return gpd.GeoDataFrame(rows, geometry=[area(x, y, x + 1, y + 1) for x, y in cells], crs=4269)


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def shapefile(name, columns, shapes):
    with tempfile.TemporaryDirectory() as folder:
        gpd.GeoDataFrame(columns, geometry=list(shapes), crs=4269).to_file(Path(folder, f"{name}.shp"))
        return zipped({part.name: part.read_bytes() for part in Path(folder).iterdir()})


def _tiger():
    grid = blocks()
    columns = {
        "STATEFP20": "24",
        "COUNTYFP20": grid.id.str[2:5],
        "TRACTCE20": grid.id.str[5:11],
        "BLOCKCE20": grid.id.str[11:],
        "GEOID20": grid.id,
        "NAME20": "Block " + grid.id.str[11:],
        "MTFCC20": "G5040",
        "ALAND20": (grid.people > 0) * 950_000,
        "AWATER20": (grid.people == 0) * 950_000,
        "INTPTLAT20": grid.lat.map("{:+011.7f}".format),
        "INTPTLON20": grid.lon.map("{:+012.7f}".format),
        "HOUSING20": grid.people // 2,
        "POP20": grid.people,
    }
    return shapefile("tl_2020_24_tabblock20", columns, grid.geometry)


def _centers(length, header):
    groups = blocks().groupby(blocks().id.str[:length]).agg({"people": "sum", "lat": "mean", "lon": "mean"})
    lines = [
        ",".join(filter(None, (row.Index[:2], row.Index[2:5], row.Index[5:11], row.Index[11:])))
        + f",{row.people},{row.lat:+010.6f},{row.lon:+011.6f}"
        for row in groups.itertuples()
    ]
    return "\r\n".join([f"\ufeff{header},POPULATION,LATITUDE,LONGITUDE", *lines, ""]).encode()


def _assignments():
    """Frederick city is the two lower blocks of column 6, and the third too, which its rough outline misses."""
    grid = blocks()
    place = pd.Series("", grid.index).mask(grid.x < 4, "04000").mask((grid.x == 6) & (grid.y < 3), "30325")
    county = grid.id.str[2:5]
    files = {
        "CD": {"DISTRICT": "01"},
        "INCPLACE_CDP": {"PLACEFP": place.mask((grid.x == 4) & (grid.y == 0), "78425")},
        "MCD": {"COUNTYFP": county, "COUSUBFP": "90000"},
        "SDUNI": {"DISTRICT": county.map({"510": "00090", "005": "00120", "021": "00330"})},
        "VTD": {"COUNTYFP": county, "DISTRICT": grid.precinct.str[5:]},
    }
    tables = {kind: pd.DataFrame({"BLOCKID": grid.id, **columns}) for kind, columns in files.items()}
    return zipped(
        {f"BlockAssign_ST24_MD_{kind}.txt": rows.to_csv(sep="|", index=False) for kind, rows in tables.items()}
    )


def _outlines():
    places = {
        "2404000": ("Baltimore", "city", area(0, 0, 4, 4)),
        "2430325": ("Frederick", "city", area(6, 0, 7, 2.2)),
        "2478425": ("Towson", "CDP", area(4, 0, 5, 1)),
        "2486475": ("Woodlawn", "CDP", area(5, 0, 6, 1)),
        "2486525": ("Woodlawn", "CDP", area(7, 3, 8, 4)),
    }
    schools = {
        "2400090": ("Baltimore City Public Schools", area(0, 0, 4, 4)),
        "2400120": ("Baltimore County Public Schools", area(4, 0, 6, 4)),
        "2400330": ("Frederick County Public Schools", area(6, 0, 8, 4)),
    }
    names, statuses, shapes = zip(*places.values(), strict=True)
    full_names = [f"{name} {status}" for name, status in zip(names, statuses, strict=True)]
    school_names, school_shapes = zip(*schools.values(), strict=True)
    files = {
        "place": ({"GEOID": list(places), "NAME": names, "NAMELSAD": full_names}, shapes),
        "unsd": ({"GEOID": list(schools), "NAME": school_names}, school_shapes),
        "cousub": ({"GEOID": ["2402190000"], "NAME": ["Mill"], "NAMELSAD": ["Mill township"]}, [area(6, 0, 8, 4)]),
    }
    return {
        f"/geo/tiger/GENZ2020/shp/cb_2020_24_{kind}_500k.zip": shapefile(f"cb_2020_24_{kind}_500k", *content)
        for kind, content in files.items()
    }


def _precincts():
    features = [
        {
            "type": "Feature",
            "properties": {
                "id": row.Index,
                "name": f"Precinct {row.Index[5:]}",
                "datasets": {
                    "T_20_CENS": {"Total": row.people, "Black": row.people // 3},
                    "T_20_CENS_ADJ": {"Total": row.people + 1},
                    "E_20_PRES": {"Dem": row.people // 4, "Rep": row.people // 5},
                },
            },
            "geometry": shapely.geometry.mapping(row.geometry),
        }
        for row in blocks()[["precinct", "people", "geometry"]].dissolve("precinct", "sum").itertuples()
    ]
    collection = json.dumps({"type": "FeatureCollection", "features": features})
    return zipped(
        {"LICENSE": "Made up.", "MD_2020_VD_tabblock.vtd.datasets.geojson": collection, "MD_2020_graph.json": "{}"}
    )


def _congress():
    """Columns 0 to 2 are district 07 and the rest 02, but for the water."""
    grid = blocks()
    district = pd.Series("02", grid.index).mask(grid.x < 3, "07").mask(grid.people == 0, "ZZ")
    lines = ["GEOID,CDFP", "100010401001000,00", *(grid.id + "," + district), "440010301001000,01", ""]
    return zipped({"01_AL_CD119.txt": "GEOID,CDFP\r\n010010201001000,06\r\n", "NationalCD119.txt": "\r\n".join(lines)})


@cache
def published():
    return {
        TRACTS: _centers(11, "STATEFP,COUNTYFP,TRACTCE"),
        TRACTS.replace("tract", "blkgrp").replace("_TR", "_BG"): _centers(12, "STATEFP,COUNTYFP,TRACTCE,BLKGRPCE"),
        BLOCKS: _tiger(),
        ASSIGNMENTS: _assignments(),
        PRECINCTS: _precincts(),
        CONGRESS: _congress(),
        **_outlines(),
    }


class _Handler(BaseHTTPRequestHandler):
    """Each request takes the first of ``server.faults``: a status, or a way to spoil or to send the file."""

    def do_GET(self):
        server = self.server
        server.requests.append(self.path)
        server.agents.append(self.headers["User-Agent"])
        fault = server.faults.pop(0) if server.faults else None
        fault = "firewall" if self.path in server.rejected else fault
        if isinstance(fault, int) or self.path not in server.files:
            self.send_response(fault if isinstance(fault, int) else 404)
            if fault == 429:
                self.send_header("Retry-After", server.retry_after)
            return self.end_headers()
        whole = server.files[self.path]
        middle = len(whole) // 2
        cut = whole[: whole.index(b"\n", middle) + 1] if self.path.endswith(".txt") else whole[:middle]
        content, length = {
            None: (whole, len(whole)),
            "no length": (whole, None),
            "cut": (cut, len(whole)),
            "cut, no length": (cut, None),
            "cut, with its own length": (cut, len(cut)),
            "garbled": (whole[:middle] + bytes(8) + whole[middle + 8 :], len(whole)),
            "web page": (b"<html>Sign in</html>", 20),
            "firewall": (b"<html><head><title>Request Rejected</title></head></html>", None),
        }[fault]
        self.send_response(200)
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@contextmanager
def publishers_server(cache_folder):
    """Yields the server. Its ``environment`` points every publisher's address at it."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    server.files, server.faults, server.requests, server.agents = dict(published()), [], [], []
    server.cache, server.retry_after, server.rejected = cache_folder, "0", []
    url = f"http://127.0.0.1:{server.server_port}"
    server.environment = {
        "FAIRDISTRICT_CENSUS_ROOT_URL": url,
        "FAIRDISTRICT_CENSUS_URL": "",
        "FAIRDISTRICT_PRECINCTS_URL": f"{url}/2020_VTD",
        "FAIRDISTRICT_CACHE": str(cache_folder),
    }
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()
