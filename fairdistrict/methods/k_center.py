"""The base of ``carve`` and ``shift``, in which everyone starts at the nearest center."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries import LOTTERIES
from fairdistrict.cluster.lotteries.lottery import Lottery
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.stored import Stored, close

ONE_DRAW = "The odds describe one draw from a seed that nobody chose. Drawing until a map pleases voids the guarantee."


class KCenterBase(Base):
    """Everyone goes to the nearest center, and the lottery's scale is a share of the largest radius."""

    is_in_km = True
    """Whether the lottery's distances are straight-line kilometers."""

    def __init__(self, units: Units, clustering: Clustering) -> None:
        self.units, self.clustering, self.k = units, clustering, clustering.k

    @cached_property
    def classic(self) -> Plan:
        return replace(self.plan(self.clustering.labels), known_radii=self.clustering.radii)

    @property
    def centers(self) -> list[str]:
        return self.units.ids[self.units.places.unit[self.clustering.centers]].tolist()

    def formula_distances(self) -> dict[str, Floats]:
        """What a Formula takes its distances from."""
        return {"centers": self.units.places.degrees[self.clustering.centers]}

    def diameters(self, groups: Groups, diameter_km: Floats) -> Floats:
        """How wide groups of places are, as the guarantee measures it."""
        return diameter_km

    def lottery(self, settings: Settings) -> Lottery:
        radius = self.clustering.radius
        delta = settings.delta_km if settings.psi is None else settings.psi * radius
        return LOTTERIES[settings.method](self.clustering, delta if delta and radius > 0 else 0.0)

    def record(self, settings: Settings) -> dict[str, Any]:
        return {
            "centers": self.centers,
            "radii_km": self.clustering.radii.round(6).tolist(),
            "delta_km": round(self.lottery(settings).delta, 6),
        }

    def verify(self, settings: Settings, stored: Stored) -> None:
        derived = self.record(settings)
        numbers = derived.keys() - {"centers", "trips_sha256"}
        stored.checks.expect(
            "the radii and δ follow from the centers and settings",
            all(close(stored.base[key], derived[key], within=2e-6) for key in numbers),
            "The record's radii or δ do not follow from its centers and settings.",
        )

    def caveats(self, settings: Settings, fair: Plan) -> Iterator[str]:
        if self.clustering.radius == 0:
            yield "Every place is its own center, so the fair plan is the classic one. Choose a smaller k."
        elif self.k < settings.k:
            yield f"The {settings.solver} solver used only {self.k} of the {settings.k} centers."

    def fine_print(self, settings: Settings) -> Iterator[str]:
        yield "The classic and fair districts can be far from equal in population. A slate’s keep within a limit."
        yield ONE_DRAW
        if settings.solver != "best" and not self.trips:
            yield (
                f"The radii are not measured alike: the classic one from the {settings.solver} solver’s centers, "
                "the fair one from each district’s best member."
            )
