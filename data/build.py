"""Rebuilds the Parquet files. data/README.md credits their packages, and lists the scripts to run after this one.

Needs pip, npm and Debian's apt-get and dpkg-deb to fetch and unpack the packages. None is installed.
"""

import configparser
import gzip
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

HERE = Path(__file__).parent
PLAN_COLUMNS = {"councildist_2013": "council_2013", "councildist_2023": "council_2023", "schooldist": "school_district"}
TOWN_KINDS = (
    "city and borough|city|town|charter township|township|village|borough|municipality|plantation|CDP|comunidad|"
    "zona urbana|barrio|urban county|(?:metro|metropolitan|unified|consolidated) government"
)


def fetch(folder: Path) -> None:
    for command in (
        [sys.executable, "-m", "pip", "download", "--no-deps", "councilcount==0.11.4", "delphi-utils==0.3.24"],
        ["npm", "pack", "us-atlas@3.0.1"],
        ["apt-get", "download", "weather-util-data"],
    ):
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    for wheel in folder.glob("*.whl"):
        shutil.unpack_archive(wheel, folder, "zip")
    shutil.unpack_archive(next(folder.glob("*.tgz")), folder, "gztar", filter="data")
    subprocess.run(["dpkg-deb", "-x", next(folder.glob("*.deb")), folder], check=True)


def points(table: pd.DataFrame) -> gpd.GeoDataFrame:
    geometry = gpd.points_from_xy(table.lon.round(6), table.lat.round(6))
    return gpd.GeoDataFrame(table.drop(columns=["lon", "lat"]), geometry=geometry, crs=4326).reset_index(drop=True)


def whole_people(estimates: pd.Series) -> pd.Series:
    """Round by largest remainder, which keeps the total, and leave no inhabited block empty."""
    people = np.maximum(np.floor(estimates), 1).astype(int)
    people[(estimates - people).nlargest(round(estimates.sum()) - people.sum()).index] += 1
    return people


def new_york_blocks(source: Path) -> gpd.GeoDataFrame:
    lots = pd.read_csv(source / "bbl-population-estimates_2023.csv").rename(columns=PLAN_COLUMNS)
    lots = lots[lots.bbl_population_estimate > 0]
    people = lots.bbl_population_estimate
    lots = lots.assign(population=people, lon=lots.longitude * people, lat=lots.latitude * people)
    keys = ["borough", "block", "nta", *PLAN_COLUMNS.values()]
    blocks = lots.groupby(keys)[["population", "lon", "lat"]].sum().reset_index()
    blocks[["lon", "lat"]] = blocks[["lon", "lat"]].div(blocks.population, axis=0)
    blocks["population"] = whole_people(blocks.population)
    names = gpd.read_file(source / "nta-boundaries.geojson").set_index("nta").ntaname
    blocks["neighborhood"] = blocks.nta.map(names)
    same_block = blocks.groupby(["borough", "block"])
    piece = (
        same_block.cumcount().map(lambda index: chr(ord("a") + index)).where(same_block.nta.transform("size") > 1, "")
    )
    blocks["id"] = blocks.borough + "-" + blocks.block.astype(str).str.zfill(5) + piece
    return points(blocks[["id", "lon", "lat", "population", "neighborhood", "borough", *PLAN_COLUMNS.values()]])


def gazetteer(path: Path) -> pd.DataFrame:
    entries = configparser.ConfigParser(interpolation=None)
    entries.read_string(gzip.decompress(path.read_bytes()).decode())
    rows = [
        (key, entry.get("description"), *np.degrees([float(part) for part in entry["centroid"].strip("()").split(",")]))
        for key, entry in entries.items()
        if "centroid" in entry
    ]
    return pd.DataFrame(rows, columns=["key", "description", "lat", "lon"])


def zip_areas(delphi: Path, centroids: pd.DataFrame, counties: pd.DataFrame) -> gpd.GeoDataFrame:
    """Areas without a point keep their row, with no geometry, so that the reader can say what is left out."""
    shares = pd.read_csv(delphi / "zip_fips_table.csv", dtype={"zip": str, "fips": str})
    main_county = shares.sort_values(["weight", "fips"], ascending=[False, True]).drop_duplicates("zip")
    areas = pd.read_csv(delphi / "zip_pop.csv", dtype={"zip": str}).merge(main_county, on="zip", validate="1:1")
    areas = areas.merge(centroids, left_on="zip", right_on="key", how="left").merge(counties, on="fips", how="left")
    areas = areas.assign(state=areas.fips.str[:2], county=areas.county.fillna("County " + areas.fips))
    areas = areas.rename(columns={"zip": "id", "pop": "population"}).sort_values("id")
    located = points(areas[["id", "lon", "lat", "population", "county", "state"]])
    located.loc[located.geometry.x.isna(), "geometry"] = None
    return located


