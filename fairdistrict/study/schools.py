"""A slate of school zones in numbers: seats, trips, who moves, and one home's chances. Every figure is exact."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Floats, Ints
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Trips
from fairdistrict.methods.odds import shares_by_district
from fairdistrict.methods.slate.numbering import sites_today
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.site_tables import trips_of
from fairdistrict.study.slate import slate_of

MOST_BANDS = 12
OUTLIERS = 0.01
"""The share of the longest trips that goes into one last band, so that a few do not flatten the chart."""


@dataclass(frozen=True, eq=False)
class Baseline:
    """What a slate is held against: today's zones, or else everyone at the nearest school."""

    plan: Plan
    trips: Trips
    """To every school of that plan, as far as they are known. That includes schools to be closed."""
    is_today: bool

    @classmethod
    def of(cls, open_trips: Trips, current: Plan | None, all_trips: Trips | None = None) -> "Baseline":
        if current is not None:
            return cls(current, all_trips or open_trips, True)
        names = open_trips.sites.names
        nearest = Plan(open_trips.units, open_trips.values.argmin(axis=1), range(1, len(names) + 1), names)
        return cls(nearest, open_trips, False)

    @cached_property
    def site_of_zone(self) -> Ints:
        return sites_today(self.plan, self.trips.sites)

    @cached_property
    def lengths(self) -> Floats:
        """Each unit's trip; NaN if its school is unknown."""
        return self.trips.lengths_in(np.append(self.site_of_zone, -1)[self.plan.labels])

    @property
    def mean_trip(self) -> float:
        units = self.plan.units
        return float(np.average(self.lengths[units.inhabited], weights=units.population[units.inhabited]))

    @property
    def longest_trip(self) -> float:
        return float(self.lengths[self.plan.units.inhabited].max())

    @cached_property
    def enrollment(self) -> pd.Series:
        """By the schools' names."""
        known, names = self.site_of_zone >= 0, self.trips.sites.names
        return pd.Series(np.bincount(self.site_of_zone[known], self.plan.population[known], len(names)), names)

    @property
    def fills(self) -> pd.Series | None:
        capacity = self.trips.sites.capacity
        return None if capacity is None else self.enrollment / np.array(capacity)


