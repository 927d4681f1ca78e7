import gzip
import io
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdistrict import InputError, load
from fairdistrict.read import table as limits
from tests.samples import loaded, town, upload, warnings_of

TOWN = town(25)
CLEAN = TOWN.to_csv(index=False)
HEADER, BODY = CLEAN.split("\n", 1)


def grouped(mark):
    return TOWN.assign(population=[f"{people:,}".replace(",", mark) for people in TOWN.population])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


ROWS = [list(TOWN.columns), *TOWN.to_numpy().tolist()]
ORDINARY = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850")
    },
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": TOWN.to_csv(index=False, sep="\t"),
    "pipes": TOWN.to_csv(index=False, sep="|"),
    "spaces": TOWN.to_csv(index=False, sep=" "),
    "decimal commas": TOWN.to_csv(index=False, sep=";", decimal=","),
    "decimal commas and thousands": grouped(".").to_csv(index=False, sep=";", decimal=","),
    "thousands commas": grouped(",").to_csv(index=False),
    "thousands spaces": grouped("\u202f").to_csv(index=False),
    "sep line": "sep=;\n" + TOWN.to_csv(index=False, sep=";"),
    "header case and spaces": " ID , Longitude,LATITUDE ,Total Population, Neighborhood ,children\n" + BODY,
    "Census names": "GEOID20,INTPTLON20,INTPTLAT20,POP20,neighborhood,children\n" + BODY,
    "a title": "Population, by home\nExported 2026\n\n" + CLEAN,
    "a padded title": "Population,,,,,\n,,,,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,\n"),
    "trailing commas": HEADER + "\n" + BODY.replace("\n", ",,\n"),
    "all quoted, padded": TOWN.to_csv(index=False, quoting=1).replace('","', '" , "'),
    "signs and zeros": TOWN.assign(lon=TOWN.lon.map("{:011.6f}".format), lat=TOWN.lat.map("{:+.6f}".format)).to_csv(
        index=False
    ),
    "decomposed accents and hard spaces": CLEAN.replace("é R", "e\u0301\u00a0R", 1),
    "shuffled": TOWN.sample(frac=1, random_state=0)[TOWN.columns[::-1]].to_csv(index=False),
    "gzip": gzip.compress(CLEAN.encode()),
    "Excel": workbook(data=ROWS),
    "Excel with a title and notes": workbook(notes=[["Read me"]], data=[["Homes"], [], *ROWS]),
    "Parquet": TOWN.to_parquet(),
    "Parquet indexed by id": TOWN.set_index("id").to_parquet(),
    "WKT": TOWN.assign(wkt=[f"POINT ({x} {y})" for x, y in zip(TOWN.lon, TOWN.lat, strict=True)])
    .drop(columns=["lon", "lat"])
    .to_csv(index=False),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_file_reads_as_the_clean_one(kind):
    units = loaded(ORDINARY[kind])
    assert units.ids.tolist() == TOWN.id.tolist()
    assert units.lon.tolist() == TOWN.lon.tolist()
    assert units.lat.tolist() == TOWN.lat.tolist()
    assert units.population.tolist() == TOWN.population.tolist()
    assert units.grouping.names == ["Café Row", "Müller Hill", "Peñasco"]
    assert units.sha256 == loaded(CLEAN).sha256


def test_a_guessed_encoding_and_a_skipped_title_are_announced():
    assert "read as cp1252" in warnings_of(loaded(ORDINARY["cp1252"]))
    assert "on row 4" in warnings_of(loaded(ORDINARY["a title"]))


def test_cyrillic_names_survive_a_legacy_code_page():
    names = ["Центральный район", "Северный поселок", "Западная сторона", "Набережная улица", "Восточный квартал"]
    assert loaded(TOWN.assign(neighborhood=names * 5).to_csv(index=False).encode("cp1251")).grouping.names == sorted(
        names
    )


def test_ids_that_look_like_numbers_or_gaps_stay_text():
    ids = ["007", "1e5", "7", "7.0", "NA", "None", "nan"]
    assert loaded(town(7).assign(id=ids)).ids.tolist() == ids


