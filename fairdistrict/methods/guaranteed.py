"""``carve`` and ``shift``: lotteries round a k-center plan, with exact chances and the paper's guarantee."""

from collections.abc import Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, ClassVar

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries import LOTTERIES
from fairdistrict.cluster.lotteries.lottery import Lottery, split_bound
from fairdistrict.cluster.solvers import solve
from fairdistrict.cluster.spaces import GreatCircle
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.sites import Sites
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base, Method, refuse_too_many_districts
from fairdistrict.methods.odds import Formula, Odds
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.stored import Stored, close
from fairdistrict.options.lottery import DEFAULT_PSI
from fairdistrict.options.option import Decides
from fairdistrict.wording import psi_text

ONE_DRAW = "The odds describe one draw from a seed that nobody chose. Drawing until a map pleases voids the guarantee."
MOST_PLACES_SOLVED_AGAIN = 100_000
"""Up to here a solver takes seconds, so a replay runs it to see that the centers are really its own."""
RELEASES_WITH_THESE_SOLVERS = {"0.1.0"}
"""Earlier releases whose solvers find the very same centers. Empty this when a solver changes."""


class ExactOdds(Odds):
    """Chances from the lottery's formulas. Only the numbers of pieces are sampled."""

    exact = guaranteed = True
    lottery: Lottery

    @property
    def status(self) -> str:
        return "exact"

    @property
    def delta_km(self) -> float | None:
        return self.lottery.delta

    @property
    def formula(self) -> Formula:
        assert isinstance(self.base, KCenterBase)
        sites, clustering = self.base.sites, self.base.clustering
        centers = (
            np.column_stack([sites.lon, sites.lat]) if sites else self.base.units.places.degrees[clustering.centers]
        )
        name = next(name for name, kind in LOTTERIES.items() if isinstance(self.lottery, kind))
        return Formula(name, self.lottery.delta, clustering.radii, centers)

    def split(self, groups: Groups) -> Floats:
        return self.lottery.split_probability(groups)

    def district_chances(self) -> Iterator[tuple[slice, Floats]]:
        return self.lottery.chances()

    def bound(self, groups: Groups, diameter_km: Floats, pieces: int | Ints = 1) -> Floats:
        return split_bound(diameter_km, self.lottery.delta, pieces)


class KCenterBase(Base):
    """Centers among the places, or fixed sites."""

    def __init__(self, units: Units, clustering: Clustering, sites: Sites | None = None) -> None:
        self.units, self.clustering, self.sites, self.k = units, clustering, sites, clustering.k

    @classmethod
    def at_sites(cls, units: Units, sites: Sites) -> "KCenterBase":
        places = len(units.places)
        degrees = np.vstack([units.places.degrees, np.column_stack([sites.lon, sites.lat])])
        space = GreatCircle.from_degrees(*degrees.T)
        return cls(units, Clustering.around(space, np.arange(places, len(space)), places), sites)

    @cached_property
    def classic(self) -> Plan:
        return self._plan(self.clustering.labels, self.clustering.radii)

    @property
    def centers(self) -> list[str]:
        if self.sites:
            return list(self.sites.names)
        return self.units.ids[self.units.places.unit[self.clustering.centers]].tolist()

    def plan(self, place_labels: Ints) -> Plan:
        return self._plan(place_labels, self._radii_from_centers(place_labels) if self.sites else None)

    def lottery(self, settings: Settings) -> Lottery:
        radius = self.clustering.radius
        delta = settings.delta_km if settings.psi is None else settings.psi * radius
        return LOTTERIES[settings.method](self.clustering, delta if delta and radius > 0 else 0.0)

    def record(self, settings: Settings) -> dict[str, Any]:
        record: dict[str, Any] = {
            "centers": self.centers,
            "radii_km": self.clustering.radii.round(6).tolist(),
            "delta_km": round(self.lottery(settings).delta, 6),
        }
        if self.sites:
            record["sites"] = [list(point) for point in zip(self.sites.lon, self.sites.lat, strict=True)]
        return record

    def verify(self, settings: Settings, stored: Stored) -> None:
        derived = self.record(settings)
        stored.checks.expect(
            "the radii and δ follow from the centers and settings",
            all(close(stored.base[key], derived[key], within=2e-6) for key in ("radii_km", "delta_km")),
            "The record's radii or δ do not follow from its centers and settings.",
        )

    def verify_origin(self, settings: Settings, stored: Stored) -> None:
        if self.sites:
            return
        claim = f"the centers are those that the {settings.solver} solver finds"
        places = self.units.places
        if len(places) > MOST_PLACES_SOLVED_AGAIN:
            stored.checks.skip(claim, "that takes long on this much data. Run again, and compare base_sha256")
            return
        found = solve(places.space, settings.k, settings.solver).centers
        same_solver = stored.record["version"] in RELEASES_WITH_THESE_SOLVERS
        expect = stored.checks.expect if same_solver else stored.expect_of_this_release
        expect(
            claim,
            np.array_equal(found, self.clustering.centers),
            f"The record's centers are not those that the {settings.solver} solver finds: they were chosen otherwise.",
        )

    def largest_radii(self, plans: Ints) -> Floats:
        if self.sites:
            return np.array([self._radii_from_centers(plan).max() for plan in plans])
        return super().largest_radii(plans)

    def caveats(self, settings: Settings, fair: Plan) -> Iterator[str]:
        if self.clustering.radius == 0:
            yield "Every place is its own center, so the fair plan is the classic one. Choose a smaller k."
        elif self.k < settings.k:
            yield f"The {settings.solver} solver used only {self.k} of the {settings.k} centers."

    def fine_print(self, settings: Settings) -> Iterator[str]:
        yield "The classic and fair districts can be far from equal in population. A slate’s keep within a limit."
        yield ONE_DRAW
        if settings.solver != "best" and not self.sites:
            yield (
                f"The radii are not measured alike: the classic one from the {settings.solver} solver’s centers, "
                "the fair one from each district’s best member."
            )

    def _plan(self, place_labels: Ints, radii: Floats | None) -> Plan:
        labels = place_labels.astype(np.intp)[self.place_of_unit]
        return Plan(self.units, labels, range(1, self.k + 1), self.sites.names if self.sites else None, radii)

    def _radii_from_centers(self, labels: Ints) -> Floats:
        space, radii = self.clustering.space, np.zeros(self.k)
        assert isinstance(space, GreatCircle)
        np.maximum.at(radii, labels, space.paired(np.arange(len(labels)), self.clustering.centers[labels]))
        return radii


