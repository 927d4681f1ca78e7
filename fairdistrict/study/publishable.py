"""All that a zones-only folder may hold, and how finely. Whatever is not listed here stays private.

An exact distance can give a home away: the longest trip to a school, to the millimeter, fits one address in town, and
the difference between two maps' mean trips fits the few homes that they treat differently. So every figure that
depends on where a home stands is rounded.
"""

from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.caching import cached_property
from fairdistrict.methods.slate.rules.storing import PUBLIC_OF_A_RULE
from fairdistrict.options.lottery import PLAN
from fairdistrict.options.reading import READING
from fairdistrict.options.saving import SAVING
from fairdistrict.options.study import STUDY
from fairdistrict.scores import Electorate, scores_for
from fairdistrict.study.comparison import Comparison


class Kind(Enum):
    """What a figure is, which says how it is rounded."""

    EXACT = auto()
    """It follows from who is in which district, wherever their homes stand."""
    RADIUS = auto()
    LONGEST_TRIP = auto()
    MEAN_TRIP = auto()
    LEAST_TRIP = auto()
    HUNDREDTHS = auto()
    EXPECTED_PEOPLE = auto()
    PAIR_COUNT = auto()
    PAIR_CHANCE = auto()
    COMMUNITY_COUNT = auto()
    COMMUNITY_CHANCE = auto()
    RANK = auto()


TABLES = ("districts", "scores", "slate", "sites", "audit_draws", "audit_ranks")
"""The ranked shares of an audit are left out: they would tell those of a district with very few homes."""
RECORD_KEYS = (
    *("format", "version", "committed_with", "stage", "base", "base_sha256", "seal_sha256", "plan_sha256"),
    *("fingerprints", "sites", "trip_unit", "trips_credit", "probabilities"),
    *("rules_sha256", "columns_seen", "added_maps"),
)
"""The keys of summary.json that are published as they stand."""
INPUT_KEYS = ("name", "units", "population", "sha256", "columns")
SETTINGS = (*STUDY, *(option.name for option in (*PLAN, *READING, *SAVING)), "roads_sha256")
"""What the organizer typed."""
SECTIONS = ("classic", "fair", "audited", "slate", "before_strikes", "after_strikes")
"""The keys of summary.json that hold figures."""

HEAD_COUNTS = (
    *("plan", "district", "name", "population", "deviation", "capacity", "population_classic", "population_fair"),
    *("population_least", "population_most", "fill_classic", "fill_fair"),
)
FIGURES: dict[str, Kind] = {
    **dict.fromkeys(HEAD_COUNTS, Kind.EXACT),
    **dict.fromkeys(["map", "maps", "struck", "copy_of", "different", "drawn", "classic", "plan_sha256"], Kind.EXACT),
    **dict.fromkeys(["districts", "parts", "population_spread", "moved", "certain_share"], Kind.EXACT),
    **dict.fromkeys(
        ["unassigned_units", "unmatched_rows", "added_share", "cuts_bound", "origin", "district_seats"], Kind.EXACT
    ),
    "radius_km": Kind.RADIUS,
    "longest_trip": Kind.LONGEST_TRIP,
    "mean_trip": Kind.MEAN_TRIP,
    "least_mean_trip": Kind.LEAST_TRIP,
    **dict.fromkeys(["polsby_popper", "reock", "compactness", "delta_km"], Kind.HUNDREDTHS),
    "expected_population": Kind.EXPECTED_PEOPLE,
    "neighbors_separated": Kind.PAIR_COUNT,
    **dict.fromkeys(["worst_close_pair", "worst_free_pair"], Kind.PAIR_CHANCE),
    **dict.fromkeys(["communities_split", "splits", "cuts"], Kind.COMMUNITY_COUNT),
    "worst_community": Kind.COMMUNITY_CHANCE,
    **dict.fromkeys(["share_of_draws_with_as_many_splits", "share_of_draws_no_more_compact"], Kind.RANK),
    "share_of_draws_with_as_many_splits_std_error": Kind.HUNDREDTHS,
    "share_of_draws_no_more_compact_std_error": Kind.HUNDREDTHS,
}
"""The columns of the tables, and the figures of summary.json. ``mean_X`` goes with ``X``."""
ONLY_IN_TABLES = (Kind.RADIUS, Kind.LONGEST_TRIP)
"""Each is the distance of a single home."""

RADIUS_STEP_KM, CHANCE_STEP, COUNT_STEP = 0.1, 0.05, 10


