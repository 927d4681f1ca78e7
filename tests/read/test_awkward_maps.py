"""Collapsed rings, unnamed encodings and swapped axes, in each format that can have them."""

import io
import json
import struct

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely

from fairdistrict import InputError, audit, load, replay
from tests.read.samples import HALVES, group_points, plan_of, zip_of
from tests.samples import loaded, squares, upload, warnings_of

WEST, EAST = ([[x, 39.7], [x, 39.72], [x + 0.02, 39.72], [x + 0.02, 39.7], [x, 39.7]] for x in (-75.6, -75.58))
SPECK, NEXT_SPECK, POND = [-75.5, 39.71], [-75.499, 39.71], [-75.571, 39.711]
EASTERN_DISTRICTS = {
    "an islet of one point": [[EAST], [[SPECK]]],
    "an islet of two, first": [[[SPECK, SPECK]], [EAST]],
    "an islet that is a line": [[EAST], [[SPECK, NEXT_SPECK, SPECK]]],
    "a pond": [[EAST, [POND, POND]]],
    "empty rings": [[EAST, []], [[]]],
}


def as_geojson(districts, folder):
    shapes = [{"type": "MultiPolygon", "coordinates": polygons} for polygons in districts]
    features = [{"type": "Feature", "properties": {"district": n}, "geometry": s} for n, s in enumerate(shapes, 1)]
    return {"type": "FeatureCollection", "features": features}


def as_topojson(districts, folder):
    arcs, shapes = [], []
    for number, polygons in enumerate(districts, 1):
        rings = [[arcs.append(ring) or [len(arcs) - 1] if ring else [] for ring in rings] for rings in polygons]
        shapes.append({"type": "MultiPolygon", "arcs": rings, "properties": {"district": number}})
    return {"type": "Topology", "arcs": arcs, "objects": {"plan": {"type": "GeometryCollection", "geometries": shapes}}}


def as_esri_json(districts, folder):
    rings = [[ring for rings in polygons for ring in rings] for polygons in districts]
    features = [{"attributes": {"district": n}, "geometry": {"rings": own}} for n, own in enumerate(rings, 1)]
    return {"spatialReference": {"wkid": 4326}, "features": features}


def as_kml(districts, folder):
    def boundary(ring, tag):
        positions = " ".join(f"{x},{y},0" for x, y in ring)
        return f"<{tag}BoundaryIs><LinearRing><coordinates>{positions}</coordinates></LinearRing></{tag}BoundaryIs>"

    def shape(polygons):
        rings = (boundary(own[0], "outer") + "".join(boundary(hole, "inner") for hole in own[1:]) for own in polygons)
        return "".join(f"<Polygon>{each}</Polygon>" for each in rings)

    marks = (f"<name>{n}</name><MultiGeometry>{shape(own)}</MultiGeometry>" for n, own in enumerate(districts, 1))
    return upload("<kml>" + "".join(f"<Placemark>{mark}</Placemark>" for mark in marks) + "</kml>", "plan.kml")


def as_wkt(districts, folder):
    def text(part):
        return f"{part[0]} {part[1]}" if part and isinstance(part[0], float) else f"({', '.join(map(text, part))})"

    return pd.DataFrame({"district": [1, 2], "wkt": [f"MULTIPOLYGON {text(own)}" for own in districts]})


def wkb(polygons):
    data = struct.pack("<BII", 1, 6, len(polygons))
    for rings in polygons:
        data += struct.pack("<BII", 1, 3, len(rings))
        data += b"".join(struct.pack("<I", len(ring)) + np.array(ring, "<f8").tobytes() for ring in rings)
    return data


def as_geoparquet(districts, folder):
    about = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
    table = pa.table({"district": [1, 2], "geometry": list(map(wkb, districts))}, metadata={"geo": json.dumps(about)})
    pq.write_table(table, saved := io.BytesIO())
    return upload(saved.getvalue(), "plan.parquet")


