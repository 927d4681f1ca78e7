"""A comparison as tables. docs/files.md describes every column."""

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.plans import Plan
from fairdistrict.scores import district_shares
from fairdistrict.scores.compactness import polsby_popper, reock
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import chance_moved, forced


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
    if comparison.given:
        table["audited"] = district_column(comparison.given.plan)
    trips = comparison.base.trips
    if trips:
        table["trip_classic"] = trips.lengths_in(comparison.classic.labels)
        table["trip_fair"] = trips.lengths_in(comparison.fair.labels)
    if comparison.current:
        table["current"] = district_column(comparison.current)
    if comparison.today:
        table["chance_moved"] = chance_moved(comparison)
    if comparison.settings.today:
        table["today"] = district_column(comparison.others["today"])
    return table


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
    """``probability`` is that of the units' places."""
    ids, classic, odds = pd.array(comparison.units.ids, dtype="str"), comparison.classic.labels, comparison.odds
    probability = odds.between_units(pairs, probability)
    places = Groups.from_pairs(comparison.units.places.of_unit[pairs])
    return pd.DataFrame(
        {
            "id_a": ids.take(pairs[:, 0]),
            "id_b": ids.take(pairs[:, 1]),
            "distance_km": distance,
            "split_classic": (classic[pairs[:, 0]] != classic[pairs[:, 1]]).astype(int),
            "probability": probability,
            "std_error": odds.error(probability),
            "bound": odds.bound(places, distance),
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
            "bound": odds.piece_bounds(communities, 1)[1] * measured,
            "expected_pieces": sampled.mean(axis=0) * measured,
        }
    )
    for name, plan in comparison.plans.items():
        table[f"effective_splits_{name}"], table[f"share_outside_{name}"] = communities.fracture(plan.labels)
    table["expected_pieces_std_error"] = odds.mean_error(sampled) * measured
    table["too_small"] = communities.too_small.astype(int)
    return table.assign(forced=forced(comparison).astype(int)) if comparison.slate else table


def pieces_table(comparison: Comparison) -> pd.DataFrame:
    """P(more than t pieces) over the draws, beside its bound, for t up to the most pieces that any draw left."""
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
            "std_error": odds.frequency_error(frequency),
            "bound": odds.piece_bounds(communities, int(most.max(initial=0)))[pieces, community],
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
    shares = district_shares(plan, comparison.electorate)
    for column, values in comparison.tallies.items():
        while column.casefold() in {"name", "fid", "geom", "geometry", *map(str.casefold, [*table, *shares])}:
            column += "_sum"
        table[column] = counts(plan.total(values))
    if plan.names:
        table["name"] = plan.names
    if plan.seats is not None:
        table["district_seats"] = counts(plan.seats)
    return pd.concat([table, pd.DataFrame(shares)], axis=1)


def districts_table(comparison: Comparison) -> pd.DataFrame:
    table = pd.concat([plan_table(comparison, name) for name in comparison.plans], ignore_index=True)
    return table.astype({"district": "str"}) if comparison.given else table


def unmatched_table(comparison: Comparison) -> pd.DataFrame:
    assert comparison.given
    missed = comparison.units.ids[comparison.given.plan.labels < 0]
    rows = [(unit, "unit has no district") for unit in missed]
    rows += [(unit, "row matches no unit") for unit in comparison.given.unmatched_ids]
    return pd.DataFrame(rows, columns=["id", "problem"])


def scores_table(comparison: Comparison) -> pd.DataFrame:
    return comparison.scores.reset_index()
