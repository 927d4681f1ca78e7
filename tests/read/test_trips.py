"""Tables of trips, and capacities."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError, audit, compare
from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.read.formats import large
from fairdistrict.read.roles.site_options import read_site_options
from tests.samples import HOSTILE_NAMES, as_points, km, loaded, town, upload

HOMES = "id,lon,lat,population\n01,10.0,50.0,5\n02,10.1,50.0,7\n03,10.2,50.1,9\n"
SCHOOLS = "id,name,lon,lat\ns1,Elm,10.0,50.1\ns2,Oak - Annex,10.2,50.0\n"
TRIPS = [[1.5, 4.0], [2.25, np.inf], [6.0, 0.0]]
PAIRS = [("01", 0, 1.5), ("01", 1, 4), ("02", 0, 2.25), ("03", 0, 6), ("03", 1, 0)]


def read(table, homes=HOMES, schools=SCHOOLS, **options):
    return read_site_options(loaded(homes), sites=upload(schools), distances=upload(table, "trips.csv"), **options)


def rows(header, pattern, names=("Elm", "Oak - Annex")):
    lines = [
        pattern.format(n=n, home=home, site=names[site], trip=trip, other=3 - int(home) + 1)
        for n, (home, site, trip) in enumerate(PAIRS, 1)
    ]
    return "\n".join([header, *lines]).strip() + "\n"


LAYOUTS = {
    "r5r": rows("from_id,to_id,travel_time_p25,travel_time_p50", "{home},{site},99,{trip}", ("s1", "s2")),
    "r5py": rows(",from_id,to_id,travel_time", "{n},{home},{site},{trip}") + "6,02,Oak - Annex,\n",
    "ArcGIS Pro": rows(
        "OBJECTID,OriginOID,DestinationRank,Total_Distance,OriginName,DestinationName,Shape_Length",
        "{n},{other},1,{trip},{home},{site},77",
    ),
    "ArcMap": rows("ObjectID,Name,OriginID,DestinationID,Total_Length", "{n},{home} - {site},{other},1,{trip}"),
    "QGIS": rows("InputID,TargetID,Distance", "{site},{home},{trip}"),
    "QNEAT3": rows("origin_id,destination_id,entry_cost,network_cost,total_cost", "{home},{site},1,2,{trip}")
    + "02,Oak - Annex,NULL,NULL,NULL\n",
    "no header": rows("", "{home},{site},{trip}"),
    "a title, and a pair twice": "Walks\n\n" + rows("home,school,how far", "{home},{site},{trip}") + "01,Elm,1.50\n",
    "matrix": "ID,Oak - Annex,Elm\n03,0,6\n01,4,1.5\n02,,2.25\n",
    "matrix, ids last": "Elm,Oak - Annex,home\n1.5,4,01\n2.25,,02\n6,0,03\n",
    "matrix from pandas": ",Elm,Oak - Annex\n1,1.5,4\n2,2.25,inf\n3,6,0\n",
    "matrix from R": '"Elm" "Oak - Annex"\n"01" 1.5 4\n"02" 2.25 NA\n"03" 6 0\n',
    "matrix turned, in German": "Schule;01;02;03\nELM;1,5;2,25;6\nOak - Annex;4;;0\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_trips(layout):
    trips = read(LAYOUTS[layout])
    assert trips.values.tolist() == TRIPS
    assert "no trip for 1 of the 6 pairs" in trips.warnings[-1]


def test_a_workbook_gives_the_same_trips():
    pd.DataFrame(TRIPS, ["01", "02", "03"], ["Elm", "Oak - Annex"]).to_excel(content := io.BytesIO())
    assert read(content.getvalue()).values.tolist() == TRIPS


@pytest.mark.parametrize("form", ["csv", "gzip", "parquet"])
def test_large_tables_take_a_faster_way_to_the_same_trips(form, monkeypatch):
    monkeypatch.setattr(large, "LARGE_TEXT_BYTES", 0)
    monkeypatch.setattr(large, "LARGE_ROWS", 0)
    text = LAYOUTS["r5py"].encode()
    parquet = pd.read_csv(io.BytesIO(text), index_col=0).to_parquet()
    content = {"csv": text, "gzip": gzip.compress(text), "parquet": parquet}[form]
    assert large.large_table(upload(content)) is not None
    assert read(content).values.tolist() == TRIPS


@pytest.mark.parametrize("form", ["pairs", "matrix"])
def test_where_sites_are_among_the_units_a_trip_runs_from_home_to_site(form):
    homes, schools = "id,lon,lat\n1,10,50\n2,10.1,50\n3,10.2,50\n", "name,lon,lat\n1,10,50\n3,10.2,50\n"
    square = pd.DataFrame([[0, 12, 13], [21, 0, 23], [31, 32, 0]], [1, 2, 3], [1, 2, 3])
    pairs = square.rename_axis(index="from_id", columns="to_id").stack().rename("cost").reset_index()
    table = square.to_csv() if form == "matrix" else pairs[["to_id", "from_id", "cost"]]
    assert read(table, homes, schools).values.tolist() == [[0, 13], [21, 23], [31, 0]]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("1.5,4\n2.25,3\n6,0\n", "needs the units' ids"),
        ("Elm,Oak - Annex\n1.5,4\n2.25,3.5\n6.5,0\n", "needs the units' ids"),
        ("Elm,Oak - Annex\n1,4\n2,3\n3,5\n", "needs the units' ids"),
        (LAYOUTS["QGIS"] + "Elm,01,2\n", r"01 to Elm in rows 2 \('1.5'\), 7 \('2'\)"),
        ("id,Elm,Elm\n01,1,1\n02,1,2\n03,1,1\n", "02 to Elm in rows 3"),
        (LAYOUTS["QGIS"].replace("2.25", "-1"), "negative trip in row 4"),
        (LAYOUTS["matrix"].replace("2.25", "far"), r"not a number in row 4 \('far'\)"),
        (LAYOUTS["matrix"].replace("2.25", ""), "can reach no site: 02. See row 4"),
        (LAYOUTS["QGIS"].replace("02", "x2"), "can reach no site: 02. Its ids that match no unit include x2"),
        (rows("a,b,c,d", "{home},{site},{trip},8"), "Give --trip-column one of: c, d"),
        (LAYOUTS["QGIS"].replace("2.25", "2,250.5"), "more values than its header has names, in row 4"),
        (
            rows("from,to,duration", "{home},{site},0:1{n}:00"),
            "no numbers for the trips .*: duration",
        ),
        ("", "empty"),
    ],
)
def test_a_faulty_table_is_refused_with_its_rows(table, message):
    with pytest.raises(InputError, match=message):
        read(table)


def test_row_numbers_are_not_taken_for_the_ids_of_units_that_have_none():
    with pytest.raises(InputError, match="The input has no id column"):
        read(LAYOUTS["matrix from pandas"], homes="lon,lat\n10.2,50\n10.1,50\n10,50\n")


def test_the_trip_column_and_its_unit_can_be_named():
    table = rows("home,school,distance,duration", "{home},{site},{trip},7")
    assert read(table).unit == "distance"
    assert "To use 'duration', pass --trip-column" in read(table).warnings[0]
    chosen = read(table, trip_column="Duration", trip_unit="min")
    assert (chosen.values[0].tolist(), chosen.unit) == ([7, 7], "min")


@pytest.mark.parametrize("decimal", [None, ","])
@pytest.mark.parametrize("last", [2, 2.125])
def test_three_decimals_between_commas_are_never_thousands(decimal, last):
    homes = loaded("id;lon;lat\n01;10;50\n02;11;50\n", decimal=decimal)
    table = upload(f"id,Elm,Oak - Annex\n01,1.234,2.345\n02,3.456,{last}\n")
    trips = read_site_options(homes, sites=upload(SCHOOLS), distances=table)
    assert (trips.values.tolist(), trips.warnings) == ([[1.234, 2.345], [3.456, last]], ())


def test_a_curled_apostrophe_names_the_same_site():
    table = LAYOUTS["QGIS"].replace("Elm", "O’Hara")
    assert read(table, schools=SCHOOLS.replace("Elm", "O'Hara")).values.tolist() == TRIPS


def test_a_misspelled_site_is_named_in_a_warning():
    warnings = " ".join(read(LAYOUTS["matrix"].replace("Oak", "Oka")).warnings)
    assert "such as Oka - Annex" in warnings
    assert "no trips to Oak - Annex" in warnings


def test_the_fingerprint_survives_trips_csv_and_notices_a_change():
    homes = town(12).assign(id=[*HOSTILE_NAMES, *"abcdef"], population=[0, *[3] * 11])
    schools = town(8, 2)[["lon", "lat"]].assign(name=[*HOSTILE_NAMES, "id", "{x} (2)"])
    values = np.random.default_rng(0).random((12, 8)) * 10.0 ** np.arange(8)
    table = pd.DataFrame(values, homes.id, schools.name).rename_axis(index="from", columns="to").stack()
    table = table.rename("cost").reset_index().iloc[:-1]
    trips = read(table, homes, schools)
    again = read(gzip.compress(to_csv(trips.table())), homes, schools)
    assert (again.sha256, again.values.tolist()) == (trips.sha256, trips.values.tolist())
    table.loc[20, "cost"] += 1e-5
    assert read(table, homes, schools).sha256 != trips.sha256


@pytest.mark.parametrize("name", ["Total", "All", "Source: the old mill"])
def test_a_unit_whose_id_reads_like_a_total_or_a_note_keeps_its_row(name):
    homes = HOMES.replace("03", name)
    trips = read(f"id,Elm,Oak - Annex\n01,1,2\n02,3,4\n{name},4,6\n", homes)
    assert dict(zip(trips.units.ids, trips.values.tolist(), strict=True)) == {"01": [1, 2], "02": [3, 4], name: [4, 6]}

    plan = upload(f"id;district\n01;1\n02;1\n{name};2\n", "plan.csv")
    maps = upload(f"id;a;b\n01;1;1\n02;1;2\n{name};2;2\n", "maps.csv")
    study = audit(loaded(homes), plan=plan, slate=maps)
    assert study.units.set_index("id").audited.to_dict() == {"01": "1", "02": "1", name: "2"}


def test_sites_that_a_table_cannot_tell_apart_are_refused_before_any_search():
    schools = SCHOOLS.replace("Elm", "Oak -  Annex")
    with pytest.raises(InputError, match="differ only in their spaces: Oak - Annex"):
        read(LAYOUTS["matrix"], schools=schools)


def test_units_at_one_place_keep_their_own_trips_and_the_place_has_the_longest():
    trips = read(LAYOUTS["matrix"], homes=HOMES.replace("10.1,50.0", "10.0,50.0"))
    assert trips.of_places.points.tolist() == [[2.25, np.inf], [6, 0]]
    assert trips.mean(np.array([0, 0, 1])) == pytest.approx((5 * 1.5 + 7 * 2.25) / 21)
    assert "same coordinates have different trips" in trips.warnings[-1]


def test_without_a_table_trips_are_straight_kilometers():
    trips = read_site_options(loaded(HOMES), sites=upload(SCHOOLS))
    assert trips.values[:, 1] == pytest.approx(km([10, 10.1, 10.2], [50, 50, 50.1], 10.2, 50))
    assert trips.take([1]).sites.names == ("Oak - Annex",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity": 5}, "--capacity means nothing without --sites"),
        ({"sites": "s.csv", "travel": "bike"}, "--travel means nothing without --roads"),
        ({"sites": "s.csv", "roads": "r.osm", "distances": "d.csv"}, "only one"),
    ],
)
def test_options_that_mean_nothing_together_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        compare(loaded(HOMES), 2, **options)


def capacities(header, oak, elm, **options):
    schools = f"name,lon,lat,{header}\nOak,10.2,50.0,{oak}\nElm,10.0,50.1,{elm}\n"
    return read_site_options(loaded(HOMES), sites=upload(schools), **options).sites


@pytest.mark.parametrize(
    ("header", "choice", "expected"),
    [
        ("Capacity", None, (1200, 300)),
        ("Seats (2026)", None, (1200, 300)),
        ("enrollment", None, None),
        ("enrollment", "Enrollment", (1200, 300)),
        ("2026", "2026", (1200, 300)),
        ("capacity", "66,000", (66000, 66000)),
        ("capacity", 40, (40, 40)),
        ("capacity", "", None),
    ],
)
def test_capacities_come_from_a_column_or_one_number(header, choice, expected):
    assert capacities(header, 300, '"1,200"', capacity=choice).capacity == expected


@pytest.mark.parametrize(
    "row", ["Total,20.2,100.1,500", "Total,10.1,50.05,500", ",20.2,100.1,500", "Yhteensä,20.2,100.1,", "Total,,,500"]
)
def test_a_row_of_totals_under_the_sites_is_left_out(row):
    sites = capacities("capacity", 300, f"200\n{row}")
    assert (sites.names, sites.capacity) == (("Elm", "Oak"), (200, 300))
    assert "totals" in sites.warnings[0] and "row 4" in sites.warnings[0]


def test_a_site_that_is_only_called_a_total_stays_with_a_warning():
    sites = capacities("capacity", 300, "200\nTotal,10.1,50.2,450")
    assert len(sites) == 3 and "has a site called Total" in sites.warnings[0]


@pytest.mark.parametrize(
    "header",
    ["Permanent Capacity", "PERM_CAP", "State Rated Capacity", "Student Seats", "Schulplätze", "capaciteit", "vagas"],
)
def test_a_likely_column_of_capacities_is_used_and_named(header):
    sites = capacities(header, 300, 200)
    assert sites.capacity == (200, 300) and f"taken from {header!r}" in sites.warnings[0]


@pytest.mark.parametrize("header", ["Available Seats", "Capacity %", "Portable Capacity", "Places", "Seats Used"])
def test_a_doubtful_column_of_capacities_is_only_named(header):
    sites = capacities(header, 300, 200)
    assert sites.capacity is None and f"If {header!r}" in sites.warnings[0]


def test_capacities_follow_the_coordinates_decimal_mark_and_name_no_site():
    schools = upload("lon;lat;Permanent Capacity\n10,2;50,05;1.250\n10,05;50,1;300\n")
    sites = read_site_options(loaded(HOMES), sites=schools).sites
    assert (sites.names, sites.capacity) == (("Site 1", "Site 2"), (300, 1250))


def test_a_site_far_from_every_home_is_named():
    assert "far from every inhabited unit: Ash (" in capacities("capacity", 300, "200\nAsh,-10,50,100").warnings[0]


def test_sites_with_distinct_names_in_a_gis_file_draw_no_warning():
    schools = as_points(pd.DataFrame({"name": ["Oak", "Elm"], "lon": [10.2, 10.0], "lat": [50.0, 50.1]}))
    assert read_site_options(loaded(HOMES), sites=upload(schools)).sites.warnings == ()


def along_a_street(trips):
    """Six homes, 1 to 6 km east of Oak, with these trips to it. Elm is far off."""
    homes = pd.DataFrame({"id": list("abcdef"), "lon": np.arange(1, 7) * 0.009, "lat": 0})
    table = pd.DataFrame({"id": homes.id, "Oak": trips, "Elm": [30, 29, 28, 27, 26, 25]})
    files = {"sites": upload("name,lon,lat\nOak,0,0\nElm,0.15,0\n"), "distances": upload(table, "table.csv")}
    return read_site_options(loaded(homes), **files)


@pytest.mark.parametrize("number", [4294967.295, 2147483.647, 65535, 999, 99999.99, 1e6, 2**63, 3.4028235e38, 7654321])
def test_a_huge_number_means_no_route(number):
    trips = along_a_street([2, 4, number, 8, 10, 12])
    assert trips.values[:, 1].tolist() == [2, 4, np.inf, 8, 10, 12]
    assert "no route: row 4" in trips.warnings[0]


def test_a_long_trip_that_could_be_real_is_kept_and_questioned():
    trips = along_a_street([2, 4, 60, 8, 10, 12])
    assert trips.values[2, 1] == 60
    assert "usual for that distance: c to Oak (10 times)" in trips.warnings[0]


def test_a_blank_capacity_is_kept_as_a_fault_for_the_methods_that_need_it():
    sites = capacities("capacity", "", 300)
    assert sites.capacity is None
    assert "row 2 (blank)" in sites.capacity_fault
    assert sites.capacity_fault in sites.warnings[0]


@pytest.mark.parametrize("choice", ["rooms", "-3", 0, "nan"])
def test_a_capacity_that_is_neither_a_column_nor_a_positive_number_is_refused(choice):
    with pytest.raises(InputError, match="--capacity"):
        capacities("capacity", 1, 2, capacity=choice)