@dataclass(frozen=True, eq=False)
class SchoolSlate:
    """The maps that are in the draw, beside a baseline."""

    comparison: Comparison
    baseline: Baseline

    @property
    def trips(self) -> Trips:
        return trips_of(self.comparison)

    @cached_property
    def labels(self) -> Ints:
        """Shape (maps in the draw, units)."""
        slate = slate_of(self.comparison)
        return slate.maps.labels[slate.rows]

    def over_maps(self, figure: str) -> Floats:
        """A column of slate.csv: mean_trip, longest_trip or moved."""
        slate = slate_of(self.comparison)
        return slate.maps.own_figures()[figure][slate.rows]

    @cached_property
    def enrollments(self) -> Floats:
        """Shape (maps in the draw, schools)."""
        slate = slate_of(self.comparison)
        return slate.maps.population[slate.rows]

    @property
    def fills(self) -> Floats | None:
        capacity = self.trips.sites.capacity
        return None if capacity is None else self.enrollments / capacity

    def seats_table(self, number: int) -> pd.DataFrame:
        """A row a school: its students in one map, their range over the maps, and its seats."""
        sites = self.trips.sites
        return pd.DataFrame(
            {
                "school": sites.names,
                "students": slate_of(self.comparison).maps.population[number - 1],
                "fewest": self.enrollments.min(axis=0),
                "most": self.enrollments.max(axis=0),
                "baseline": self.baseline.enrollment[list(sites.names)].to_numpy(),
                "seats": sites.capacity or np.nan,
            }
        )

    def trip_bands(self) -> pd.DataFrame:
        """The share of the students with a trip from ``low`` to under ``high``: the baseline's, and the maps' mean."""
        inhabited = self.comparison.units.inhabited
        people = self.comparison.units.population[inhabited]
        farthest = self.labels[self.over_maps("longest_trip").argmax()]
        edges = _band_edges(self.trips.lengths_in(farthest)[inhabited], people)

        def shares(lengths: Floats) -> Floats:
            own = lengths[inhabited]
            if np.isnan(own).any():
                return np.full(len(edges) - 1, np.nan)
            return np.bincount(np.searchsorted(edges, own, "right") - 1, people, len(edges) - 1) / people.sum()

        slate = np.mean([shares(self.trips.lengths_in(labels)) for labels in self.labels], axis=0)
        return pd.DataFrame(
            {"low": edges[:-1], "high": edges[1:], "baseline": shares(self.baseline.lengths), "slate": slate}
        )

    def moves_table(self) -> pd.DataFrame:
        """The students who leave a zone of today for a school: their mean, fewest and most over the maps."""
        today, sites, people = self.baseline.plan, self.trips.sites, self.comparison.units.population
        zoned, k = np.flatnonzero(today.labels >= 0), len(sites)
        pairs = today.labels[zoned].astype(np.intp) * k
        flows = np.array([np.bincount(pairs + labels[zoned], people[zoned], today.k * k) for labels in self.labels])
        zone, school = np.divmod(np.arange(today.k * k), k)
        table = pd.DataFrame(
            {
                "leaves": np.array(today.names or today.districts).astype(str)[zone],
                "joins": np.array(sites.names)[school],
                "mean": flows.mean(axis=0),
                "fewest": flows.min(axis=0),
                "most": flows.max(axis=0),
            }
        )
        is_move = (sites_today(today, sites)[zone] != school) & (table["most"] > 0)
        return table[is_move].sort_values("mean", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def doubt(self) -> Floats:
        """Each unit's chance of any school but its likeliest."""
        blocks = shares_by_district(self.labels, len(self.trips.sites))
        return np.concatenate([1 - shares.max(axis=1) for _, shares in blocks])

    @property
    def telling_home(self) -> int:
        """The row of a home for which the draw matters most."""
        people = self.comparison.units.population
        return int(np.lexsort([people, self.doubt, people > 0])[-1])

    def home_chances(self, row: int) -> pd.DataFrame:
        """The schools that one home may get, the likeliest first, by their positions among the sites."""
        times = np.bincount(self.labels[:, row], minlength=len(self.trips.sites))
        table = pd.DataFrame(
            {"school": self.trips.sites.names, "chance": times / len(self.labels), "trip": self.trips.values[row]}
        )
        return table[times > 0].sort_values("chance", ascending=False, kind="stable")

    def misses_likeliest(self, row: int) -> Bools:
        """For every map, struck ones too, whether it gives a home another school than its likeliest."""
        return slate_of(self.comparison).maps.labels[:, row] != self.home_chances(row).index[0]


def zone_columns(trips: Trips) -> tuple[list[str], list[str]]:
    """The homes' columns in which most rows name a school, and the others that have few enough values to be zones."""
    units = trips.units
    likely: list[str] = []
    others: list[str] = []
    taken = [column for role, column in units.source.columns.items() if role != "communities"]
    for column, values in units.attributes.drop(columns=taken, errors="ignore").items():
        labels, names = pd.factorize(values.dropna().astype("str").reindex(values.index))
        if not 0 < len(names) <= 3 * len(trips.sites):
            continue
        # Schools that are merely numbered would match any column of small numbers, such as grades.
        is_school = (sites_today(Plan(units, labels, list(names)), trips.sites) >= 0) & ~names.str.isdigit()
        (likely if np.append(is_school, False)[labels].mean() > 0.5 else others).append(str(column))
    return likely, others


def _band_edges(lengths: Floats, people: Floats) -> Floats:
    """Round steps from 0, and then one band with no end."""
    reach = float(np.quantile(lengths, 1 - OUTLIERS, weights=people, method="inverted_cdf")) or 1.0
    steps = 10 ** np.floor(np.log10(reach / MOST_BANDS)) * np.array([1, 2, 2.5, 5, 10])
    step = steps[steps * MOST_BANDS >= reach * (1 - 1e-9)][0]
    return np.append((step * np.arange(np.ceil(reach / step) + 1)).round(9), np.inf)
