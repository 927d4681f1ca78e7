"""Slates of zones round fixed sites. Validity is checked with NetworkX and by hand, never by the search's own test."""

from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError
from fairdistrict.cluster.partition.slate import workers
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.slate.maps import Maps
from fairdistrict.methods.slate.numbering import unmatched_names
from fairdistrict.read.roles.site_options import read_site_options
from tests.samples import loaded, rulebook, searched, squares, upload

SCHOOLS = {"Ash": (1, 1), "Elm": (3, 2), "Oak": (6, 6)}
"""The squares that they stand in. Ash and Elm are close, and Oak is nearest to half of the town."""


def trips_in_town(capacity=(2400, 2600, 2000), schools=SCHOOLS, side=8, table=None, population=100):
    """A grid of squares by default with 100 people each."""
    units = loaded(squares(side, side, south=0.0).assign(population=population))
    x, y = (np.array(list(schools.values())) + 0.5).T / 100
    sites = pd.DataFrame({"name": list(schools), "lon": 10 + x, "lat": y, "capacity": capacity})
    distances = None if table is None else upload(table)
    return read_site_options(units, sites=upload(sites.dropna(axis=1)), distances=distances)


def zones(trips, maps=6, current=None, **limits):
    return searched(trips.units, len(trips.sites), maps, current=current, trips=trips, **limits)


def faults_of(trips, maps):
    book = rulebook(trips.units, len(trips.sites), trips=trips).settled(maps)
    return {fault: breaks for fault, _, breaks in Maps(book, maps).faults()}


def is_connected(labels, side=8):
    grid = nx.grid_2d_graph(side, side)
    return all(
        nx.is_connected(grid.subgraph(map(tuple, np.argwhere(labels.reshape(side, side) == zone).tolist())))
        for zone in np.unique(labels)
    )


def test_every_map_keeps_every_limit():
    trips = trips_in_town()
    found = zones(trips, 12, min_fill=0.85, max_fill=0.95, max_detour=0.02, max_trip=6.5)
    walks = trips.values[np.arange(64), found.maps]
    for labels in found.maps:
        assert is_connected(labels)
        assert [labels[8 * x + y] for x, y in SCHOOLS.values()] == [0, 1, 2]
        fill = 100 * np.bincount(labels) / trips.sites.capacity
        assert 0.85 <= fill.min() <= fill.max() <= 0.95
    assert walks.max() <= 6.5
    assert trips.least_mean(0.85, 0.95) <= walks.mean(axis=1).min()
    assert walks.mean(axis=1).max() <= 1.02 * walks.mean(axis=1).min()
    assert len(np.unique(found.maps, axis=0)) > 1
    assert found.warnings == ()


def test_with_no_detour_the_slate_is_the_best_of_all_valid_maps():
    trips = trips_in_town((300, 600), {"Ash": (1, 1), "Elm": (2, 2)}, side=3)
    everything = map(np.array, product((0, 1), repeat=9))
    valid = [each for each in everything if each.sum() == 6 and (each[4], each[8]) == (0, 1) and is_connected(each, 3)]
    shortest = min(map(trips.mean, valid))
    assert [trips.mean(labels) for labels in zones(trips, max_detour=0).maps] == pytest.approx([shortest] * 6, rel=1e-4)


def test_without_capacities_zones_are_equal_within_the_spread():
    for labels in zones(trips_in_town(None)).maps:
        assert sorted(np.bincount(labels)) == [21, 21, 22]


def test_nobody_is_sent_to_a_site_that_the_table_leaves_out():
    table = trips_in_town().table()
    table.loc[table.id.str[0] == "h", "Elm"] = np.nan
    for labels in zones(trips_in_town(table=table)).maps:
        assert (labels[56:] != 1).all()


def test_the_slate_is_the_same_on_any_number_of_cores(monkeypatch):
    slates = []
    for cores in (1, 3):
        monkeypatch.setattr(workers, "cores", lambda cores=cores: cores)
        slates.append(zones(trips_in_town()).maps)
    assert np.array_equal(*slates)


