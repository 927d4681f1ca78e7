"""No option is silently ignored: where one can have no effect, it is refused or warned of, by name."""

import warnings

import pandas as pd
import pytest

from fairdistrict import InputError, audit, compare, load
from fairdistrict.options.lottery import PLAN
from fairdistrict.options.reading import READING
from fairdistrict.options.study import STUDY
from tests.samples import town, upload

OPTIONS = {option.name: option for option in (*STUDY.values(), *READING, *PLAN)}
HOMES = town(12).assign(half=[1, 2] * 6)
BY_ID, SITES = upload(HOMES[["id", "half"]]), upload(HOMES[["id", "lon", "lat"]].head(2))
MAPS = pd.DataFrame({"id": HOMES.id, "one": HOMES.half, "other": HOMES.half.sort_values().to_numpy()})
SLATE, BALANCED = {"slate": MAPS}, {"method": "balanced"}
DETAILS = {"column": "half", "layer": "Sheet1", "crs": "EPSG:4326"}

ALWAYS_COUNT = (
    "k method seed seed_source tally votes group plan id population lon lat crs decimal communities join within "
    "blank_population title organizer contact"
)
"""They take effect, or name something that must exist, under any other options."""
WITHOUT_EFFECT = [
    *(("solver", "scr", others) for others in (SLATE, BALANCED, {"sites": SITES})),
    ("draws", 7, SLATE),
    *((name, 0.5, SLATE) for name in ("psi", "delta_km")),
    ("delta_km", 0.5, BALANCED),
    ("sites", SITES, BALANCED),
    ("slate", MAPS, BALANCED),
    *((name, value, others) for name, value in {"maps": 3, "protect": "both"}.items() for others in ({}, SLATE)),
    *((name, value, {}) for name, value in {"max_spread": 0.1, "strike": [1], "pick": 1, "current": "half"}.items()),
    *(
        (name, 0.5, others)
        for name in ("min_fill", "max_fill", "max_detour", "max_trip")
        for others in (SLATE, {"sites": SITES})
    ),
    *((name, SITES, {}) for name in ("distances", "roads")),
    ("capacity", 5, {}),
    *((name, value, {}) for name, value in {"today": "half", "add_maps": MAPS, "strike_reason": "1: A: B"}.items()),
    ("rules", {}, BALANCED),
    ("slate_graph", BY_ID, SLATE),
    ("layer", "Sheet1", {}),
    ("encoding", "cp1252", {"source": upload(HOMES.to_parquet(), "homes.parquet")}),
    *((name, "walk", {"sites": SITES}) for name in ("trip_column", "trip_unit", "travel", "roads_layer", "roads_crs")),
    # What says how to read a file, where there is none; where a column or a name is given; and where it has no use.
    *(
        (f"{kind}_{detail}", value, others)
        for kind, situations in {
            "current": [SLATE, SLATE | {"current": "half"}],
            "today": [SLATE, SLATE | {"today": "half"}],
            "plan": [{"plan": "half"}],
            "community": [{}, {"communities": "half"}],
            "sites": [{}],
            "join": [{}],
            "within": [{}, {"source": "zip:ri", "within": "Kent County"}],
        }.items()
        for others in situations
        for detail, value in DETAILS.items()
        if f"{kind}_{detail}" in OPTIONS
    ),
    *(
        (f"{kind}_{detail}", DETAILS[detail], others)
        for kind, others in {
            "current": SLATE | {"current": BY_ID},
            "plan": {"plan": BY_ID},
            "community": {"communities": BY_ID},
        }.items()
        for detail in ("layer", "crs")
    ),
]


def told_of(options):
    """The refusal, or else the warnings."""
    reading = {option.name: options.pop(option.name) for option in READING if option.name in options}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            units = load(options.pop("source", None) or upload(HOMES), **reading)
            audit(units, method="shift", **options) if "plan" in options else compare(units, 2, **options)
        except InputError as error:
            return str(error)
    return " ".join(str(each.message) for each in caught)


def test_every_option_is_in_the_table():
    assert {*ALWAYS_COUNT.split(), *(name for name, _, _ in WITHOUT_EFFECT)} == set(OPTIONS)


@pytest.mark.parametrize(
    ("name", "value", "others"), WITHOUT_EFFECT, ids=lambda each: each if isinstance(each, str) else ""
)
def test_an_option_without_effect_is_named(name, value, others):
    told = told_of(others | {name: value})
    assert OPTIONS[name].flag in told or (others is BALANCED and name in ("sites", "delta_km") and "balanced" in told)


@pytest.mark.parametrize(
    "options", [{"solver": "scr", "draws": 7}, SLATE | {"current": BY_ID, "current_column": "half"}]
)
def test_one_that_has_an_effect_is_not(options):
    assert "ignored" not in told_of(dict(options))
