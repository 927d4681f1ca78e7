import pandas as pd
import pytest

from fairdistrict import InputError, load
from fairdistrict.read.formats.files import read_table
from fairdistrict.read.load import read_units
from fairdistrict.read.options import ReadOptions
from tests.read.samples import GROUP_IDS, PEOPLE, group_points, groups, members_of
from tests.samples import loaded, upload, warnings_of

POINTS = group_points()
BARE = POINTS.drop(columns="population")
CLEAN = POINTS.to_csv(index=False)
HEADER, BODY = CLEAN.split("\n", 1)
WHOLE = pd.Series(PEOPLE)
PART = WHOLE // 5


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"Population (Hispanic or Latino)": PART, "Total_2020": WHOLE}, "Total_2020"),
        ({"Population (65 and over)": PART, "Residents": WHOLE}, "Residents"),
        ({"Population (0-17)": PART, "Population (all ages)": WHOLE}, "Population (all ages)"),
        ({"Population [Black]": PART, "Population (2020 Census)": WHOLE}, "Population (2020 Census)"),
        ({"Population (Somali)": PART, "TOTPOP": WHOLE}, "TOTPOP"),
        ({"White": PART, "Total": WHOLE}, "Total"),
        ({"POP2010": WHOLE - 9, "POP2015": WHOLE}, "POP2015"),
        ({"TOTPOP": WHOLE - 9, "TOTPOP20": WHOLE}, "TOTPOP20"),
        ({"Population": WHOLE / WHOLE.sum(), "Persons": WHOLE}, "Persons"),
        ({"Population": "urban", "POP20": WHOLE}, "POP20"),
        ({"POP20": 0, "POP10": WHOLE}, "POP10"),
        ({"B01003_001M": PART, "B01003_001E": WHOLE}, "B01003_001E"),
        ({"T_10_CENS_Total": PART, "T_22_ACS_Total": PART, "T_20_CENS_Total": WHOLE}, "T_20_CENS_Total"),
        ({"2020 Population": WHOLE, "VAP": PART}, "2020 Population"),
    ],
)
def test_the_population_is_judged_by_name_and_values(columns, chosen):
    units = loaded(BARE.assign(**columns))
    assert (units.source.columns["population"], units.population.tolist()) == (chosen, PEOPLE)


@pytest.mark.parametrize(
    "columns",
    [
        {"Population (Hispanic or Latino)": PART},
        {"Hispanic population": PART, "Black population": PART + 1},
        {"Population (Somali)": PART, "Total": WHOLE},
        {"Population (North)": PART, "Population (South)": PART + 1},
        {"Population": PART, "Total population": WHOLE},
        {"POP65": PART, "TOTPOP_ALL": WHOLE},
    ],
)
def test_a_toss_up_or_only_a_part_of_the_people_is_refused(columns):
    with pytest.raises(InputError, match="--population"):
        loaded(BARE.assign(**columns))
    assert loaded(BARE.assign(**columns), population=next(iter(columns))).population.tolist() == PART.tolist()


def test_areas_without_people_get_a_first_loud_warning_that_points_to_join():
    units = loaded(groups().drop(columns="population").assign(Total=WHOLE))
    assert units.source.warnings[0].startswith("NO POPULATION")
    assert "--join" in units.source.warnings[0]


@pytest.mark.parametrize("blank", ["", "NA", "-", "null"])
def test_blank_populations_are_zero_only_when_asked(blank):
    file = upload(POINTS.assign(population=[*PEOPLE[:7], blank]))
    with pytest.raises(InputError, match=r"row 9 .*--blank-population zero"):
        load(file)
    units = read_units(file, ReadOptions(blank_population="zero"))
    assert units.population.tolist() == [*PEOPLE[:7], 0]
    assert "1 blank population as 0: row 9" in warnings_of(units)


def test_a_population_that_is_wrong_is_no_blank():
    with pytest.raises(InputError, match="row 9"):
        read_units(upload(POINTS.assign(population=[*PEOPLE[:7], "12x"])), ReadOptions(blank_population="zero"))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (f"{HEADER}\nGeography,,,!!Total:\n{BODY}", "a second header: row 2"),
        (f"{HEADER}\n,degrees,degrees,persons\n{BODY}", "a second header: row 2"),
        (CLEAN.replace("\n100030402001", f"\n{HEADER}\n100030402001"), "a repeat of the header: row 6"),
        (CLEAN + 'Total,,,"5,560"\n', "totals: row 10"),
        (f"{HEADER}\n---,---,---,---\n{BODY}", "a rule: row 2"),
        (CLEAN + "West total,-75.5,39.7,1900\nEast total,-75.5,39.7,3660\nTotal,-75.5,39.7,5560\n", "rows 10, 11, 12"),
        (CLEAN + ",,,5560\n", "totals: row 10"),
        (f"{HEADER}\nNew Castle County total,,,5560\n{BODY}", "totals: row 2"),
        (CLEAN.replace("\n100030402001", "\nSubtotal,,,1900\n100030402001"), "totals: row 6"),
        (CLEAN + "TOTAL,-75.58,39.71,5560\n", "totals: row 10"),
        (CLEAN + "10003,-75.58,39.71,5560\n", "totals: row 10"),
        (CLEAN + "\nSource: Census Bureau, 2020, tables P1, P2, and H1\n* Revised\n", "notes: rows 11, 12"),
        (CLEAN + "Totals:,,,5560\n† indicates that the data are not applicable.\n", "totals: row 10"),
        (CLEAN + "Figures may not add up because of rounding,,,\n", "notes: row 10"),
    ],
)
def test_rows_that_are_not_data_are_left_out_and_named(content, warning):
    units = loaded(content)
    assert (units.ids.tolist(), units.population.tolist()) == (GROUP_IDS, PEOPLE)
    assert warning in warnings_of(units)


