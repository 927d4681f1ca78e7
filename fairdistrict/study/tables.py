"""A comparison as tables. docs/files.md describes every column."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.lotteries.lottery import Lottery
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.odds import mean_error, sampling_error
from fairdistrict.scores.compactness import polsby_popper, reock
from fairdistrict.study.comparison import Comparison

LEAST_SITE_CHANCE = 1e-9
"""A site is near a unit if the unit has at least this chance of going there."""


def counts(values: Floats) -> np.ndarray:
    """Whole numbers as integers, so that they are written without decimals."""
    return values.astype(np.int64) if (values == np.round(values)).all() and np.abs(values).sum() < 2**62 else values


def district_column(plan: Plan) -> np.ndarray:
    """Each unit's district as the files call it; None where an audited plan leaves it out."""
    if isinstance(plan.districts, range):
        return plan.labels + 1
    return np.array([*plan.districts, None], dtype=object)[plan.labels]


def units_table(comparison: Comparison) -> pd.DataFrame:
    units = comparison.units
    table = pd.DataFrame(
        {
            "id": units.ids,
            "lon": units.lon,
            "lat": units.lat,
            "population": counts(units.population),
            "classic": district_column(comparison.classic),
            "fair": district_column(comparison.fair),
            "risk_classic": comparison.risk(comparison.classic).astype(int),
            "risk_fair": comparison.risk(),
        }
    )
    return table.assign(audited=district_column(comparison.given.plan)) if comparison.given else table


def assignment_table(comparison: Comparison) -> pd.DataFrame:
    units = comparison.units
    return pd.DataFrame(
        {"GEOID20" if units.source.census_ids else "id": units.ids, "District": comparison.fair.labels + 1}
    )


def pairs_table(comparison: Comparison) -> pd.DataFrame:
    units, odds = comparison.units, comparison.odds
    pairs, source = units.neighbors.between_units(units.inhabited)
    distance, probability = (np.append(values, 0)[source] for values in (units.neighbors.distance, odds.neighbors))
    return _pairs(comparison, pairs, distance, probability)


def from_unit_table(comparison: Comparison, row: int) -> pd.DataFrame:
    """One unit paired with every unit. An uninhabited one stands where its nearest inhabited unit does."""
    places = comparison.units.places
    place, others = int(places.of_unit[row]), np.arange(len(places.of_unit))
    pairs = np.column_stack([np.full(len(others), row), others])
    distance = places.space.from_point(place, places.of_unit)
    return _pairs(comparison, pairs, distance, comparison.odds.from_place(place)[places.of_unit])


def _pairs(comparison: Comparison, pairs: Ints, distance: Floats, probability: Floats) -> pd.DataFrame:
    ids, classic, odds = pd.array(comparison.units.ids, dtype="str"), comparison.classic.labels, comparison.odds
    return pd.DataFrame(
        {
            "id_a": ids.take(pairs[:, 0]),
            "id_b": ids.take(pairs[:, 1]),
            "distance_km": distance,
            "split_classic": (classic[pairs[:, 0]] != classic[pairs[:, 1]]).astype(int),
            "probability": probability,
            "std_error": odds.error(probability),
            "bound": odds.bound(distance),
        }
    )


def communities_table(comparison: Comparison) -> pd.DataFrame:
    communities, odds = comparison.communities, comparison.odds
    sampled = odds.pieces(communities)
    measured = np.where(communities.too_small, np.nan, 1)
    table = pd.DataFrame(
        {
            "name": pd.array(communities.names, dtype="str"),
            "units": communities.members.sizes,
            "population": counts(communities.population),
            "diameter_km": communities.diameter,
            **{f"pieces_{name}": pieces for name, pieces in comparison.pieces.items()},
            "probability": comparison.community_chances,
            "std_error": odds.error(comparison.community_chances),
            "bound": odds.bound(communities.diameter) * measured,
            "expected_pieces": sampled.mean(axis=0) * measured,
        }
    )
    for name, plan in comparison.plans.items():
        table[f"effective_splits_{name}"], table[f"share_outside_{name}"] = communities.fracture(plan.labels)
    return table.assign(
        expected_pieces_std_error=mean_error(sampled) * measured, too_small=communities.too_small.astype(int)
    )


