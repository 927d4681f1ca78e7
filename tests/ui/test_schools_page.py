"""The Schools page's script, without a browser."""

import re

import pandas as pd
import pytest

from fairdistrict.read.table import Upload
from tests.samples import upload
from tests.school_samples import private_homes, private_schools
from tests.ui.driver import hand_over, made, opened, words


def with_files(homes, schools, rules=None, **more):
    files = {"data": homes, "sites": schools} | more
    inputs = {name: upload(each) if isinstance(each, pd.DataFrame) else each for name, each in files.items()}
    students = {"population": "students"} if "students" in getattr(homes, "columns", ()) else {}
    given = {name: each for name, each in (students | inputs).items() if each is not None}
    return opened("schools", given, rules={"maps": 2} | (rules or {}))


@pytest.mark.parametrize("today", [None, ""])
def test_the_example_needs_no_search(today):
    app = opened("schools", link={} if today is None else {"today": today})
    assert "In each of these 100 maps, every student has a seat" in words(app)
    assert ("Who moves" in words(app)) == (today is None) == (app.query_params.get("rules") == "schools")
    assert ("Full: In five years (made up)" in app.dataframe[0].proto.columns) == (today is None)
    assert bool(re.search(r"<li>Made-up School A: Made-up Elementary \d", words(app))) == (today is None)


@pytest.mark.parametrize(
    ("choices", "told"),
    [
        ({"schools": None}, "Now add the schools."),
        ({"homes": None}, "Now add the homes."),
        ({"homes": Upload("homes.csv", b"")}, "homes.csv"),
        ({"schools": private_schools().drop(columns="lat")}, "latitude"),
    ],
)
def test_an_unfinished_or_faulty_upload_is_explained(choices, told):
    app = with_files(**{"homes": private_homes(60), "schools": private_schools()} | choices)
    assert told in words(app) and "Made-up" not in words(app)


def test_uploads_count_the_students_and_wait_for_the_chosen_trips():
    homes = private_homes(60).assign(population=9)
    app = hand_over(opened("schools"), "Homes", {"homes.csv": upload(homes).content})
    hand_over(app, "Schools", {"schools.csv": upload(private_schools()).content})
    assert f"There are {homes.students.sum()} students" in words(app) and "never publish it" in words(app)
    assert "Now add the roads or the table." in words(app.radio(key="trip_way").set_value("Along roads").run())


def test_too_few_seats_are_refused_with_the_fill_that_would_do():
    told = words(made(with_files(private_homes(), private_schools(), closed=["West"])))
    assert "too few seats: the sites have 750" in told and "“Fill at most”" in told and "--" not in told


def test_schools_without_capacities_get_equal_zones_whatever_fill_was_set():
    app = made(
        with_files(private_homes(90), private_schools().drop(columns="capacity"), {"max_fill": 1.1, "current": ""})
    )
    assert "With everyone at the nearest school, the schools have from" in words(app) and not app.error
    for view in ("doubt", "risk", "moves"):
        app.session_state.overlay = view
        assert not app.run().exception


@pytest.mark.parametrize("way", ["Along roads", "From a table"])
def test_uploaded_roads_or_trips_take_the_place_of_straight_lines(way, outside):
    city, homes, schools, trips = {
        "Along roads": ("porto-alegre", "hexagons.csv", "schools.csv", "roads.osm.pbf"),
        "From a table": ("san-francisco", "tracts.csv", "sites.csv", "road_distances.csv"),
    }[way]
    homes, schools, trips = (Upload(name, (outside / city / name).read_bytes()) for name in (homes, schools, trips))
    app = with_files(homes, schools, **{"roads" if way == "Along roads" else "distances": trips})
    # Porto Alegre's least mean walk is 1.7 km. San Francisco's table is in meters, so its trips run to thousands.
    expected = {"Along roads": r"1\.7\d\d km", "From a table": r"\d,\d{3}(\.\d+)? \(?distance"}[way]
    assert re.search(expected, words(made(app))) and not app.error


def test_todays_fills_are_not_stated_for_students_whose_school_is_unknown():
    homes = private_homes(120)
    homes["codes"] = homes.today.map({"East": "a", "Mid": "b", "West": "c"})
    homes["some"] = homes.today.where(homes.index >= 40)
    app = made(with_files(homes, private_schools()))
    assert "Today, no school is over capacity." in words(app)

    # The same zones under other names are another plan, in which everyone must move.
    app.selectbox(key="rules_zones").select("codes").run()
    assert f"Every map moves {homes.students.sum()} students" in words(made(app))
    assert "Today’s zones name none of these schools." in words(app) and "over capacity" not in words(app)
    assert "<h4>Fullest school</h4><div><span>Today</span><b>unknown</b>" in words(app)

    app.selectbox(key="rules_zones").select("some").run()
    unknown = homes.students[:40].sum()
    assert f"no school is over capacity. That leaves out {unknown} students whose school is not known." in words(app)
    assert "<h4>Fullest school</h4><div><span>Today</span><b>unknown</b>" in words(made(app))


def test_a_slate_is_not_shown_in_the_unit_of_trips_that_it_was_not_made_with():
    homes, schools = private_homes(60), private_schools()
    trips = homes.merge(schools, how="cross", suffixes=("", "_site"))
    trips["cost"] = 100 * ((trips.lon - trips.lon_site).abs() + (trips.lat - trips.lat_site).abs())
    app = made(with_files(homes, schools, distances=trips[["id", "name", "cost"]]))
    assert " cost</b>" in words(app)
    next(box for box in app.text_input if box.label.startswith("Their unit")).input("min").run()
    assert " min</b>" in words(made(app)) and " cost</b>" not in words(app)