def as_shapefile(districts, folder, name="plan.shp"):
    shapes, numbers = np.array(list(map(wkb, districts)), object), [np.array([1, 2])]
    pyogrio.raw.write(folder / name, shapes, numbers, ["district"], geometry_type="MultiPolygon", crs="EPSG:4326")
    return zip_of({part.name: part.read_bytes() for part in folder.iterdir()})


def as_geopackage(districts, folder):
    return as_shapefile(districts, folder, "plan.gpkg")


@pytest.mark.parametrize("eastern", EASTERN_DISTRICTS.values(), ids=EASTERN_DISTRICTS)
@pytest.mark.parametrize(
    "save", [as_geojson, as_topojson, as_esri_json, as_kml, as_wkt, as_geoparquet, as_shapefile, as_geopackage]
)
def test_a_collapsed_ring_does_not_void_its_shape(save, eastern, tmp_path):
    assert plan_of(loaded(group_points()), save([[[WEST]], eastern], tmp_path))[0] == HALVES


def test_a_unit_with_a_collapsed_ring_is_repaired_and_counted():
    units = loaded(json.dumps(as_geojson([[[WEST]], [[EAST], [[SPECK]]]], None)))
    assert shapely.equals(units.polygons, [shapely.Polygon(WEST), shapely.Polygon(EAST)]).all()
    assert "Repaired 1 invalid polygon: feature 2" in warnings_of(units)


def test_a_plans_row_that_has_wholly_collapsed_is_left_out_with_a_warning():
    labels, warnings = plan_of(loaded(group_points()), as_geojson([[[WEST]], [[EAST]], [[[SPECK] * 4]]], None))
    assert labels == HALVES and "without a shape: feature 3" in warnings


NAMES = {
    "cp932": ["東山第一小学校", "あおば中学校", "南ひかり学園"],
    "gb18030": ["北京市第一实验小学", "朝阳区中心学校", "海淀区人民中学"],
    "cp949": ["서울중앙초등학교", "한빛중학교", "푸른고등학교"],
    "cp1251": ["Средняя школа", "Центральная гимназия", "Городской лицей"],
    "cp1252": ["École Saint-Éloi", "Peñasco", "St. Mary’s"],
    "utf-8": ["Łódź", "東山", "Peñasco"],
}


def shapefile_in(encoding, folder, cpg=None, code_page=0, ids=("a", "b", "c")):
    """GDAL writes the bytes that it is given, if they are passed off as Latin-1."""
    names, ids = ([text.encode(encoding).decode("latin-1") for text in texts] for texts in (NAMES[encoding], ids))
    squares(3, 1).assign(id=ids, name=names, plan=[1, 1, 2]).to_file(folder / "units.shp", encoding="ISO-8859-1")
    parts = {part.name: part.read_bytes() for part in folder.glob("units.*") if part.suffix != ".cpg"}
    parts["units.dbf"] = parts["units.dbf"][:29] + bytes([code_page]) + parts["units.dbf"][30:]
    return zip_of(parts | ({} if cpg is None else {"units.cpg": cpg}))


@pytest.mark.parametrize("encoding", NAMES)
@pytest.mark.parametrize(("cpg", "code_page"), [(None, 0), (None, 0x57), ("", 0), ("UTF-8", 0)])
def test_a_shapefile_that_does_not_name_its_true_encoding_is_read_as_a_csv_is(encoding, cpg, code_page, tmp_path):
    units = load(shapefile_in(encoding, tmp_path, cpg, code_page))
    assert units.attributes.name.tolist() == NAMES[encoding]
    assert ("is not UTF-8" in warnings_of(units)) == (encoding != "utf-8")


