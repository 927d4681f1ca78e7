import io
import json
import zipfile

import networkx as nx
import pandas as pd
import pyogrio
import pytest
import shapely
import xlwt

from fairdistrict import InputError, load
from fairdistrict.read import table as limits
from fairdistrict.read.formats import sheets
from fairdistrict.read.table import Upload
from tests.read.samples import GROUP_IDS, PEOPLE, as_file, group_points, groups, zip_of
from tests.samples import loaded, upload, warnings_of


def xls(**tables):
    book = xlwt.Workbook()
    for title, table in tables.items():
        sheet = book.add_sheet(title)
        for row, cells in enumerate([list(table.columns), *table.to_numpy(object).tolist()]):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
    book.save(saved := io.BytesIO())
    return upload(saved.getvalue(), "groups.xls")


def ods():
    group_points().to_excel(saved := io.BytesIO(), engine="odf", index=False)
    return upload(saved.getvalue(), "groups.ods")


def by_gdal(folder, name, frame=None, **options):
    frame = groups() if frame is None else frame
    pyogrio.write_dataframe(frame.astype({"population": "int32"}), folder / name, **options)
    return folder / name


def gdb_files(folder):
    return {f"data/groups.gdb/{part.name}": part.read_bytes() for part in (folder / "groups.gdb").iterdir()}


def zipped_gdb(folder):
    by_gdal(folder, "groups.gdb", driver="OpenFileGDB")
    return zip_of(gdb_files(folder))


def kml(placemarks, start=""):
    return upload(
        f'{start}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{placemarks}</Document></kml>', "a.kml"
    )


def ring(shape):
    return "<LinearRing><coordinates>{}</coordinates></LinearRing>".format(
        "\n\t".join(f"{x},{y},0" for x, y in shape.exterior.coords)
    )


def arcgis_kml():
    """Fields only in the balloon, a prefix that is never declared, and a point for each label."""
    return kml(
        "".join(
            f'<Placemark xsi:type="x"><name>Group</name><description><![CDATA[<table><tr><td>Group</td></tr><tr><td>'
            f'<table><tr bgcolor="#D4E4F3"><td>GEOID</td><td>{row.GEOID}</td></tr><tr><td>population</td>'
            f"<td>{row.population}</td></tr></table></td></tr></table>]]></description><MultiGeometry><Point>"
            f"<coordinates>0,0</coordinates></Point><Polygon><outerBoundaryIs>{ring(row.geometry)}</outerBoundaryIs>"
            "</Polygon></MultiGeometry></Placemark>"
            for row in groups().itertuples()
        )
    )


def esri_json(**more):
    features = [
        {
            "attributes": {"GEOID": row.GEOID, "population": row.population},
            "geometry": {"rings": [list(row.geometry.exterior.coords)[::-1]]},
        }
        for row in groups().to_crs(3857).itertuples()
    ]
    return {"spatialReference": {"wkid": 102100}, "features": features, **more}


def topojson():
    """Quantized. Each square is two arcs, the second of them stored backwards."""
    corners = [[x, y] for x in range(4) for y in range(2)]
    arcs = [arc for corner in corners for arc in ([corner, [1, 0], [0, 1]], [corner, [0, 1], [1, 0]])]
    members = [
        {"type": "Polygon", "arcs": [[2 * row, ~(2 * row + 1)]], "id": unit, "properties": {"population": people}}
        for row, (unit, people) in enumerate(zip(GROUP_IDS, PEOPLE, strict=True))
    ]
    transform = {"scale": [0.01, 0.01], "translate": [-75.6, 39.7]}
    objects = {"groups": {"type": "GeometryCollection", "geometries": members}}
    return {"type": "Topology", "transform": transform, "arcs": arcs, "objects": objects}


def graph(layout, nodes):
    network = nx.path_graph(8)
    nx.set_node_attributes(network, dict(enumerate(nodes)))
    return layout(network)


def features():
    return json.loads(groups().to_json(drop_id=True))["features"]


