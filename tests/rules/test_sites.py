"""A school board's rules, on a grid small enough to try every map. Trips are worked out here from the coordinates."""

import itertools
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError, compare, replay
from tests.rules.oracle import Grid, name
from tests.samples import giving_up_early, km, loaded, upload
from tests.school_samples import private_homes, private_schools

GRID = Grid()
PEOPLE = np.array(list(GRID.people.values()))
X, Y = np.array(GRID.squares).T
COUNTS = {"later": PEOPLE + 60 * (X == 0), "poor": (PEOPLE * np.where(Y == 0, 0.9, 0.2)).round()}
AT = {"Ash": (0, 1), "Elm": (2, 0), "Oak": (3, 2)}
SEATS = np.array([560, 480, 480])
SITES = pd.DataFrame(
    {"name": list(AT), "lon": [10.0052, 10.0251, 10.0353], "lat": [0.0151, 0.0053, 0.0252], "capacity": SEATS}
).assign(rooms=[500, 500, 450])
TRIPS = km((10.005 + X / 100)[:, None], (0.005 + Y / 100)[:, None], SITES.lon, SITES.lat)
TODAY = np.array([0, 0, 0, 1, 0, 0, 1, 1, 2, 1, 2, 2])
UNITS = loaded(GRID.frame.assign(**COUNTS, zone=np.array(list(AT))[TODAY]), population="population")


def totals(values, labels):
    return np.bincount(labels, values, 3)


def trips(labels):
    return TRIPS[np.arange(12), labels]


def mean_trip(labels):
    return np.average(trips(labels), weights=PEOPLE)


def keeps(rule, labels):
    if rule["kind"] == "walk_zone":
        return (labels == TRIPS.argmin(axis=1))[TRIPS.min(axis=1) <= rule["within"]].all()
    if rule["kind"] == "fill":
        fills = totals(COUNTS["later"], labels) / SITES[rule.get("capacity", "capacity")]
        return rule.get("min", 0) <= fills.min() and fills.max() <= rule.get("max", 1)
    if rule["kind"] == "balance":
        shares = totals(COUNTS["poor"], labels) / totals(PEOPLE, labels)
        return rule.get("min", 0) <= shares.min() and shares.max() <= rule.get("max", 1)
    if rule["kind"] == "move":
        return PEOPLE[labels != TODAY].sum() <= rule["max"] * PEOPLE.sum()
    if rule["kind"] == "lock":
        return ((labels == 1) == (TODAY == 1)).all()
    if rule["kind"] == "keep_whole":
        pieces = pd.Series(PEOPLE).groupby([GRID.frame.county, labels]).sum()
        return (pieces / pieces.groupby(level=0).sum()).min() >= rule["min_piece"]
    measures = [mean_trip, lambda each: trips(each).max(), lambda each: (totals(PEOPLE, each) / SEATS).max()]
    return all(measure(labels) <= measure(TODAY) + 1e-9 for measure in measures)


@pytest.fixture(scope="module")
def zonings():
    """Every map of connected zones that hold their schools, within the capacities."""
    found = []
    for plan in GRID.plans(3, GRID.graph):
        for zones in itertools.permutations(plan):
            labels = np.array([[square in zone for zone in zones].index(True) for square in GRID.squares])
            if all(at in zone for at, zone in zip(AT.values(), zones, strict=True)):
                found += [labels] if (totals(PEOPLE, labels) <= SEATS).all() else []
    return found


def zoned(rules, **options):
    return compare(UNITS, sites=upload(SITES), today="zone", rules={"rule": rules}, maps=2, **options)


WALK, BALANCE = {"kind": "walk_zone", "within": 1.1}, {"kind": "balance", "share": "poor/population", "max": 0.58}