def pieces_table(comparison: Comparison) -> pd.DataFrame:
    """Sampled P(more than t pieces) beside its bound, for t up to the most pieces that any draw left."""
    communities, odds = comparison.communities, comparison.odds
    sampled = odds.pieces(communities)
    most = np.where(communities.too_small, 0, sampled.max(axis=0))
    community = np.repeat(np.arange(len(communities)), most)
    pieces = np.arange(len(community)) - np.searchsorted(community, community) + 1
    frequency = np.array([(sampled[:, row] > t).mean() for row, t in zip(community, pieces, strict=True)])
    return pd.DataFrame(
        {
            "name": pd.array(communities.names, dtype="str").take(community),
            "more_than": pieces,
            "probability": frequency,
            "std_error": sampling_error(frequency, odds.draws),
            "bound": odds.bound(communities.diameter[community], pieces),
            "draws": odds.draws,
        }
    )


def plan_table(comparison: Comparison, name: str) -> pd.DataFrame:
    """One plan's districts, empty ones included."""
    plan = comparison.plans[name]
    table = pd.DataFrame(
        {
            "plan": name,
            "district": list(plan.districts),
            "population": counts(plan.population),
            "deviation": plan.deviation,
            "radius_km": plan.radii,
            "parts": plan.parts,
            "polsby_popper": polsby_popper(plan),
            "reock": reock(plan),
        }
    )
    for column, values in comparison.tallies.items():
        while column.casefold() in {"name", "fid", "geom", "geometry", *map(str.casefold, table.columns)}:
            column += "_sum"
        table[column] = counts(plan.total(values))
    return table.assign(name=plan.names) if plan.names else table


def districts_table(comparison: Comparison) -> pd.DataFrame:
    table = pd.concat([plan_table(comparison, name) for name in comparison.plans], ignore_index=True)
    return table.astype({"district": "str"}) if comparison.given else table


def sites_table(comparison: Comparison) -> pd.DataFrame:
    lottery, population = comparison.odds.lottery, comparison.units.places.population
    assert isinstance(lottery, Lottery)
    expected = sum((chances * population[part, None]).sum(axis=0) for part, chances in lottery.chances())
    fair = comparison.fair
    return pd.DataFrame({"district": list(fair.districts), "name": fair.titles, "expected_population": expected})


def site_chances_table(comparison: Comparison) -> pd.DataFrame:
    lottery, units = comparison.odds.lottery, comparison.units
    assert isinstance(lottery, Lottery)
    blocks = []
    for part, chances in lottery.chances():
        place, site = np.nonzero(chances >= LEAST_SITE_CHANCE)
        blocks.append(
            pd.DataFrame({"place": place + part.start, "district": site + 1, "probability": chances[place, site]})
        )
    return pd.DataFrame({"id": units.ids, "place": units.places.of_unit}).merge(pd.concat(blocks)).drop(columns="place")


def unmatched_table(comparison: Comparison) -> pd.DataFrame:
    assert comparison.given
    missed = comparison.units.ids[comparison.given.plan.labels < 0]
    rows = [(unit, "unit has no district") for unit in missed]
    rows += [(unit, "row matches no unit") for unit in comparison.given.unmatched_ids]
    return pd.DataFrame(rows, columns=["id", "problem"])


def tables_of(comparison: Comparison) -> dict[str, Callable[[Comparison], pd.DataFrame]]:
    """The tables that this comparison has, by the name of their file."""
    tables: dict[str, Callable[[Comparison], pd.DataFrame]] = {
        "units": units_table,
        "assignment": assignment_table,
        "pairs": pairs_table,
        "communities": communities_table,
        "pieces": pieces_table,
        "districts": districts_table,
    }
    if comparison.settings.sites:
        tables |= {"sites": sites_table, "site_chances": site_chances_table}
    return tables | ({"unmatched": unmatched_table} if comparison.given else {})
