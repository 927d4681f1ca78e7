"""``carve`` and ``shift``: lotteries round a k-center plan, with exact chances and the paper's guarantee."""

from collections.abc import Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, ClassVar

import numpy as np

from fairdistrict.cluster.arrays import Floats
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries import LOTTERIES
from fairdistrict.cluster.lotteries.lottery import Lottery, split_bound
from fairdistrict.cluster.solvers import solve
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.trips import Trips
from fairdistrict.geo.units import Units
from fairdistrict.methods.k_center import KCenterBase
from fairdistrict.methods.method import Base, Method, refuse_too_many_districts
from fairdistrict.methods.odds import Formula, Odds
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.site_bases import best_sites, site_base, stored_sites
from fairdistrict.methods.stored import Stored
from fairdistrict.methods.stored_sites import CREDIT_FILE, TRIPS_FILE
from fairdistrict.options.lottery import DEFAULT_PSI
from fairdistrict.options.option import Decides
from fairdistrict.wording import psi_text

MOST_PLACES_SOLVED_AGAIN = 100_000
"""Up to here a solver takes seconds, so a replay runs it to see that the centers are really its own."""
RELEASES_WITH_THESE_SOLVERS = {"0.1.0", "0.2.0"}
"""Earlier releases whose solvers find the very same centers. Empty this when a solver changes."""


class ExactOdds(Odds):
    """Chances from the lottery's formulas. Only the numbers of pieces are sampled."""

    exact = guaranteed = True
    lottery: Lottery
    base: KCenterBase

    @property
    def status(self) -> str:
        return "exact"

    @property
    def delta_km(self) -> float | None:
        return self.lottery.delta if self.base.is_in_km else None

    @property
    def formula(self) -> Formula:
        name = next(name for name, kind in LOTTERIES.items() if isinstance(self.lottery, kind))
        return Formula(name, self.lottery.delta, self.base.clustering.radii, **self.base.formula_distances())

    def split(self, groups: Groups) -> Floats:
        return self.lottery.split_probability(groups)

    def district_chances(self) -> Iterator[tuple[slice, Floats]]:
        return self.lottery.chances()

    def bound(self, groups: Groups, diameter_km: Floats) -> Floats:
        return split_bound(self.base.diameters(groups, diameter_km), self.lottery.delta)

    def piece_bounds(self, communities: Communities, most: int) -> Floats:
        diameters = self.base.diameters(communities.places, communities.diameter)
        return split_bound(diameters, self.lottery.delta, np.arange(most + 1)[:, None])


class SolvedBase(KCenterBase):
    """Centers that a solver chose among the places."""

    def verify_origin(self, settings: Settings, stored: Stored) -> None:
        claim = f"the centers are those that the {settings.solver} solver finds"
        places = self.units.places
        if len(places) > MOST_PLACES_SOLVED_AGAIN:
            stored.checks.skip(claim, "that takes long on this much data. Run again, and compare base_sha256")
            return
        found = solve(places.space, settings.k, settings.solver).centers
        same_solver = stored.version in RELEASES_WITH_THESE_SOLVERS
        expect = stored.checks.expect if same_solver else stored.expect_of_this_release
        expect(
            claim,
            np.array_equal(found, self.clustering.centers),
            f"The record's centers are not those that the {settings.solver} solver finds: they were chosen otherwise.",
        )


class Guaranteed(Method):
    """Its name is also that of its lottery in ``cluster.lotteries``."""

    maps_called = "compact maps of unequal population"
    takes: ClassVar = {"psi": DEFAULT_PSI, "delta_km": None, "sites": None, "trips": None}
    odds = ExactOdds
    uses_solver = True
    file_names = (TRIPS_FILE, CREDIT_FILE)

    def defaults(self, settings: Settings) -> dict[str, Any]:
        return {} if settings.delta_km else dict(self.takes)

    def check(self, settings: Settings) -> None:
        sites, trips = settings.sites, settings.trips
        if sites and (settings.k > len(sites) or (trips is None and settings.k < len(sites))):
            raise InputError(f"The {len(sites)} sites set the number of districts. Leave out k, or give a smaller one.")
        if trips and not trips.is_straight and settings.delta_km is not None:
            raise InputError("With --distances or --roads the lottery's scale is a trip, not --delta-km. Use --psi.")

    def trips_in_use(self, settings: Settings, trips: Trips) -> Trips:
        return best_sites(trips, settings.k)

    def base_key(self, settings: Settings) -> Hashable:
        # All these lotteries start from the same classic plan.
        return "k-center", settings.key(Decides.BASE)

    def find_base(self, units: Units, settings: Settings) -> Base:
        trips = settings.trips_from(units)
        if trips:
            return site_base(trips)
        refuse_too_many_districts(units, settings.k)
        with ThreadPoolExecutor(1) as pool:
            # Every comparison needs the cells too, so another core finds them while the solver runs.
            pool.submit(lambda: units.cells)
            return SolvedBase(units, solve(units.places.space, settings.k, settings.solver))

    def stored_settings(self, stored: Stored, units: Units) -> dict[str, Any]:
        return stored_sites(stored, units) if "sites" in stored.base else {}

    def rebuild(self, units: Units, settings: Settings, stored: Stored) -> Base | None:
        if settings.sites:
            return site_base(settings.trips) if settings.trips else None
        rows = {center: units.row_of(center) for center in stored.base["centers"]}
        unknown = [center for center, row in rows.items() if row is None]
        if unknown:
            stored.checks.differences.append(f"These centers are not units of the input: {listing(unknown)}.")
            return None
        centers = units.places.of_unit[np.array([rows[center] for center in stored.base["centers"]])]
        return SolvedBase(units, Clustering.around(units.places.space, centers))

    def describe(self, settings: Settings) -> str:
        scale = f"δ = {settings.delta_km:g} km" if settings.psi is None else f"ψ = {psi_text(settings.psi)}"
        return scale if settings.sites else f"{scale}, solver {settings.solver}"


class Carve(Guaranteed):
    title = "Growing circles (the paper’s)"
    summary = "Circles grow by random amounts, in random order"


class Shift(Guaranteed):
    title = "Sliding borders"
    summary = "Borders slide by random amounts, which leaves fewer stray parts"