@pytest.mark.parametrize(
    ("named", "options"),
    [({"cpg": "932"}, {}), ({"cpg": "SJIS"}, {}), ({"code_page": 0x13}, {}), ({"cpg": "1252"}, {"encoding": "sjis"})],
)
def test_a_named_encoding_needs_no_guess(named, options, tmp_path):
    units = load(shapefile_in("cp932", tmp_path, **named), **options)
    assert units.attributes.name.tolist() == NAMES["cp932"] and "UTF-8" not in warnings_of(units)


def test_an_encoding_that_does_not_fit_a_shapefile_is_refused(tmp_path):
    with pytest.raises(InputError, match="not valid utf-8"):
        load(shapefile_in("cp932", tmp_path), encoding="utf-8")


def test_a_record_of_garbled_ids_still_replays(tmp_path):
    file = shapefile_in("cp932", tmp_path, ids=NAMES["cp932"])
    record = audit(load(file, encoding="latin-1"), "plan", draws=3).summary
    assert replay(record | {"settings": record["settings"] | {"encoding": None}}, file)


def homes(lon, lat, crs):
    points = gpd.GeoSeries.from_xy([lon, lon + 0.01, lon], [lat, lat, lat + 0.01], crs=4326).to_crs(crs)
    return pd.DataFrame({"id": list("abc"), "X": points.x, "Y": points.y, "population": 5})


def swapped(table):
    return table.assign(X=table.Y, Y=table.X)


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [(25.3, 54.7, 3346), (18, 59.3, 3006), (9.2, 48.8, 31467), (15, 50, 32633), (174.8, -41.3, 2193), (10, 60, 4258)],
)
def test_axes_are_read_in_the_order_that_puts_them_in_the_area_of_use(lon, lat, crs):
    table = homes(lon, lat, crs)
    for given, was_swapped in ((table, False), (swapped(table), True)):
        units = loaded(given, crs=f"EPSG:{crs}")
        assert (units.lon[0], units.lat[0]) == pytest.approx((lon, lat), abs=1e-5)
        assert ("swapped" in warnings_of(units)) == was_swapped and "outside" not in warnings_of(units)


def test_a_shapefiles_area_of_use_is_looked_up(tmp_path):
    table = swapped(homes(25.3, 54.7, 3346))
    gpd.GeoDataFrame(table[["id"]], geometry=gpd.points_from_xy(table.X, table.Y), crs=3346).to_file(tmp_path / "a.shp")
    assert load(tmp_path / "a.shp").lat[0] == pytest.approx(54.7)


@pytest.mark.parametrize(
    ("table", "options", "warning"),
    [
        (swapped(homes(25.3, 54.7, 3346)), {"crs": "EPSG:3346", "lon": "X", "lat": "Y"}, "far outside the area of use"),
        (homes(-73.9, 40.7, 2263), {"crs": "EPSG:32118"}, "its feet or meters"),
        (homes(15, 50, 32633).assign(Y=[5.5e6, 5.5e6, -2e6]), {"crs": "EPSG:32633"}, "UTM zone 33N in row 4"),
        (homes(21, 52.2, 2180), {"crs": "EPSG:2180"}, "X was read as the easting"),
    ],
)
def test_coordinates_that_may_be_misplaced_are_warned_of(table, options, warning):
    assert warning in warnings_of(loaded(table, **options))


def test_a_table_without_places_beside_a_map_is_passed_over_and_one_with_places_is_a_rival():
    files = {"map.geojson": squares().to_json(), "votes.csv": "id,dem,rep\na0,1,2\n"}
    units = load(zip_of(files))
    assert len(units) == 12 and "To read votes.csv, pass --layer" in warnings_of(units)
    with pytest.raises(InputError, match="several layers"):
        load(zip_of(files | {"homes.csv": group_points().to_csv(index=False)}))


def test_full_width_digits_are_numbers_and_zero_bytes_are_no_part_of_a_label():
    units = loaded(group_points().assign(population="\uff11\uff12\uff10"))
    assert set(units.population) == {120}
    assert plan_of(units, dict(zip(units.ids, ["1\0", *HALVES[1:]], strict=True)))[0] == HALVES