@pytest.mark.parametrize("row", ["100030403001,,,", "Old Town,,,50", "x,north,east,50"])
def test_a_faulty_unit_at_either_end_is_not_taken_for_a_note(row):
    for content in (CLEAN + row, f"{HEADER}\n{row}\n{BODY}"):
        with pytest.raises(InputError, match="no number for 'lon'"):
            loaded(content)


def test_naming_every_column_keeps_a_row_that_has_coordinates_whatever_it_is_called():
    content = "a,b,c,d\n" + BODY + "Total,-75.58,39.71,5560\n"
    units = loaded(content, id="a", lon="b", lat="c", population="d")
    assert units.population.sum() == 2 * 5560
    assert "look like totals of others: row 10" in warnings_of(units)


def test_a_table_without_coordinates_loses_its_labels_and_totals_too():
    content = "GEO_ID,P1_001N\nGeography, !!Total:\n1500000US1,5\n1500000US2,6\nTotal,11\nNote: made up\n"
    assert read_table(upload(content), ReadOptions().opening).frame.P1_001N.tolist() == ["5", "6"]


def test_a_column_that_says_total_throughout_marks_no_row():
    content = "sex,id,people\nTotal,a,5\nTotal,b,\nTotal,c,5\n"
    assert read_table(upload(content), ReadOptions().opening).frame.id.tolist() == ["a", "b", "c"]


def test_a_file_without_a_header_is_refused_as_that():
    with pytest.raises(InputError, match="no header row"):
        loaded(BODY)


TWO_COUNTIES = POINTS.assign(GEOID=[*GROUP_IDS[:4], *(unit.replace("10003", "10001") for unit in GROUP_IDS[4:])])
KENT_AND_NEW_CASTLE = {"Kent County": [0, 1, 2, 3], "New Castle County": [4, 5, 6, 7]}


@pytest.mark.parametrize(
    "table",
    [
        TWO_COUNTIES,
        TWO_COUNTIES.rename(columns={"GEOID": "id"}),
        TWO_COUNTIES.assign(GEOID="1500000US" + TWO_COUNTIES.GEOID),
        TWO_COUNTIES.assign(GEOID=TWO_COUNTIES.GEOID.str[:5] + "-" + TWO_COUNTIES.GEOID.str[-1]),
        TWO_COUNTIES.assign(COUNTY=TWO_COUNTIES.GEOID.str[2:5]),
    ],
)
def test_units_with_census_ids_have_their_counties_as_communities(table):
    assert members_of(loaded(table)) == KENT_AND_NEW_CASTLE


def test_one_county_or_ids_that_only_look_like_the_bureaus_give_no_communities():
    assert loaded(POINTS).grouping is None
    assert members_of(loaded(POINTS, communities="county")) == {"New Castle County": list(range(8))}
    assert loaded(TWO_COUNTIES.rename(columns={"GEOID": "id"}).assign(lon=10 + POINTS.lon / 100)).grouping is None


def test_counties_of_one_name_are_kept_apart():
    by_state = POINTS.assign(GEOID=list("abcdefgh"), county="Kent", state=["DE"] * 4 + ["MD"] * 4)
    assert members_of(loaded(by_state)) == {"Kent, DE": [0, 1, 2, 3], "Kent, MD": [4, 5, 6, 7]}
    by_id = POINTS.assign(GEOID=[f"24{county}{n}" for county in ("005", "510") for n in range(4)], county="Baltimore")
    assert members_of(loaded(by_id)) == {"Baltimore County": [0, 1, 2, 3], "Baltimore city": [4, 5, 6, 7]}
    crossing = loaded(by_state.rename(columns={"county": "community"}))
    assert crossing.grouping.names == ["Kent"]
    assert "in several states: Kent" in warnings_of(crossing)


@pytest.mark.parametrize(
    ("names", "file", "are_2020"),
    [
        ({}, "a.csv", True),
        ({"GEOID": "GEOID20"}, "a.csv", True),
        ({"GEOID": "GEOID10"}, "a.csv", False),
        ({"lat": "INTPTLAT10"}, "a.csv", False),
        ({}, "tl_2018_10_bg.csv", False),
        ({}, "ACSDT5Y2019.B01003-Data.csv", False),
        ({"GEOID": "id"}, "a.csv", False),
    ],
)
def test_only_ids_of_2020_are_exported_as_such(names, file, are_2020):
    assert load(upload(POINTS.rename(columns=names), file)).source.census_ids == are_2020