WRITERS = {
    "xls": lambda _: xls(notes=pd.DataFrame({"Read me": []}), data=group_points()),
    "ods": lambda _: ods(),
    "KML": lambda folder: by_gdal(folder, "groups.kml", driver="KML"),
    "KMZ": lambda folder: zip_of({"doc.kml": by_gdal(folder, "a.kml", driver="KML").read_bytes(), "a.png": b""}),
    "ArcGIS's KML": lambda _: arcgis_kml(),
    "UTF-16 KML": lambda _: upload(arcgis_kml().content.decode().encode("utf-16"), "a.kml"),
    "Esri JSON": lambda _: as_file(esri_json()),
    "TopoJSON": lambda _: as_file(topojson()),
    "geodatabase": lambda folder: by_gdal(folder, "groups.gdb", groups().to_crs(26918), driver="OpenFileGDB"),
    "zipped geodatabase": zipped_gdb,
    "dbf": lambda folder: by_gdal(folder, "groups.dbf", pd.DataFrame(group_points())),
    "adjacency graph": lambda _: as_file(graph(nx.adjacency_data, group_points().to_dict("records"))),
    "node-link graph with shapes": lambda _: as_file(
        graph(nx.node_link_data, [{**each["properties"], "geometry": each["geometry"]} for each in features()])
    ),
    "a feature a line": lambda _: upload("\n".join(map(json.dumps, features()))),
    "records": lambda _: as_file(group_points().to_dict("records")),
    "the Census API's rows": lambda _: as_file([list(group_points()), *group_points().astype(str).to_numpy().tolist()]),
    "a zip with its metadata": lambda _: zip_of(
        {"P1-Data.csv": group_points().to_csv(index=False), "P1-Column-Metadata.csv": "a,b\n", "P1-Notes.txt": "Hi"}
    ),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_gives_the_same_units(kind, tmp_path):
    units = load(WRITERS[kind](tmp_path))
    assert units.ids.tolist() == GROUP_IDS
    assert units.population.tolist() == PEOPLE
    assert units.lon == pytest.approx(group_points().lon, abs=1e-7)
    assert units.lat == pytest.approx(group_points().lat, abs=1e-7)
    assert "Repaired" not in warnings_of(units)


@pytest.mark.parametrize("kind", WRITERS)
def test_the_limit_on_rows_holds_for_every_format(kind, tmp_path, monkeypatch):
    file = WRITERS[kind](tmp_path)
    monkeypatch.setattr(limits, "MAX_UNITS", 7)
    with pytest.raises(InputError, match="more than 7 rows"):
        load(file)


@pytest.mark.parametrize("kind", ["xls", "ods", "ArcGIS's KML", "Esri JSON", "TopoJSON", "zipped geodatabase", "dbf"])
def test_a_file_that_was_cut_off_is_refused(kind, tmp_path):
    file = WRITERS[kind](tmp_path)
    content = file.content if isinstance(file, Upload) else file.read_bytes()
    with pytest.raises(InputError, match=r"damaged|cut off|not valid JSON"):
        load(upload(content[: len(content) // 3], file.name))


def test_esri_rings_are_sorted_into_outlines_and_holes():
    outline, hole, island = (shapely.box(-size, -size, size, size) for size in (3, 2, 1))
    rings = [list(hole.exterior.coords), list(island.exterior.coords)[::-1], list(outline.exterior.coords)[::-1]]
    document = {"spatialReference": {"wkid": 4326}, "features": [{"attributes": {}, "geometry": {"rings": rings}}]}
    assert load(as_file(document)).polygons[0].area == 36 - 16 + 4


def test_a_servers_first_page_is_not_taken_for_the_whole():
    assert "INCOMPLETE" in warnings_of(load(as_file(esri_json(exceededTransferLimit=True))))


def test_layers_are_listed_in_a_geodatabase_a_topology_a_workbook_and_kml(tmp_path):
    for layer, count in (("big", 8), ("small", 2)):
        by_gdal(tmp_path, "groups.gdb", groups()[:count], driver="OpenFileGDB", layer=layer)
    topology = topojson()
    whole = topology["objects"].pop("groups")
    topology["objects"] = {"big": whole, "small": whole | {"geometries": whole["geometries"][:2]}}
    pins = "".join(
        f"<Folder><name>{layer}</name>"
        + count
        * f'<Placemark><ExtendedData><Data name="{layer}"><value>1</value></Data></ExtendedData>'
        "<Point><coordinates>5, 6</coordinates></Point></Placemark>" + "</Folder>"
        for layer, count in (("big", 8), ("small", 2))
    )
    workbook = xls(big=group_points(), small=group_points()[:2])
    for file in (zip_of(gdb_files(tmp_path)), as_file(topology), workbook, kml(pins)):
        with pytest.raises(InputError, match="--layer: big, small"):
            load(file)
        assert len(load(file, layer="small")) == 2


def test_a_zips_other_formats_are_named_and_can_be_chosen():
    file = zip_of({"groups.csv": group_points()[:3].to_csv(index=False), "map.kml": arcgis_kml().content})
    assert len(load(file)) == 3
    assert "To read map.kml, pass --layer" in warnings_of(load(file))
    assert len(load(file, layer="map.kml")) == 8


def test_a_few_bytes_that_describe_a_vast_table_are_refused():
    with zipfile.ZipFile(io.BytesIO(ods().content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    row = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
        b'office:value="1" table:number-columns-repeated="16000"/></table:table-row></table:table>'
    )
    parts["content.xml"] = parts["content.xml"].replace(b"</table:table>", row)
    with pytest.raises(InputError, match="over the limit"):
        load(zip_of(parts, "vast.ods"))
    with pytest.raises(InputError, match="over the limit"):
        load(as_file([{f"key {row}": 1} for row in range(12_000)]))
    topology = topojson() | {"arcs": [[[0, 0]] * 10_000]}
    topology["objects"]["groups"]["geometries"] = [{"type": "Polygon", "arcs": [[0] * 10_000]}]
    with pytest.raises(InputError, match="over the limit"):
        load(as_file(topology))


def test_a_workbook_that_calamine_finds_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(sheets, "MAX_UNITS", 7 - sheets.HEADER_WITHIN)
    with pytest.raises(InputError, match="over the limit"):
        load(xls(data=group_points()))


def test_kml_never_follows_a_link_or_an_entity(web_server, town_csv):
    pin = "<Placemark><name>{}</name><Point><coordinates>5,6</coordinates></Point></Placemark>"
    for target in (town_csv.as_uri(), f"{web_server.url}/a.kml"):
        link = f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
        with pytest.raises(InputError, match="never followed"):
            load(kml(link))
        assert "never followed" in warnings_of(load(kml(link + pin.format("a"))))
        with pytest.raises(InputError, match="entities"):
            load(kml(pin.format("&x;"), f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{target}">]>'))
        styled = pin.format("a").replace("<Point>", f"<styleUrl>{target}#s</styleUrl><Point>")
        assert load(kml(styled, f'<!DOCTYPE kml SYSTEM "{target}">')).ids.tolist() == ["a"]
    assert web_server.requests == []


def test_no_new_format_lets_a_crs_or_a_disguised_file_point_elsewhere(web_server, town_csv, tmp_path):
    wkt = f'GEOGCS["a",EXTENSION["PROJ4","+proj=longlat +nadgrids={town_csv}"]]'
    link = {"type": "link", "properties": {"href": f"{web_server.url}/crs"}}
    by_gdal(tmp_path, "groups.gdb", driver="OpenFileGDB")
    tables = gdb_files(tmp_path)
    last = max(name for name in tables if name.endswith(".gdbtable"))
    for file in (
        as_file(esri_json(spatialReference={"wkt": wkt})),
        as_file(topojson() | {"crs": link}),
        zip_of(tables | {last: tables[last] + wkt.encode("utf-16-le")}),
    ):
        with pytest.raises(InputError, match="never"):
            load(file)
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="town"><SrcDataSource>/vsicurl/{web_server.url}/town.csv</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    disguised = [upload(pointer, f"a.{suffix}") for suffix in ("dbf", "kml", "xls", "ods", "topojson")]
    for file in (*disguised, zip_of(dict.fromkeys(tables, pointer)), zip_of({"a.dbf": pointer})):
        with pytest.raises(InputError):
            load(file)
    assert web_server.requests == []


def nested(properties):
    return {"type": "FeatureCollection", "features": [each | {"properties": properties} for each in features()[:1]]}


@pytest.mark.parametrize(
    ("properties", "columns"),
    [
        ({"sets": {"T_20_CENS": {"Total": 9}, "E_20_PRES": {"Dem": 1}}}, ["T_20_CENS.Total", "E_20_PRES.Dem"]),
        ({"sets": {"T_20_CENS": {"Total": 9}}}, ["T_20_CENS.Total"]),
        ({"sets": json.dumps({"T_20_CENS": {"Total": 9}})}, ["T_20_CENS.Total"]),
        ({"census": {"counts": {"population": 9}}}, ["population"]),
        ({"population": 9, "old": {"population": 4}}, ["population", "old.population"]),
        (
            {"population": {"total": 9, "black": 4}, "votes": {"total": 5}},
            ["population.total", "population.black", "votes.total"],
        ),
    ],
)
def test_nested_properties_are_columns_named_by_their_paths(properties, columns):
    units = load(as_file(nested(properties)))
    assert (list(units.attributes), units.population.tolist()) == (columns, [9])


def test_daves_download_is_read_with_no_options(maryland_precincts):
    units = maryland_precincts
    assert (len(units), units.population.sum(), len(units.grouping.names)) == (2042, 6_177_224, 24)
    assert {"Baltimore city", "Baltimore County"} < set(units.grouping.names)
    assert "T_20_CENS_ADJ.Total" in warnings_of(units)
    assert units.attributes["E_20_PRES.Dem"].sum() == 1_985_023


def test_json_that_is_no_table_names_the_exports_that_are():
    with pytest.raises(InputError, match="block or precinct assignments"):
        loaded(json.dumps({"state": "DE", "population": {"byDistrict": [1, 2]}}))
