"""The slate search on units of every sort. Validity is checked with NetworkX and exact fractions."""

import itertools
import re
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from fairdistrict import InputError
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Grouping, Source, Units
from fairdistrict.methods.slate.search import watching
from tests.samples import along_equator, giving_up_early, loaded, searched, squares, town


def is_valid(units, labels, k, max_spread):
    cells = units.cells
    graph = nx.Graph(cells.contiguity.tolist())
    graph.add_nodes_from(range(len(cells.unit)))
    totals = [sum(map(Fraction, units.population[labels == district])) for district in range(k)]
    gap = Fraction(str(max_spread)) * sum(totals) / k if max_spread else 1
    districts = [set(cells.of_unit[labels == district].tolist()) for district in range(k)]
    return (
        set(labels.tolist()) == set(range(k))
        and min(totals) > 0
        and max(totals) - min(totals) <= gap
        and sum(map(len, districts)) == len(graph)
        and all(nx.is_connected(graph.subgraph(district)) for district in districts)
    )


def valid_slate(units, k, maps=5, max_spread=0.05, **options):
    count, maps = maps, searched(units, k, maps, max_spread=max_spread, **options).maps
    assert maps.shape == (count, len(units)) and maps.dtype == np.int16
    assert all(is_valid(units, labels, k, max_spread) for labels in maps)
    return maps


def with_populations(frame, populations):
    return loaded(frame.assign(population=populations))


def test_each_aim_is_best_at_its_own_measure():
    frame = squares(12, 12)
    frame["neighborhood"] = [f"n{x // 3}{y // 2}" for x in range(12) for y in range(12)]
    units = with_populations(frame, np.random.default_rng(0).integers(50, 150, 144))
    one, other = units.places.unit[units.neighbors.pairs[units.neighbors.close]].T
    split, worst_pair = [], []
    for protect in ("communities", "both", "neighbors"):
        maps = valid_slate(units, 4, maps=30, protect=protect)
        split.append(sum(len(set(labels[rows])) > 1 for labels in maps for rows in units.grouping.members) / 30)
        worst_pair.append((maps[:, one] != maps[:, other]).mean(axis=0).max())
    assert split[0] <= split[1] < split[2] and split[0] < 1
    assert worst_pair[0] >= worst_pair[1] > worst_pair[2]


def test_the_order_of_rows_changes_nothing():
    shuffled = town().sample(frac=1, random_state=0)
    assert np.array_equal(valid_slate(loaded(town()), 3), valid_slate(loaded(shuffled), 3))


def test_districts_are_numbered_after_the_first_map_and_previews_are_valid():
    units, previews = loaded(town()), []
    with watching(previews.append):
        maps = searched(units, 3, 8).maps
    assert len(previews) >= 8 and all(is_valid(units, labels, 3, 0.05) for labels in previews)
    for labels in maps:
        shared = [units.population[np.array(o)[labels] == maps[0]].sum() for o in itertools.permutations(range(3))]
        assert shared[0] == max(shared)


@pytest.mark.parametrize("k", [1, 11, 12])
def test_one_district_or_nearly_one_for_each_unit(k):
    valid_slate(loaded(squares()), k, max_spread=0.95)


def test_a_single_unit():
    valid_slate(loaded(along_equator([0])), 1)


def test_islands_and_uninhabited_polygons():
    frame = squares(7, 4)
    frame = frame[~frame.id.str.startswith("d")]
    valid_slate(with_populations(frame, [0, 100, 100] * 8), 4)


def islands_in_a_bow(populations):
    """The first and the last have nothing between them, but the others lie just beside that line."""
    steps = np.arange(len(populations)) - (len(populations) - 1) / 2
    islands = [squares(1, 1, 10 + step / 20, 50 + step**2 / 100) for step in steps]
    return pd.concat(islands).assign(id=list("abcd")[: len(populations)], population=populations)


def test_no_district_jumps_along_a_shore_even_to_keep_a_community_whole():
    units = loaded(islands_in_a_bow([1, 1, 1, 1]).assign(neighborhood=["Ends", "Middle", "Middle", "Ends"]))
    assert is_valid(units, np.array([0, 1, 1, 0]), 2, 0.05)
    found = searched(units, 2, 5, protect="communities")
    assert found.maps.tolist() == [[0, 0, 1, 1]] * 5
    assert found.warnings == ()


def test_a_long_crossing_that_todays_plan_makes_may_stay():
    units = loaded(islands_in_a_bow([1, 1, 1, 1]))
    today = Plan(units, np.array([0, 1, 1, 0]), range(2))
    assert searched(units, 2, 3, current=today).maps.tolist() == [[0, 1, 1, 0]] * 3


def test_a_long_crossing_is_made_with_a_warning_where_nothing_else_is_valid():
    found = searched(loaded(islands_in_a_bow([1, 2, 1])), 2, 2)
    assert found.maps.tolist() == [[0, 1, 0]] * 2
    assert "may join places that are far apart" in found.warnings[0]