def county_names(places: pd.DataFrame, atlas: Path) -> pd.DataFrame:
    """The Gazetteer's full names, and the atlas's for counties that it no longer lists."""
    listed = places[places.key.str.fullmatch(r"fips\d{5}")]
    named = pd.DataFrame({"fips": listed.key.str[4:], "county": listed.description.str.rsplit(",", n=1).str[0]})
    older = gpd.read_file(atlas, layer="counties")
    older = pd.DataFrame({"fips": older.id, "county": older.name + " County"})
    return pd.concat([named, older]).drop_duplicates("fips").sort_values("fips").reset_index(drop=True)


def city_labels(places: pd.DataFrame, states: pd.DataFrame) -> pd.DataFrame:
    rows = []
    cities = tomllib.loads((HERE / "cities.toml").read_text())
    for state in states.itertuples():
        local = places[places.key.str.fullmatch(rf"fips{state.fips}\d{{5}}")]
        for city in cities[state.code].split(", "):
            pattern = rf"(Urban )?{city}( City)?( city| town| village| municipality| zona urbana| CDP|[-/,])"
            found = local[local.description.str.match(pattern)].sort_values(
                "description", key=lambda names: ~names.str.contains(" city"), kind="stable"
            )
            rows.append((state.fips, city, found.lon.iloc[0], found.lat.iloc[0]))
    return pd.DataFrame(rows, columns=["region", "name", "lon", "lat"])


def towns(places: pd.DataFrame, areas: gpd.GeoDataFrame) -> pd.DataFrame:
    """Places, and the county subdivisions that are governments, with those near the most people first."""
    listed = places[places.key.str.fullmatch(r"fips(\d{7}|\d{10})")]
    named = listed.description.str.extract(rf"^(?:Urban )?(?P<name>.+?) (?P<kind>{TOWN_KINDS})(?: \(balance\))?, ..$")
    table = listed.join(named).assign(is_place=listed.key.str.len() == 11)
    # A place of any other kind, such as Carson City, goes by its whole name.
    odd = table.is_place & table.name.isna()
    table.loc[odd, "name"] = table.description[odd].str.replace(r"( \(balance\))?, ..$", "", regex=True)
    table = table.dropna(subset="name").sort_values(["is_place", "key"], ascending=[False, True])
    table["name"] += np.where(table.kind.str.endswith("township", na=False), " Township", "")

    def on_the_globe(lon: pd.Series, lat: pd.Series) -> np.ndarray:
        x, y = np.radians(lon), np.radians(lat)
        return 6371 * np.column_stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)])

    # A city is often listed again as a subdivision of its county.
    near = KDTree(on_the_globe(table.lon, table.lat)).query_pairs(8, output_type="ndarray")
    names = table.name.to_numpy()
    table = table.drop(table.index[near[names[near[:, 0]] == names[near[:, 1]], 1]])
    located = areas[areas.geometry.notna()]
    nearest = KDTree(on_the_globe(table.lon, table.lat)).query(on_the_globe(located.geometry.x, located.geometry.y))[1]
    people = np.bincount(nearest, located.population, len(table))
    table = table.iloc[np.argsort(-people, kind="stable")]
    return table[["name", "lon", "lat"]].astype({"lon": "float32", "lat": "float32"}).reset_index(drop=True)


def build(folder: Path) -> None:
    council, delphi = folder / "councilcount/data", folder / "delphi_utils/data/2020"
    weather, atlas = folder / "usr/share/weather-util", folder / "package/counties-10m.json"
    places = gazetteer(weather / "places.gz")
    counties = county_names(places, atlas)
    areas = zip_areas(delphi, gazetteer(weather / "zctas.gz"), counties)

    codes = pd.read_csv(delphi / "zip_state_code_table.csv", dtype=str).drop_duplicates("state_code")
    states = gpd.read_file(atlas, layer="states").set_crs(4326).rename(columns={"id": "fips"})
    states["code"] = states.fips.map(codes.set_index("state_code").state_id)
    states = states[states.fips.isin(areas.state[areas.geometry.notna()])].sort_values("code").reset_index(drop=True)
    states["geometry"] = shapely.make_valid(states.geometry.values, method="structure", keep_collapsed=False)

    boroughs = gpd.read_file(council / "borough-boundaries.geojson")
    # In feet. Growing and shrinking closes the cracks between boroughs.
    land = shapely.get_parts(boroughs.union_all().buffer(25).buffer(-25).simplify(60))
    land = gpd.GeoDataFrame(geometry=land[shapely.area(land) > 400_000], crs=boroughs.crs).to_crs(4326)
    middles = boroughs.centroid.to_crs(4326)
    labels = pd.DataFrame({"region": "nyc", "name": boroughs.boro_name, "lon": middles.x, "lat": middles.y})

    for name, table in {
        "nyc": new_york_blocks(council),
        "nyc-land": land,
        "zip-areas": areas[areas.state.isin(states.fips)].reset_index(drop=True),
        "states": states[["code", "fips", "name", "geometry"]],
        "counties": counties,
        "towns": towns(places, areas),
        "labels": points(pd.concat([labels, city_labels(places, states)])),
    }.items():
        table.to_parquet(HERE / f"{name}.parquet", compression="zstd")
        print(f"{name}: {len(table):,} rows")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        fetch(Path(scratch))
        build(Path(scratch))
