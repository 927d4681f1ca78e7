import json
import sqlite3
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from fairdistrict import InputError, compare, load
from fairdistrict.read import table as limits
from tests.samples import as_points, loaded, squares, town, upload, warnings_of

TOWN = town(25)


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def shapefile_parts(frame, folder, name):
    frame.to_file(folder / "parts.shp")
    return {name + part.suffix: part.read_bytes() for part in folder.glob("parts.*")}


def redrawn(grid, unit, shape):
    return grid.set_geometry(
        [shape if name == unit else old for name, old in zip(grid.id, grid.geometry, strict=True)], crs=4326
    )


@pytest.mark.parametrize("crs", [4326, 3857, 32616])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "parquet"])
def test_points_in_any_format_and_crs_are_the_same_units(tmp_path, suffix, crs):
    frame, path = as_points(TOWN.drop(columns="neighborhood")).to_crs(crs), tmp_path / f"town.{suffix}"
    frame.to_parquet(path) if suffix == "parquet" else frame.to_file(path)
    assert load(path).sha256 == loaded(TOWN).sha256


def test_a_frame_in_memory_is_read_as_its_file_is_and_left_unchanged():
    projected = squares().to_crs(3857)
    assert load(TOWN.set_index("id")).sha256 == loaded(TOWN).sha256
    assert load(projected).sha256 == loaded(squares()).sha256
    assert projected.equals(squares().to_crs(3857))


def test_projected_columns_or_a_shapefile_without_a_crs_ask_for_one_and_then_read(tmp_path):
    projected = as_points(TOWN.drop(columns="neighborhood")).to_crs(32616)
    parts = shapefile_parts(projected, tmp_path, "town")
    del parts["town.prj"]
    table = TOWN.drop(columns=["lon", "lat"]).assign(x=projected.geometry.x, y=projected.geometry.y)
    for file in (zipped(tmp_path / "town.zip", parts), upload(table)):
        with pytest.raises(InputError, match="--crs"):
            load(file)
        assert load(file, crs="EPSG:32616").sha256 == loaded(TOWN).sha256


def test_a_zip_with_folders_mac_litter_and_capitals_is_read(tmp_path):
    parts = {name.upper(): content for name, content in shapefile_parts(squares(), tmp_path, "data/grid").items()}
    litter = {"__MACOSX/DATA/._GRID.SHP": b"\0\5", "DATA/.DS_Store": b"\0", "README.txt": b"Hello"}
    assert load(zipped(tmp_path / "GRID.ZIP", parts | litter)).ids.tolist() == sorted(squares().id)


def test_several_layers_are_listed_and_one_can_be_chosen(tmp_path):
    for layer, columns in (("big", 4), ("small", 2)):
        squares(columns).to_file(tmp_path / "two.gpkg", layer=layer)
    parts = shapefile_parts(squares(4), tmp_path, "big") | shapefile_parts(squares(2), tmp_path, "in/small")
    inner = zipped(tmp_path / "inner.zip", {"two.gpkg": (tmp_path / "two.gpkg").read_bytes()})
    for path in (tmp_path / "two.gpkg", zipped(tmp_path / "two.zip", parts), inner):
        with pytest.raises(InputError, match="--layer: big, small"):
            load(path)
        assert len(load(path, layer="small")) == 6


def test_polygons_in_a_column_keep_their_shapes_even_beside_coordinates():
    table = pd.DataFrame(squares().to_wkb())
    projected = table.assign(geometry="SRID=3857;" + squares().to_crs(3857).geometry.to_wkt(rounding_precision=-1))
    for content in (table.to_parquet(), projected, pd.DataFrame(squares().to_wkt()).assign(lon=10.0, lat=50.0)):
        assert shapely.area(loaded(content).polygons) == pytest.approx(1e-4)


def test_a_geopackages_key_is_its_ids_and_its_heights_are_counted(tmp_path):
    grid = squares(1, 2).assign(id=[101, 205])
    grid.set_geometry(grid.force_3d(5)).to_file(path := tmp_path / "grid.gpkg", layer_options={"FID": "id"})
    assert load(path).ids.tolist() == ["101", "205"]
    assert "from 2 shapes" in warnings_of(load(path))


def test_a_clean_file_with_winding_borders_is_left_alone(outside):
    iowa = load(outside / "iowa/IA_counties.zip")
    assert iowa.source.warnings == ()
    counties = gpd.read_file(outside / "iowa/IA_counties.zip").geometry.to_numpy()
    assert len(iowa.neighbors.pairs) == shapely.relate_pattern(counties[:, None], counties, "F***1****").sum() / 2


def test_errors_about_a_second_file_name_its_own_options(tmp_path):
    areas = squares(2, 1).to_crs(3857).assign(STATE_NAME="Hesse").rename(columns={"id": "NBHD"})
    parts = shapefile_parts(areas, tmp_path, "one") | shapefile_parts(areas, tmp_path, "two")
    del parts["one.prj"]
    file = zipped(tmp_path / "areas.zip", parts)
    with pytest.raises(InputError, match="--community-layer: one, two"):
        loaded(squares(), communities=file)
    with pytest.raises(InputError, match="--community-crs"):
        loaded(squares(), communities=file, community_layer="one")
    units = loaded(squares(), communities=file, community_layer="one", community_crs=areas.crs, crs=squares().crs)
    assert units.grouping.names == ["a0", "b0"]
    assert json.loads(json.dumps(compare(units, 2).summary))["settings"]["community_crs"] == "EPSG:3857"


