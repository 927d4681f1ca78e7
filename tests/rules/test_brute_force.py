"""On a grid of twelve squares, the search finds a map whenever there is one, and every figure is the oracle's."""

import random

import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError, audit, compare
from fairdistrict.cluster.partition.slate import workers
from fairdistrict.present.rules import cuts_sentences
from tests.rules.oracle import Grid, Oracle
from tests.samples import giving_up_early, loaded

GRID = Grid()
UNITS = loaded(GRID.frame)
MAX_SPREAD = 0.31
EXAMPLES = {
    "deviation": [{"max": 0.012}, {"max": 0.021}, {"max": 0.12}, {"max": 0.001}],
    "keep_whole": [
        *({"by": "county", "max_cuts": cuts} for cuts in (0, 1)),
        *({"by": "town", "max_split": split} for split in (0, 1)),
        {"by": "town", "whole": ["T10", "T11"]},
        {"by": "town", "whole": True},
        *({"by": "county", "max_shared": shared} for shared in (0, 1)),
        {"by": "county", "max_span": 2},
        {"by": "town", "max_span": 2},
        *({"by": "county", "min_piece": share} for share in (0.3, 0.6)),
    ],
    "compact": [{"mean": 0.62}, {"mean": 0.7}, {"least": 0.6}, {"least": 0.66}],
    "move": [{"max": 0.01}, {"max": 0.2}],
    "apart": [{"units": ["a0", "a1"]}, {"units": ["a0", "b0", "c0"]}, {"units": ["a0", "a1", "b0"]}],
    "lock": [{"districts": ["1"]}, {"districts": ["2"]}],
    "seats": [{"seats": [1, 2, 3]}, {"seats": [2, 1, 1]}],
    "barrier": [{"wall": (2, 2)}, {"wall": (1, 3)}, {"by": "county", "between": [["C00"], ["C01", "C10"]]}],
    "link": [{"between": ["a0", "d2"]}, {"between": ["a1", "c1"]}],
    "no_worse": [{}],
}
SINGLE = [[{"kind": kind, **keys}] for kind, examples in EXAMPLES.items() for keys in examples]
POSSIBLE = {}
"""By kind, the examples that can be kept by themselves. Mixtures of the others would teach nothing."""
for [example] in SINGLE:
    if any(Oracle(GRID, [example], MAX_SPREAD).valid_plans(3)):
        POSSIBLE.setdefault(example["kind"], []).append(example)


def mixture(seed):
    generator = random.Random(seed)
    return [generator.choice(POSSIBLE[kind]) for kind in generator.sample(sorted(POSSIBLE), 3)]


def as_given(rules):
    tables = [{"kind": "barrier", "lines": GRID.wall(*rule["wall"])} if "wall" in rule else rule for rule in rules]
    return {"k": 3, "max_spread": MAX_SPREAD, "today": "old", "rule": tables}


def described(rules):
    return "; ".join(" ".join(map(str, rule.values())) for rule in rules)


@pytest.mark.parametrize("rules", [*SINGLE, *map(mixture, range(20))], ids=described)
def test_a_map_is_found_exactly_when_there_is_one(rules, monkeypatch):
    monkeypatch.setattr("fairdistrict.methods.slate.search.MOST_SUSPECTS", 0)  # A refusal's advice takes more searches.
    oracle = Oracle(GRID, rules, MAX_SPREAD)
    if any(oracle.valid_plans(3)):
        maps = compare(UNITS, rules=as_given(rules), maps=2).maps
        assert all(oracle.keeps(GRID.plan(maps[number]), leeway=1e-5) for number in "12")
    else:
        with giving_up_early(), pytest.raises(InputError) as refusal:
            compare(UNITS, rules=as_given(rules), maps=2)
        assert refusal.value.places or "spread" in str(refusal.value)


def test_the_examples_are_neither_all_possible_nor_all_impossible():
    possible = [any(Oracle(GRID, rules, MAX_SPREAD).valid_plans(3)) for rules in map(mixture, range(10))]
    assert 2 < sum(possible) < 9 and set(POSSIBLE) == set(EXAMPLES)