def test_excels_zero_padded_numbers_are_ids_with_their_zeros():
    book = openpyxl.load_workbook(io.BytesIO(workbook(data=[["id", "lon", "lat"], [42, 1.5, 2.5]])))
    book.active["A2"].number_format = "00000"
    book.save(saved := io.BytesIO())
    assert loaded(saved.getvalue()).ids.tolist() == ["00042"]


def test_several_sheets_of_data_are_listed_and_one_can_be_chosen():
    content = workbook(north=ROWS[:4], south=ROWS)
    with pytest.raises(InputError, match="--layer: north, south"):
        loaded(content)
    assert len(loaded(content, layer="north")) == 3


def with_cell(column, value):
    table = TOWN.astype(object)
    table.loc[2, column] = value
    return table


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((with_cell("lat", value), r"'lat' in row 4 .* remove those rows") for value in ("", "NaN", "inf", "north")),
        *((with_cell("population", value), r"'population'.* row 4 ") for value in ("", "-5", "many", "1,2,3", "12 34")),
        (with_cell("id", "00001"), r"repeats ids .* rows 3 \('00001'\), 4"),
        (with_cell("id", ""), "no 'id' in row 4"),
        (with_cell("id", "4.8E+10"), "spreadsheet has rounded"),
        (with_cell("lat", 95), "beyond 90° in row 4"),
        (TOWN.assign(population=0), "Every 'population'"),
        (TOWN.assign(lon=TOWN.lat, lat=TOWN.lon - 20), "look swapped.*--lon and --lat"),
        (TOWN.assign(lon=TOWN.lat, lat=TOWN.lon), "Antarctica.*--lon and --lat"),
        (TOWN.assign(lon=TOWN.lon * 1e4, lat=TOWN.lat * 1e4), "not degrees.*--crs"),
        (TOWN.drop(columns="lat"), "no latitude column.*among: id, lon"),
        (grouped(".").to_csv(index=False, sep=";"), "decimals or thousands.*--decimal"),
        (CLEAN + "a,1,2,3,Smith, John,4\n", "more values than its header.*row 27"),
        (CLEAN + 'a,1,2,3,"Smith,4\nb,1,3,3,x,4\n', "quotation mark.*row 27"),
        ("id,lon,lat,lat\na,1,2,3\n", r"either 'lat' or 'lat \(2\)'"),
        (
            "id,Old Latitude,New Latitude,New Longitude,Old Longitude\na,1,2,3,4\n",
            "Choose with --lon and --lat",
        ),
        ('id,lon,lat,pop,street\n1,3,4,4,Main\n2,3,5,5,"\n3,3,6,6,"\n4,3,7,7,Elm\n', "quotation mark.*row 3"),
        ("id,lon,lat,pop,notes\na,3.5,4.5,1,234,\nb,3.5,5.5,600,\n", "more values than its header.*row 2"),
        (CLEAN.encode() + b"a,1,2,3,\xe9,4\n", "stray byte on line 27"),
        ("", "is empty"),
        (HEADER, "no rows below"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (gzip.compress(CLEAN.encode())[:-30], "damaged or cut off"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"Save it as \.xlsx"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_bad_table_is_refused_with_its_rows_and_a_remedy(content, message):
    with pytest.raises(InputError, match=message):
        loaded(content)


def test_options_settle_what_detection_cannot():
    clean = loaded(CLEAN).sha256
    assert loaded(grouped(".").to_csv(index=False, sep=";"), decimal=",").sha256 == clean
    assert loaded(TOWN.assign(lon=TOWN.lat, lat=TOWN.lon), lon="lat", lat="lon").sha256 == clean
    assert loaded("a,b,c,d,e,f\n" + BODY, id="a", lon="B", lat="c", population="d").sha256 == clean
    with pytest.raises(InputError, match=r"no column 'kids'. Give --population one of: id, lon"):
        loaded(CLEAN, population="kids")


def test_without_ids_or_populations_units_are_numbered_by_place_and_count_one():
    bare = TOWN[["lon", "lat"]]
    units = loaded(bare)
    assert units.lon.tolist() == sorted(TOWN.lon)
    assert units.population.tolist() == [1] * 25
    assert "every unit counts 1" in warnings_of(units)
    assert units.sha256 == loaded(bare[::-1]).sha256


@pytest.mark.parametrize("other", ["Pop 18+", "% Population", "Population (%)", "Population (per sq mi)"])
def test_a_share_or_an_age_group_is_not_taken_for_the_population(other):
    assert loaded(f"id,lon,lat,{other},Residents\na,1,2,3,40\n").population.tolist() == [40]


def test_a_note_on_several_lines_is_one_value():
    assert len(loaded('id,lon,lat,note\na,1,2,"Flat 1, Main St,\nTown, AL, US"\nb,1,3,\n')) == 2


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("Student ID,GEOID,lon,lat\na,01,1,2\nb,01,1,3\n", ["a", "b"]),
        ("name,STATEFP,COUNTYFP,pop,lon,lat\na,1,1,5,1,2\nb,1,1,5,1,3\n", ["a", "b"]),
        (
            "STATEFP,COUNTYFP,TRACTCE,BLOCKCE,lon,lat\n1,1,7,1001,1,2\n1,1,7,1002,1,3\n",
            ["010010000071001", "010010000071002"],
        ),
    ],
)
def test_the_ids_come_from_a_column_that_tells_the_units_apart(content, ids):
    assert loaded(content).ids.tolist() == ids


