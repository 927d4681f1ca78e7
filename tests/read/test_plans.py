import pytest
import shapely

from fairdistrict import InputError
from fairdistrict.read.plans import read_plan
from fairdistrict.study.tables import district_column
from tests.samples import loaded, squares, town, upload

UNITS = loaded(town(4).assign(id=["01", "02", "03", "04"]))


def districts(content, units=UNITS, **options):
    given = read_plan(units, upload(content), **options)
    return district_column(given.plan).tolist(), given


@pytest.mark.parametrize(
    "content",
    [
        "GEOID20,District\n01,00\n02,North\n03,00\n04,7\n",
        "01,00\n02,North\n03,00\n04,7\n",
        "BLOCKID|DISTRICT\r\n04|7\r\n01|00\r\n02|North\r\n03|00\r\n",
        "\ufeff01|00\n02|North\n03|00\n04|7",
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
    assert "1 unit lay in two districts" in given.warnings[0]
