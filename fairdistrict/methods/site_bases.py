"""The bases of ``carve`` and ``shift`` where the centers are fixed sites: in straight lines, or on any trips."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.solvers.keep_sites import keep_sites
from fairdistrict.cluster.spaces import GreatCircle
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Sites, Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods.k_center import KCenterBase
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.stored import Stored, close
from fairdistrict.methods.stored_sites import recorded_sites, recorded_trips, site_files, trips_fine_print


class SitesBase(KCenterBase):
    """Everyone goes to the site that is nearest in a straight line. Radii are measured from the sites."""

    trips: Trips

    def __init__(self, trips: Trips) -> None:
        self.trips, self.sites = trips, trips.sites
        super().__init__(trips.units, self._clustering())

    def _clustering(self) -> Clustering:
        places = self.trips.units.places
        degrees = np.vstack([places.degrees, np.column_stack([self.sites.lon, self.sites.lat])])
        space = GreatCircle.from_degrees(*degrees.T)
        return Clustering.around(space, np.arange(len(places), len(space)), len(places))

    @property
    def centers(self) -> list[str]:
        return list(self.sites.names)

    def plan(self, place_labels: Ints) -> Plan:
        plan = super().plan(place_labels)
        return replace(plan, names=self.sites.names, known_radii=self.trips.radii_km(plan.labels))

    def largest_radii(self, plans: Ints) -> Floats:
        return np.array([self.plan(labels).radius for labels in plans])

    def formula_distances(self) -> dict[str, Floats]:
        return {"centers": np.column_stack([self.sites.lon, self.sites.lat])}

    def record(self, settings: Settings) -> dict[str, Any]:
        points = [list(point) for point in zip(self.sites.lon, self.sites.lat, strict=True)]
        return super().record(settings) | {"sites": points}

    def verify_origin(self, settings: Settings, stored: Stored) -> None:
        if self.trips.chosen_from is None:
            return
        best = site_base(best_sites(self.trips.chosen_from, self.k))
        stored.checks.expect(
            "no other choice of sites was found with a shorter longest trip",
            self.clustering.radius < best.clustering.radius or close(self.clustering.radius, best.clustering.radius),
            "The record's sites are not those that make the longest trip least: they were chosen otherwise.",
        )


class TripsBase(SitesBase):
    """Everyone goes to the site with the shortest trip. The lottery's radii and its δ are trips too."""

    is_in_km = False

    def _clustering(self) -> Clustering:
        return Clustering.around(self.trips.of_places, np.arange(len(self.sites)))

    @cached_property
    def classic(self) -> Plan:
        return self.plan(self.clustering.labels)

    def formula_distances(self) -> dict[str, Floats]:
        return {"trips": self.trips.of_places.points}

    def diameters(self, groups: Groups, diameter_km: Floats) -> Floats:
        return self.trips.of_places.diameters(groups)

    def record(self, settings: Settings) -> dict[str, Any]:
        record = super().record(settings)
        return record | {
            "radii_km": self.trips.radii_km(self.classic.labels).round(6).tolist(),
            "delta_km": None,
            "radii_trip": record["radii_km"],
            "delta_trip": record["delta_km"],
            "trips_sha256": self.trips.whole.sha256,
        }

    def files(self) -> dict[str, Callable[[], bytes]]:
        return site_files(self.trips)

    def caveats(self, settings: Settings, fair: Plan) -> Iterator[str]:
        yield from super().caveats(settings, fair)
        pairs = self.units.neighbors.groups
        unbounded = int(np.isinf(self.trips.of_places.diameters(pairs)).sum())
        if unbounded:
            yield (
                f"For {unbounded:,} of the {counted(len(pairs), 'pair')} of neighbors, some site can be reached by "
                "only one of the two. Their bound is 1, which guarantees nothing; their chances are still exact."
            )

    def fine_print(self, settings: Settings) -> Iterator[str]:
        yield from super().fine_print(settings)
        yield "The guarantee counts two homes as far apart as their trips to any one site differ."
        yield from trips_fine_print(self.trips)


def site_base(trips: Trips) -> SitesBase:
    return SitesBase(trips) if trips.is_straight else TripsBase(trips)


def best_sites(trips: Trips, k: int) -> Trips:
    """The trips to the k sites that make the longest trip least."""
    kept = keep_sites(trips.of_places.points, trips.units.places.population, k)
    if kept is None:
        raise InputError(
            f"No choice of {counted(k, 'site')} was found such that everyone can reach one. "
            "Give a greater k, or add the missing trips."
        )
    unproved = ("The sites kept are the best that were found. There are too many choices to prove them the best.",)
    warnings = trips.warnings if kept.is_optimal else trips.warnings + unproved
    return replace(trips.take(kept.sites), chosen_from=trips, warnings=warnings)


def stored_sites(stored: Stored, units: Units) -> dict[str, Any]:
    """The sites of a record's base, with their trips if those are at hand."""
    lon, lat = np.array(stored.base["sites"], float).T.tolist()
    committed = Sites(tuple(stored.base["centers"]), tuple(lon), tuple(lat))
    # The first release listed its sites in the base alone.
    listed = recorded_sites(stored) if "sites" in stored.record else committed
    kept = [listed.names.index(name) for name in committed.names if name in listed.names]
    in_use = listed.take(kept)
    if (in_use.names, in_use.lon, in_use.lat) != (committed.names, committed.lon, committed.lat):
        stored.checks.differences.append("The record's sites are not those of its base.")
        return {"sites": committed}
    trips = recorded_trips(stored, units, listed, stored.base.get("trips_sha256"))
    if trips is not None and kept != list(range(len(listed))):
        trips = replace(trips.take(kept), chosen_from=trips)
    return {"sites": in_use, "trips": trips}