class Guaranteed(Method):
    """Its name is also that of its lottery in ``cluster.lotteries``."""

    maps_called = "compact maps of unequal population"
    takes: ClassVar = {"psi": DEFAULT_PSI, "delta_km": None, "sites": None}
    odds = ExactOdds
    uses_solver = True

    def defaults(self, settings: Settings) -> dict[str, Any]:
        return {} if settings.delta_km else dict(self.takes)

    def check(self, settings: Settings) -> None:
        if settings.sites and len(settings.sites) != settings.k:
            raise InputError(f"The {len(settings.sites)} sites set the number of districts. Leave out k.")

    def base_key(self, settings: Settings) -> Hashable:
        # All these lotteries start from the same classic plan.
        return "k-center", settings.key(Decides.BASE)

    def find_base(self, units: Units, settings: Settings) -> Base:
        if settings.sites:
            return KCenterBase.at_sites(units, settings.sites)
        refuse_too_many_districts(units, settings.k)
        with ThreadPoolExecutor(1) as pool:
            # Every comparison needs the cells too, so another core finds them while the solver runs.
            pool.submit(lambda: units.cells)
            return KCenterBase(units, solve(units.places.space, settings.k, settings.solver))

    def stored_settings(self, stored: Stored, units: Units) -> dict[str, Any]:
        if "sites" not in stored.base:
            return {}
        lon, lat = np.array(stored.base["sites"], float).T.tolist()
        return {"sites": Sites(tuple(stored.base["centers"]), tuple(lon), tuple(lat))}

    def rebuild(self, units: Units, settings: Settings, stored: Stored) -> Base | None:
        if settings.sites:
            return KCenterBase.at_sites(units, settings.sites)
        rows = {center: units.row_of(center) for center in stored.base["centers"]}
        unknown = [center for center, row in rows.items() if row is None]
        if unknown:
            stored.checks.differences.append(f"These centers are not units of the input: {listing(unknown)}.")
            return None
        centers = units.places.of_unit[np.array([rows[center] for center in stored.base["centers"]])]
        return KCenterBase(units, Clustering.around(units.places.space, centers))

    def describe(self, settings: Settings) -> str:
        scale = f"δ = {settings.delta_km:g} km" if settings.psi is None else f"ψ = {psi_text(settings.psi)}"
        return scale if settings.sites else f"{scale}, solver {settings.solver}"


class Carve(Guaranteed):
    title = "Growing circles (the paper’s)"
    summary = "Circles grow by random amounts, in random order"


class Shift(Guaranteed):
    title = "Sliding borders"
    summary = "Borders slide by random amounts, which leaves fewer stray parts"