class Publishable:
    """The listed parts of one comparison's tables and record, rounded."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison

    def table(self, table: pd.DataFrame) -> pd.DataFrame:
        kinds = {name: self._kind(str(name)) for name in table}
        return pd.DataFrame({name: self._rounded(table[name], kind) for name, kind in kinds.items() if kind})

    def ranks(self, table: pd.DataFrame) -> pd.DataFrame:
        """audit_ranks.csv, in which a score is a row."""
        rows = []
        for row in table.to_dict("records"):
            kind = self._kind(row["score"])
            if kind is not None:
                rank = Kind.RANK if self._rounding(kind) else Kind.EXACT
                columns = {"score": Kind.EXACT, "audited": kind, "median": kind, "share_below": rank}
                columns |= {"share_equal": rank, "maps": Kind.EXACT}
                rows.append({name: self._rounded(row[name], each) for name, each in columns.items()})
        return pd.DataFrame(rows)

    def figures(self, figures: Mapping[str, Any]) -> dict[str, Any]:
        """Of summary.json, or of one of its sections."""
        public: dict[str, Any] = {}
        for name, value in figures.items():
            if isinstance(value, Mapping):
                public |= {name: self.figures(value)} if name in SECTIONS else {}
            elif (kind := self._kind(name)) and kind not in ONLY_IN_TABLES:
                public[name] = None if value is None else self._rounded(value, kind)
        return public

    def record(self, summary: Mapping[str, Any], warnings: list[str]) -> dict[str, Any]:
        """The summary, with these warnings in place of its own, which may quote any id, row or cell."""
        public = _only(summary, RECORD_KEYS) | self.figures(summary)
        public["input"] = _only(summary["input"], INPUT_KEYS)
        public["settings"] = _only(summary["settings"], SETTINGS) | {"zones_only": True}
        public["centers"] = summary["centers"] if self.comparison.settings.sites else None
        public["rules"] = [_only(entry, PUBLIC_OF_A_RULE) for entry in summary.get("rules", ())]
        public["warnings"] = warnings
        return {key: public[key] for key in summary if key in public}

    def _kind(self, name: str) -> Kind | None:
        return self._kinds.get(name) or self._kinds.get(name.removeprefix("mean_"))

    @cached_property
    def _kinds(self) -> dict[str, Kind]:
        """With the sums of the user's own columns, which have no fixed names."""
        comparison = self.comparison
        sums = [*comparison.tallies, *(f"{name}_sum" for name in comparison.tallies), *comparison.electorate.fractions]
        of_any_plan = scores_for(Electorate())
        sums += [name for name in scores_for(comparison.electorate) if name not in of_any_plan]
        return dict.fromkeys(sums, Kind.EXACT) | FIGURES

    def _rounded(self, values: Any, kind: Kind) -> Any:
        """A number, or a column of them."""
        rounding = self._rounding(kind)
        if rounding is None:
            return values
        to_whole, step = rounding
        # The inner rounding keeps the last bit of a quotient from costing a whole step.
        rounded = np.round(to_whole(np.round(values / step, 9)) * step, 9)
        if isinstance(values, pd.Series):
            return rounded.astype(values.dtype)
        return int(rounded) if isinstance(values, int | np.integer) else float(rounded)

    def _rounding(self, kind: Kind) -> tuple[Callable[[Any], Any], float] | None:
        """Which way, and to what step. The greatest are rounded up and the least down, so that they stay bounds."""
        roundings: dict[Kind, tuple[Callable[[Any], Any], float]] = {
            Kind.RADIUS: (np.ceil, RADIUS_STEP_KM),
            Kind.LONGEST_TRIP: (np.ceil, self._trip_step),
            Kind.MEAN_TRIP: (np.round, self._trip_step / 10),
            Kind.LEAST_TRIP: (np.floor, self._trip_step / 10),
            Kind.HUNDREDTHS: (np.round, 0.01),
            Kind.PAIR_COUNT: (np.round, COUNT_STEP),
            Kind.PAIR_CHANCE: (np.ceil, CHANCE_STEP),
            Kind.RANK: (np.round, CHANCE_STEP),
        }
        if self.comparison.units.grouping is None:  # The communities are then balls round the homes.
            roundings[Kind.COMMUNITY_COUNT] = np.round, COUNT_STEP
            roundings[Kind.COMMUNITY_CHANCE] = np.ceil, CHANCE_STEP
        if self.comparison.slate is None:  # It then comes from a formula of the distances.
            roundings[Kind.EXPECTED_PEOPLE] = np.round, 1
        return roundings.get(kind)

    @cached_property
    def _trip_step(self) -> float:
        """The power of ten nearest to a tenth of the mean trip: 0.1 km, 100 m or 1 minute, as a rule."""
        comparison, trips = self.comparison, self.comparison.base.trips
        # Map 1, since which map is classic depends on the strikes and on more than an auditor may have.
        plan = comparison.slate.maps.plan(1) if comparison.slate else comparison.classic
        mean = trips.mean(plan.labels) if trips else 0
        return float(10 ** np.round(np.log10(mean / 10))) if mean > 0 else RADIUS_STEP_KM


def _only(values: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name in names}