def test_sites_that_share_a_unit_or_lie_outside_are_pinned_to_the_nearest_free_one():
    found = zones(trips_in_town(schools={"Ash": (1, 1), "Elm": (1.4, 1), "Oak": (9, 6)}))
    assert "outside the area is pinned to the nearest free unit instead: Oak (h6)" in found.warnings[0]
    assert "same unit as another site is pinned to the nearest free unit instead: Elm (c1)" in found.warnings[1]
    assert (found.maps[:, [8 * 1 + 1, 8 * 2 + 1, 8 * 7 + 6]] == [0, 1, 2]).all()


def test_when_a_school_closes_its_children_move_and_few_others_do():
    trips = trips_in_town((3000, 3000, 3000))
    columns = np.arange(64) // 8
    today = np.select([columns < 3, columns < 5, columns < 7], [3, 2, 1], 0)
    current = Plan(trips.units, today, ["Fir", "oak", "Elm", "Ash"])
    for labels in zones(trips, current=current).maps:
        assert (labels != 3 - today)[today > 0].sum() <= 2
    (warning,) = unmatched_names(current, trips.sites)
    assert "the 800 people there must move: Fir." in warning


@pytest.mark.slow
@pytest.mark.parametrize(
    ("capacity", "limits", "message"),
    [
        (2000, {}, "too few seats: the sites have 6,000 for 6,400 people. It would take --max-fill 1.067"),
        (4000, {"min_fill": 0.6}, "Use a --min-fill below 0.533"),
        (4000, {"max_trip": 5}, r"No site is within --max-trip 5 km of 3 inhabited units: a7 \(6.48"),
        ((50, 4000, 4000), {}, "too coarse: b1 has 100 people, and its zone can take at most 50"),
        (2150, {}, "units may be too coarse.*needs --max-fill 1.024"),
        (
            (4000, 4000, 160),
            {"max_trip": 6.6},
            "too few seats at Oak: 160, for 200 people.*--max-fill of at least 1.25",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_with_a_remedy(capacity, limits, message):
    with pytest.raises(InputError, match=message):
        zones(trips_in_town(capacity), **limits)


def test_without_capacities_a_spread_of_0_needs_whole_people():
    with pytest.raises(InputError, match=r"needs whole populations, but unit a0 has 0\.5"):
        zones(trips_in_town(None, population=0.5), max_spread=0)


def test_a_spread_that_cannot_be_asked_for_is_not_advised():
    """On a strip, Ash and Elm are walled in by the next school, so Oak gets 7 of the 9 squares: (7 − 1) / 3."""
    units = loaded(squares(9, 1, south=0.0))
    sites = pd.DataFrame({"name": list(SCHOOLS), "lon": [10.005, 10.015, 10.025], "lat": 0.005})
    with pytest.raises(InputError, match=r"reached was 200%.* Use smaller units, or use fewer sites\.$"):
        zones(read_site_options(units, sites=upload(sites)))


def test_a_school_on_uninhabited_grounds_is_judged_by_the_zone_of_those_grounds():
    trips = trips_in_town((400, 600), {"Ash": (1, 1), "Elm": (2, 2)}, side=3, population=[100] * 4 + [0] + [100] * 4)
    # Ash has its grounds in the middle and one square beside them, whichever that is; or else all but its grounds.
    maps = np.ones((5, 9), np.int16)
    maps[:4, 4] = maps[range(4), [1, 3, 5, 7]] = maps[4, [1, 3, 5, 7]] = 0
    faults = faults_of(trips, maps)
    assert faults["a site outside its own zone"].tolist() == [False] * 4 + [True]


def test_a_site_that_its_own_unit_cannot_reach_is_judged_by_the_unit_that_the_search_pins():
    small = {"capacity": (100, 900), "schools": {"Ash": (0, 0), "Elm": (2, 2)}, "side": 3}
    table = trips_in_town(**small).table()
    table.loc[table.id != "a2", "Ash"] = np.nan
    trips = trips_in_town(**small, table=table)
    maps = zones(trips).maps
    assert (maps[:, 2] == 0).all()
    assert not any(breaks.any() for breaks in faults_of(trips, maps).values())