def test_a_shapefile_without_its_table_says_what_is_missing(tmp_path):
    parts = shapefile_parts(squares(), tmp_path, "grid")
    del parts["grid.dbf"]
    with pytest.raises(InputError, match=r"lacks its \.dbf"):
        load(zipped(tmp_path / "grid.zip", parts))


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        (None, "no usable geometry in feature 2"),
        (shapely.Polygon(), "no usable geometry in feature 2"),
        (shapely.LineString([(0, 0), (1, 1)]), r"feature 2 \('LineString'\)"),
        (shapely.Polygon([(10, 50), (10.1, 50), (10.2, 50)]), "no area in feature 2"),
    ],
)
def test_a_feature_that_is_no_area_is_named(shape, message):
    with pytest.raises(InputError, match=message):
        loaded(redrawn(squares(), "a1", shape))


def test_a_bow_tie_heights_and_parts_are_repaired_and_counted():
    grid = redrawn(squares(), "a0", shapely.Polygon([(10, 50), (10.01, 50.01), (10.01, 50), (10, 50.01)]))
    grid = redrawn(grid, "d2", shapely.MultiPolygon([grid.geometry.iloc[-1], shapely.box(10.1, 50, 10.11, 50.01)]))
    units = loaded(grid.set_geometry(grid.force_3d(12)))
    assert shapely.is_valid(units.polygons).all()
    assert shapely.area(units.polygons) * 1e4 == pytest.approx([0.5, *[1] * 10, 2])
    for count in ("1 invalid polygon", "from 12 shapes", "2 multi-part units"):
        assert count in warnings_of(units)


@pytest.mark.parametrize("nudge", [-1e-3, -1e-6, 1e-8, 1e-5])
def test_overlaps_and_slivers_leave_the_same_neighbors(nudge):
    grid = squares(3, 1)
    units = loaded(redrawn(grid, "b0", shapely.box(10.01 + nudge, 50, 10.02, 50.01)))
    assert units.neighbors.pairs.tolist() == [[0, 1], [1, 2]]
    assert shapely.area(units.polygons).sum() == pytest.approx(3e-4)
    assert "Repaired overlaps or slivers" in warnings_of(units)


def test_a_border_with_a_vertex_on_one_side_only_is_still_shared():
    frame = pd.concat([squares(1, 2), squares(1, 1, west=10.01, side=0.02).assign(id="big")])
    assert loaded(frame).neighbors.pairs.tolist() == [[0, 1], [0, 2], [1, 2]]


def test_a_unit_drawn_on_top_of_another_becomes_its_enclave():
    units = loaded(pd.concat([squares(1, 1), squares(1, 1, 10.001, 50.001, 0.002).assign(id="town")]))
    assert shapely.area(units.polygons) * 1e6 == pytest.approx([96, 4])
    assert units.neighbors.pairs.tolist() == [[0, 1]]


def test_community_polygons_may_overlap_or_miss_the_units():
    areas = squares(3, 1).drop(columns=["id", "population"]).assign(name=["west", "overlap", "far"])
    areas = areas.set_geometry(
        [shapely.box(10, 50, 10.02, 50.03), shapely.box(10.01, 50, 10.03, 50.01), shapely.box(0, 0, 1, 1)], crs=4326
    )
    units = loaded(squares(), communities=upload(areas))
    assert compare(units, 2).communities.set_index("name").units.to_dict() == {"far": 0, "overlap": 2, "west": 6}
    assert "5 units of 12 belong to no community" in warnings_of(units)


def test_a_zip_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="1 GB unpacked"):
        load(zipped(tmp_path / "big.zip", {"big.csv": b"0" * 20_000}))


@pytest.mark.parametrize("name", ["x.vrt", "x.geojson", "x.gpkg", "x.shp", "x.csv", "x.zip"])
def test_an_upload_that_points_elsewhere_is_never_followed(name, web_server, town_csv, tmp_path):
    for target in (town_csv, f"/vsicurl/{web_server.url}/town.csv"):
        pointer = (
            f'<OGRVRTDataSource><OGRVRTLayer name="town"><SrcDataSource>{target}</SrcDataSource>'
            '<GeometryField encoding="PointFromColumns" x="lon" y="lat"/></OGRVRTLayer></OGRVRTDataSource>'
        ).encode()
        if name == "x.zip":
            pointer = zipped(tmp_path / name, {f"x.{part}": pointer for part in ("shp", "shx", "dbf")}).read_bytes()
        with pytest.raises(InputError):
            load(upload(pointer, name))
    assert web_server.requests == []


def test_a_crs_that_is_a_link_or_names_a_file_is_refused(web_server, town_csv):
    for crs in (
        {"type": "link", "properties": {"href": f"{web_server.url}/crs"}},
        {"type": "name", "properties": {"name": f"+proj=longlat +ellps=GRS80 +nadgrids={town_csv}"}},
        {"type": "name", "properties": {"name": f"+init={town_csv}:1"}},
    ):
        with pytest.raises(InputError, match="never"):
            loaded(json.dumps(json.loads(squares().to_json()) | {"crs": crs}))
    assert web_server.requests == []


def test_a_geopackage_with_a_view_is_refused(tmp_path):
    squares().to_file(path := tmp_path / "grid.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.execute("create view other as select 1")
    with pytest.raises(InputError, match="view or virtual table"):
        load(path)


def test_a_zip_entry_is_never_written_where_its_name_says(tmp_path):
    escape = tmp_path / "escaped"
    units = load(zipped(tmp_path / "grid.zip", shapefile_parts(squares(), tmp_path, f"a/../../..{escape}")))
    assert np.sum(units.population) == 1200
    assert not list(tmp_path.glob("escaped*"))