@pytest.mark.parametrize("column", ["county", "town"])
def test_the_fewest_cuts_are_the_least_of_all_maps(column):
    oracle = Oracle(GRID, [], 0.08)
    least = min(sum(oracle.cuts(column, plan)) for plan in oracle.valid_plans(3))
    rule = {"kind": "keep_whole", "by": column, "max_cuts": "fewest", "slack": 1}
    study = compare(UNITS, 3, rules={"rule": [rule]}, maps=4, max_spread=0.08)
    assert column != "county" or study.summary["slate"]["cuts_bound"] <= least
    assert study.summary["rules"][0]["limits"] == {"cuts": least + 1}
    assert all(sum(oracle.cuts(column, GRID.plan(study.maps[number]))) <= least + 1 for number in "1234")


def test_every_value_of_given_maps_of_todays_and_of_an_audited_one_is_the_oracles():
    rules = [
        {"kind": "deviation", "max": 0.2},
        {"kind": "keep_whole", "by": "county", "max_cuts": 2, "max_shared": 1, "max_span": 2, "min_piece": 0.3},
        {"kind": "keep_whole", "by": "town", "max_split": 2, "whole": ["T10", "T11"]},
        {"kind": "compact", "mean": 0.55, "least": 0.5},
        {"kind": "move", "max": 0.35},
        {"kind": "apart", "units": ["a0", "a2", "d1"]},
        {"kind": "lock", "districts": ["1"]},
        {"kind": "no_worse"},
    ]
    oracle = Oracle(GRID, rules)
    plans = list(GRID.plans(3, GRID.graph))[::97]
    labels = np.array([[1 + [square in d for d in plan].index(True) for square in GRID.squares] for plan in plans])
    slate = pd.DataFrame(labels.T, columns=[str(number + 1) for number in range(len(plans))]).assign(id=UNITS.ids)
    units = loaded(GRID.frame.assign(proposed=labels[5]))
    table = audit(units, "proposed", rules={"today": "old", "rule": rules}, slate=slate).rules

    by_name = {str(number + 1): plan for number, plan in enumerate(plans)} | {"today": GRID.old, "audited": plans[5]}
    expected = {
        (map_name, str(place), measure): (value, limit, is_floor)
        for map_name, plan in by_name.items()
        for place, rule in enumerate(rules, 1)
        for measure, value, limit, is_floor in oracle.measure(rule, plan)
    }
    written = table[table.rule.str.isdigit()]
    assert len(written) == 20 * len(by_name) and set(written.holds) == {0, 1}
    for row in written.itertuples():
        value, limit, is_floor = expected[row.map, row.rule, row.measure]
        assert row.value == pytest.approx(value, rel=1e-5), row
        assert np.isnan(row.limit) if limit is None else row.limit == pytest.approx(limit, rel=1e-5)
        assert row.holds == (limit is None or (value >= limit - 1e-6 if is_floor else value <= limit + 1e-6)), row


def test_the_order_of_rows_and_the_number_of_cores_change_nothing(monkeypatch):
    grid = Grid(6, 5)
    rules = {"k": 3, "max_spread": 0.1, "rule": [{"kind": "keep_whole", "by": "county", "max_cuts": "fewest"}]}
    rules["rule"].append({"kind": "apart", "units": ["a0", "b0"]})
    seals = []
    for cores, frame in [(1, grid.frame), (3, grid.frame.sample(frac=1, random_state=0))]:
        monkeypatch.setattr(workers, "cores", lambda cores=cores: cores)
        seals.append(compare(loaded(frame), rules=rules, maps=6).summary["seal_sha256"])
    assert seals[0] == seals[1]


def test_the_bound_on_cuts_counts_the_communities_too_large_for_a_district():
    """Of 1,200 people in 4 districts of at most 311, a county of 700 needs three, and one of 500 needs two."""
    units = loaded(GRID.frame.assign(population=100, county=["West"] * 7 + ["East"] * 5))
    study = compare(units, 4, method="slate", maps=2, protect="communities")
    assert study.summary["slate"]["cuts_bound"] == 3 == study.slate.cuts.min()
    assert "can have fewer than 3 (a bound)" in cuts_sentences(study._comparison)[0]