def test_a_typed_decimal_is_never_ambiguous():
    assert loaded(town(1).assign(population=Decimal("1.234")).to_parquet()).population.tolist() == [1.234]


def test_too_many_rows_are_refused():
    with pytest.raises(InputError, match="more than 2,000,000 rows"):
        loaded("lon,lat\n" + "1,2\n" * 2_000_100)


def test_too_many_bytes_are_refused_while_unpacking(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="1 GB unpacked"):
        loaded(gzip.compress(b"0" * 20_000))


def test_a_missing_file_points_to_the_data_sets(tmp_path):
    with pytest.raises(InputError, match="fairdistrict datasets"):
        load(tmp_path / "absent.csv")


cells = st.one_of(
    st.sampled_from(
        ["", "1", "-2.5", "3,5", "1.234", "1,234", "1e400", "NaN", '"', "=1", "id", "lon", "lat", "pop", "٣"]
    ),
    st.text(max_size=5),
)
headers = st.sampled_from(
    ["id,lon,lat,population", "lon,lat", "STATEFP,COUNTYFP,lon,lat", "wkt,name,community", "x,y,x", ""]
)


@pytest.mark.slow
@settings(max_examples=300)
@given(header=headers, rows=st.lists(st.lists(cells, max_size=5), max_size=5), mark=st.sampled_from(",;\t| "))
def test_any_table_gives_units_or_a_clear_error(header, rows, mark):
    expect_units_or_refusal("\n".join([header.replace(",", mark), *map(mark.join, rows)]).encode("utf-8", "replace"))


@pytest.mark.slow
@settings(max_examples=200)
@given(kind=st.sampled_from(sorted(ORDINARY)), at=st.floats(0, 1), damage=st.binary(max_size=4), cut=st.integers(0, 4))
def test_any_damage_gives_units_or_a_clear_error(kind, at, damage, cut):
    content = upload(ORDINARY[kind]).content
    position = int(at * len(content))
    expect_units_or_refusal(content[:position] + damage + content[position + cut :])


def expect_units_or_refusal(content):
    try:
        units = loaded(content)
    except InputError as error:
        assert "file.csv" in str(error)
        assert str(error).count(".") >= 2, "A cause and a remedy."
    else:
        assert pd.notna(units.lon + units.lat).all()
        assert units.population.sum() > 0


@pytest.mark.slow
@given(
    people=st.lists(st.integers(1, 10**8), min_size=1, max_size=6), style=st.sampled_from([",.;", ".,;", " ,\t", ",.,"])
)
def test_grouped_thousands_never_change_a_population(people, style):
    thousands, decimal, delimiter = style
    table = town(len(people)).assign(population=[f"{count:,}".replace(",", thousands) for count in people])
    assert loaded(table.to_csv(index=False, sep=delimiter, decimal=decimal)).population.tolist() == people