def test_polygons_that_share_a_point_do_not_join_a_district_across_others():
    lon, lat = np.array([10.005, 10.015, 10.025, 10.005]), np.full(4, 50.005)
    polygons = np.array([shapely.box(10 + x / 100, 50, 10 + (x + 1) / 100, 50.01) for x in range(4)])
    ids = np.array(list("abcd"), object)
    units = Units(ids, lon, lat, np.full(4, 10.0), squares(4, 1)[["id"]], Source("strip"), polygons)
    assert valid_slate(units, 2).tolist() == [[0, 0, 1, 1]] * 5


def test_the_limit_need_not_be_centered_on_the_ideal():
    valid_slate(loaded(along_equator(range(8), [50, 50, 50, 50, 50, 50, 70, 70])), 4, max_spread=0.37)


def test_within_one_person():
    valid_slate(loaded(town(400)), 3, max_spread=0, maps=3)


def columns_plan(units, widths):
    """Strips of whole columns of a grid of squares, from west to east."""
    column = np.array([ord(name[0]) - ord("a") for name in units.ids])
    return Plan(units, np.repeat(np.arange(len(widths)), widths)[column], range(len(widths)))


def test_few_people_are_moved_from_the_current_plan():
    units = loaded(squares(12, 10))
    current = columns_plan(units, [5, 3, 4])
    maps = valid_slate(units, 3, current=current, max_spread=0.01, maps=10)
    # One column of ten squares must move.
    assert 10 <= (maps != current.labels).sum(axis=1).mean() <= 12


@pytest.mark.parametrize("k", [2, 3, 6])
def test_the_current_plan_may_have_holes_stray_parts_and_another_k(k):
    units = loaded(squares(12, 6))
    labels = columns_plan(units, [4, 4, 4]).labels.copy()
    labels[:3], labels[-1] = -1, 0
    valid_slate(units, k, current=Plan(units, labels, range(3)))


def test_a_current_district_that_holds_together_by_an_empty_polygon_is_left_alone():
    units = with_populations(squares(3, 2), [200, 100, 0, 200, 200, 100])
    current = Plan(units, np.array([0, 1, 0, 1, 0, 1]), range(2))
    assert (valid_slate(units, 2, current=current) == current.labels).all()


def test_a_unit_that_is_too_heavy_is_named_and_the_remedy_works():
    units = with_populations(squares(), [100] * 5 + [800] + [100] * 6)
    with pytest.raises(InputError, match=r"least spread reached was 47\.37%.*Unit b2 is too heavy") as refusal:
        searched(units, 3)
    advised = re.search(r"--max-spread ([\d.]+)%", str(refusal.value))[1]
    valid_slate(units, 3, max_spread=float(advised) / 100)


@pytest.mark.parametrize(
    ("populations", "rules", "message"),
    [
        ([100] * 5, {"k": 2}, "least spread reached was 40%.*too coarse"),
        ([1] * 5, {"k": 2, "max_spread": 0.1}, "less than one person"),
        ([1.5] * 4, {"k": 2, "max_spread": 0}, "whole populations.*u0 has 1.5"),
        ([1, 1, 0], {"k": 3}, "more than the 2 distinct inhabited places"),
    ],
)
def test_refusals(populations, rules, message):
    with pytest.raises(InputError, match=message):
        searched(loaded(along_equator(range(len(populations)), populations)), **rules)


@settings(max_examples=20)
@given(st.data())
def test_a_slate_is_found_exactly_when_brute_force_finds_a_valid_map(data):
    columns, rows = data.draw(st.sampled_from([(2, 2), (3, 2), (5, 1), (7, 1)]))
    size, k = columns * rows, data.draw(st.integers(2, 3))
    populations = data.draw(st.lists(st.integers(1, 12), min_size=size, max_size=size))
    limit = data.draw(st.sampled_from([0, 0.051, 0.21, 0.61]))
    units = with_populations(squares(columns, rows), populations)
    sets = data.draw(st.lists(st.sets(st.integers(0, size - 1), min_size=1), min_size=1, max_size=3))
    grouping = Grouping(list("abc")[: len(sets)], Groups.from_lists(sorted(members) for members in sets))
    units = replace(units, grouping=grouping)
    plans = (np.array((0, *labels)) for labels in itertools.product(range(k), repeat=size - 1))
    if any(is_valid(units, labels, k, limit) for labels in plans):
        valid_slate(units, k, max_spread=limit, maps=3)
    else:
        with giving_up_early(), pytest.raises(InputError, match="least spread reached"):
            searched(units, k, 3, max_spread=limit)


def test_new_york_splits_far_fewer_neighborhoods_than_the_council(nyc):
    maps = valid_slate(nyc, 51, maps=1, protect="communities")
    assert sum(len(set(maps[0][rows])) > 1 for rows in nyc.grouping.members) < 125 / 3
