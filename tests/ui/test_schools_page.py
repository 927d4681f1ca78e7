"""The Schools page's script, without a browser."""

import re

import pytest
from streamlit.testing.v1 import AppTest

from fairdistrict.read.table import Upload
from tests.conftest import ROOT
from tests.samples import upload
from tests.school_samples import private_homes, private_schools


def opened(**choices):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.query_params.update(data="zip:ri", draws="10")
    app.run()
    for name, value in choices.items():
        app.session_state[name] = value
    app.switch_page("pages/schools.py").run()
    assert not app.exception
    return app


def made(app):
    next(button for button in app.button if button.label == "Make the slate").click().run()
    app.session_state.slate_search.wait(100)
    assert not app.run().exception
    return app


def words(app):
    shown = [*(each.proto.body for each in app.get("html")), *(each.value for each in [*app.error, *app.info])]
    return " ".join(shown).replace("\\", "")


@pytest.mark.parametrize("today", [None, ""])
def test_the_example_needs_no_search(today):
    app = opened(today=today)
    assert "In each of these 100 maps, every student has a seat" in words(app)
    assert ("Who moves" in words(app)) == (today is None)


@pytest.mark.parametrize(
    ("choices", "told"),
    [
        ({"schools_file": None}, "Now add the schools."),
        ({"homes_file": None}, "Now add the homes."),
        ({"trip_way": "Along roads"}, "Now add the roads or the table."),
        ({"homes_file": Upload("homes.csv", b"")}, "homes.csv"),
        ({"schools_file": upload(private_schools().drop(columns="lat"))}, "latitude"),
    ],
)
def test_an_unfinished_or_faulty_upload_is_explained(choices, told):
    app = opened(**{"homes_file": upload(private_homes(60)), "schools_file": upload(private_schools())} | choices)
    assert told in words(app) and "Made-up" not in words(app)


def test_too_few_seats_are_refused_with_the_fill_that_would_do():
    files = {"homes_file": upload(private_homes()), "schools_file": upload(private_schools())}
    assert "too few seats: the sites have 750" in words(made(opened(**files, closed=["West"], maps=2)))


def test_schools_without_capacities_get_equal_zones_whatever_fill_was_set():
    files = {
        "homes_file": upload(private_homes(90)),
        "schools_file": upload(private_schools().drop(columns="capacity")),
    }
    app = made(opened(**files, maps=2, max_fill=1.1, today=""))
    assert "With everyone at the nearest school, the schools have from" in words(app) and not app.error
    for view in ("doubt", "risk", "moves"):
        app.session_state.school_view = view
        assert not app.run().exception


@pytest.mark.parametrize("way", ["Along roads", "From a table"])
def test_uploaded_roads_or_trips_take_the_place_of_straight_lines(way, outside):
    city, homes, schools, trips = {
        "Along roads": ("porto-alegre", "hexagons.csv", "schools.csv", "roads.osm.pbf"),
        "From a table": ("san-francisco", "tracts.csv", "sites.csv", "road_distances.csv"),
    }[way]
    homes, schools, trips = (Upload(name, (outside / city / name).read_bytes()) for name in (homes, schools, trips))
    app = opened(homes_file=homes, schools_file=schools, trip_way=way, roads_file=trips, distances_file=trips, maps=2)
    # Porto Alegre's least mean walk is 1.724 km. San Francisco's table is in meters, so its trips run to thousands.
    expected = {"Along roads": r"1\.724 km", "From a table": r"\d,\d{3}(\.\d+)? \(?distance"}[way]
    assert re.search(expected, words(made(app))) and not app.error