@pytest.mark.parametrize(
    "rules",
    [
        [WALK],
        [{"kind": "walk_zone", "within": 3}],
        [BALANCE],
        [BALANCE | {"min": 0.33}],
        [BALANCE | {"max": 0.44}],
        [{"kind": "fill", "population": "later", "capacity": "rooms"}],
        [{"kind": "fill", "population": "later", "min": 0.85, "max": 1.05}],
        [{"kind": "move", "max": 0.1}, BALANCE],
        [{"kind": "lock", "districts": ["Elm"]}, {"kind": "fill", "population": "later", "max": 1.3}],
        [{"kind": "keep_whole", "by": "county", "min_piece": 0.4}, WALK],
        [WALK, BALANCE, {"kind": "fill", "population": "later", "max": 1.1}],
    ],
    ids=lambda rules: json.dumps(rules).replace('"', ""),
)
def test_zones_are_found_exactly_when_there_are_any_and_none_beats_the_bound(rules, zonings):
    valid = [labels for labels in zonings if all(keeps(rule, labels) for rule in rules)]
    if not valid:
        with giving_up_early(), pytest.raises(InputError, match=r"rule \d"):
            zoned(rules)
        return
    study = zoned(rules)
    for number in "12":
        assert any(np.array_equal(study.maps[number] - 1, labels) for labels in valid)
    assert study.summary["least_mean_trip"] <= min(map(mean_trip, valid)) * (1 + 1e-6)


def test_no_worse_covers_the_trips_and_the_fullest_school():
    study = zoned([{"kind": "no_worse"}])
    limits = study.summary["rules"][0]["limits"]
    expected = [mean_trip(TODAY), trips(TODAY).max(), (totals(PEOPLE, TODAY) / SEATS).max()]
    assert [limits[name] for name in ("mean_trip", "longest_trip", "fullest")] == pytest.approx(expected, rel=1e-5)
    assert all(keeps({"kind": "no_worse"}, study.maps[number].to_numpy() - 1) for number in "12")


def test_the_bound_takes_in_a_balance_and_the_columns_are_named():
    plain, balanced = zoned([]), zoned([BALANCE])
    assert balanced.summary["least_mean_trip"] > plain.summary["least_mean_trip"] * 1.001
    assert "poor" in balanced.summary["columns_seen"] and "poor" not in plain.summary["columns_seen"]
    assert replay(balanced, UNITS).status == "verified"


def test_a_barrier_keeps_each_side_to_its_own_schools():
    study = zoned([{"kind": "barrier", "lines": GRID.wall(1, 3)}])
    for number in "12":
        assert {name(square) for square in GRID.plan(study.maps[number])[0]} == {"a0", "a1", "a2"}
        assert all(nx.is_connected(GRID.graph.subgraph(zone)) for zone in GRID.plan(study.maps[number]))


@pytest.mark.parametrize(
    ("rule", "options", "message"),
    [
        (BALANCE | {"max": 0.3}, {}, r'Over all the sites.* is 4\d\.?\d*%. It would take max = "4'),
        (BALANCE | {"share": "population/poor"}, {}, "'population' must be a part of 'poor'"),
        ({"kind": "fill", "population": "later", "max": 0.5}, {}, "too few seats.*It would take max 0.889"),
        ({"kind": "walk_zone", "within": 3}, {"max_fill": 0.85}, r"walk zone of \w+ holds.*It would take within = 1"),
    ],
)
def test_what_arithmetic_rules_out_is_refused_with_a_limit_that_would_do(rule, options, message):
    with pytest.raises(InputError, match=message):
        zoned([rule], **options)


def test_a_zones_only_folder_has_only_each_rules_hash_and_a_rounded_sentence(tmp_path):
    homes = loaded(private_homes(300), population="students")
    rules = [
        {"kind": "walk_zone", "within": 0.31415},
        {"kind": "apart", "units": ["pupil-0007", "pupil-0011"]},
        {"kind": "link", "between": ["pupil-0021", [-86.4712345, 32.4154321]]},
    ]
    study = compare(homes, sites=upload(private_schools()), today="today", rules={"rule": rules}, maps=2)
    study.save(tmp_path, ["csv", "html", "geojson"], zones_only=True)
    public = json.loads((tmp_path / "summary.json").read_bytes())
    assert [sorted(entry) for entry in public["rules"]] == [["sentence", "sha256"]] * 3
    assert "about 0.31" in public["rules"][0]["sentence"]
    for file in tmp_path.iterdir():
        assert not any(secret in file.read_text("utf-8") for secret in ("pupil-", "31415", "4712345")), file.name
    verdict = replay(tmp_path / "summary.json", homes, fingerprint=study.summary["seal_sha256"])
    assert verdict.status == "partly checked"
