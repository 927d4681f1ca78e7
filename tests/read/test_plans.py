import pytest
import shapely

from fairdistrict import InputError
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.study.tables import district_column
from tests.samples import loaded, squares, town, upload

UNITS = loaded(town(4).assign(id=["01", "02", "03", "04"]))


def districts(content, units=UNITS, column=None):
    given = read_plan(units, SideFile("plan", upload(content), column))
    return district_column(given.plan).tolist(), given


@pytest.mark.parametrize(
    "content",
    [
        "GEOID20,District\n01,00\n02,North\n03,00\n04,7\n",
        "01,00\n02,North\n03,00\n04,7\n",
        "BLOCKID|DISTRICT\r\n04|7\r\n01|00\r\n02|North\r\n03|00\r\n",
        "\ufeff01|00\n02|North\n03|00\n04|7",
        "District,Precinct\n00,01\nNorth,02\n00,03\n7,04\n",
        '"","Precinct","District"\n"1","04","7"\n"2","03","00"\n"3","02","North"\n"4","01","00"\n',
        "id,Plan,CD\n01,Enacted,00\n02,Enacted,North\n03,Enacted,00\n04,Enacted,7\n",
        "block,seat\n01,00\n02,North\n03,00\n04,7\n",
        "My plan\n\nname,id,district\na,01,00\nb,02,North\nc,03,00\nd,04,7\n",
    ],
)
def test_an_assignment_file_keeps_its_text_labels_with_or_without_a_header(content):
    labels, given = districts(content)
    assert labels == ["00", "North", "00", "7"]
    assert given.unmatched_ids == ()


def test_blank_and_z_labels_are_unassigned_and_counted():
    labels, given = districts("01,00\n02,\n03,ZZ\n04,ZZZ\n")
    assert labels == ["00", None, None, None]
    assert "leaves out 3 units" in given.warnings[0]


def test_dropped_zeros_are_matched_with_a_warning_and_strangers_are_counted():
    labels, given = districts("99,B\n1,A\n2,A\n03,B\n")
    assert labels == ["A", "A", "B", None]
    assert given.unmatched_ids == ("99",)
    assert "Matched 2 ids" in given.warnings[0]


def test_a_dropped_zero_is_not_guessed_where_two_units_could_have_lost_it():
    labels, given = districts("1,A\n5,B\n", loaded(town(3).assign(id=["001", "01", "5"])))
    assert (labels, given.unmatched_ids) == ([None, None, "B"], ("1",))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("01,A\n01,B\n", "two districts: rows 1"),
        ("id,district\n8,A\n", "assigns no inhabited"),
        ("id,a,b\n01,1,2\n", "--plan-column"),
        ("id,CD116,CD118\n01,1,1\n02,1,2\n03,2,2\n", "--plan-column one of: CD116, CD118"),
        ("01\n02\n", "one column"),
    ],
)
def test_an_unusable_assignment_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        districts(content)


def test_polygons_assign_the_units_inside_them_and_never_a_disputed_one():
    plan = squares(2, 1).drop(columns="population").assign(DISTRICT=["W", "E"])
    plan = plan.set_geometry([shapely.box(10, 50, 10.02, 50.01), shapely.box(10.01, 50, 10.03, 50.01)], crs=4326)
    labels, given = districts(plan, loaded(squares(4, 1)))
    assert labels == ["W", None, "E", None]
    assert "1 unit lay in two districts" in " ".join(given.warnings)


@pytest.mark.parametrize(
    ("content", "labels"),
    [("1|Ward 1, North\n2|Ward 2, South\n", ["Ward 1, North", "Ward 2, South"]), ("1,CD1\n2,CD2\n", ["CD1", "CD2"])],
)
def test_a_file_without_a_header_loses_no_row_to_its_labels(content, labels):
    assert districts(content)[0] == [*labels, None, None]


def test_the_columns_used_are_named_when_there_was_a_choice():
    labels, given = districts("01|a|x\n02|a|y\n03|b|y\n04|b|y\n", column="Column 3")
    assert labels == ["x", "y", "y", "y"]
    assert "from 'Column 3', and units' ids from 'Column 1'" in given.warnings[0]


def test_doubtful_labels_and_divided_addresses_are_pointed_out():
    warnings = " ".join(
        districts("01,1\n02,01\n03,1.0\n04,NA\n", loaded(town(4).assign(id=UNITS.ids, lon=5, lat=[1, 1, 2, 3])))[
            1
        ].warnings
    )
    for words in (
        "look alike, but each counts as a district: 01, 1, 1.0",
        "Counted as a district: NA",
        "parts 1 unit from others",
    ):
        assert words in warnings
