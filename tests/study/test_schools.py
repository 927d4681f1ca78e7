"""The Schools page's figures, against a hand calculation; and the bundled example."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fairdistrict import compare
from fairdistrict.present import schools as words
from fairdistrict.read.roles.site_options import read_site_options
from fairdistrict.study import school_example
from fairdistrict.study.schools import Baseline, SchoolSlate, zone_columns
from fairdistrict.study.zones_only import look_like_homes
from tests.samples import along_equator, loaded, upload

# Six homes along a road, of 10 to 60 students. Today's zones have a school, Old, that is to close.
HOMES = along_equator(range(6), [10, 20, 30, 40, 50, 60]).assign(today=["A", "A", "Old", "B", "B", "B"], grade=1)
SCHOOLS = along_equator([0, 5, 2]).drop(columns=["id", "population"]).assign(name=["A", "B", "Old"], capacity=180)
MAPS = {"1": [1, 1, 1, 2, 2, 2], "2": [1, 1, 2, 2, 2, 2], "3": [1, 1, 1, 1, 2, 2], "4": [1, 1, 1, 1, 1, 2]}


@pytest.fixture(scope="module")
def schools():
    units, maps = loaded(HOMES), upload(pd.DataFrame({"id": HOMES.id, **MAPS}))
    study = compare(units, sites=upload(SCHOOLS[:2]), slate=maps, current="today", strike=[4])
    comparison, every_trip = study._comparison, read_site_options(units, sites=upload(SCHOOLS))
    return SchoolSlate(comparison, Baseline.of(comparison.base.trips, comparison.current, every_trip))


def test_seats_range_over_the_maps_that_are_not_struck(schools):
    assert schools.seats_table(4).to_numpy().tolist() == [["A", 150, 30, 100, 30, 180], ["B", 60, 110, 180, 150, 180]]


def test_the_students_of_a_closed_school_move_in_every_map(schools):
    moves = [["Old", "A", 20, 0, 30], ["B", "A", pytest.approx(40 / 3), 0, 40], ["Old", "B", 10, 0, 30]]
    assert schools.moves_table().to_numpy().tolist() == moves
    assert words.moves_sentence(schools) == "The maps move from 30 to 70 students to another school (exact)."


def test_the_cards_hold_today_the_slate_and_the_bound(schools):
    cards = {card.label: dict(card.rows) for card in words.cards(schools)}
    # Student-kilometers: 150 today; 210, 240 and 250 in the maps; and 210 with everyone at the nearest.
    means = cards["Mean trip, straight line"]
    assert (means["Today"], means["Slate"]) == ("0.714 km", "1.111 km")
    assert means["Best that fits"] in ("≥ 0.999 km", "≥ 1.000 km")
    assert cards["Students whose school is certain"]["Slate"] == "67%"
    assert cards["Fullest school"] == {"Today": "83.3%", "Slate": "100%"}
    assert cards["Students who change school"] == {"On average": "21%", "At most": "33%"}


def test_the_bands_of_trips_hold_everyone_and_weigh_by_students(schools):
    bands = schools.trip_bands()
    assert bands[["baseline", "slate"]].sum().tolist() == pytest.approx([1, 1])
    assert bands[["baseline", "slate"]].iloc[0].tolist() == pytest.approx([100 / 210, 70 / 210])
    assert bands.slate[bands.low > 2.4].sum() == pytest.approx((30 + 40) / 3 / 210)


def test_a_homes_chances_are_counts(schools):
    assert words.home_rows(schools, 2) == [("A", "67%", "2.000 km"), ("B", "33%", "3.000 km")]
    assert words.home_sentence(schools, 2).endswith("goes to A in 2 of the 3 maps. Today it is zoned for Old.")
    assert schools.doubt.tolist() == pytest.approx([0, 0, 1 / 3, 1 / 3, 0, 0])
    assert schools.misses_likeliest(3).tolist() == [False, False, True, True]


def test_trips_to_a_school_that_no_file_has_are_unknown_and_not_zero(schools):
    blind = replace(schools, baseline=Baseline.of(schools.trips, schools.comparison.current))
    assert dict(words.cards(blind)[1].rows)["Today"] == "unknown"
    assert set(words.labeled_bands(blind).series) == {"Slate, on average"}


def test_todays_zones_are_found_by_the_schools_names_and_never_by_mere_numbers():
    units = loaded(HOMES)
    assert zone_columns(read_site_options(units, sites=upload(SCHOOLS))) == (["today"], ["grade"])
    assert zone_columns(read_site_options(units, sites=upload(SCHOOLS.assign(name=[1, 2, 3]))))[0] == []


def test_units_of_a_few_people_look_like_homes():
    assert look_like_homes(loaded(HOMES.assign(population=[1, 2, 0, 1, 3, 40])))
    assert not look_like_homes(loaded(HOMES))


def test_the_examples_ready_slates_are_valid_under_the_rules_that_they_stand_for():
    units = school_example.example_units()
    trips = school_example.example_trips(units)
    assert all(name.startswith("Made-up") for name in trips.sites.names) and not look_like_homes(units)
    assert sum(trips.sites.capacity) - max(trips.sites.capacity) > units.population.sum()
    for file, rules in school_example.ready_rules(trips).items():
        maps = school_example.ready_base(units, file, rules).maps
        assert len(maps) == rules.maps and len(np.unique(maps.original)) >= 20
        assert [fault for fault, _, breaks in maps.faults() if breaks.any()] == []
