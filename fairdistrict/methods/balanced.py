"""``balanced``: connected districts of nearly equal population, whose centers are moved at random."""

from collections.abc import Hashable, Iterator
from typing import Any, ClassVar

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Ints, cores, sums_by
from fairdistrict.cluster.partition import balanced
from fairdistrict.cluster.partition.balanced import Diagram, Territory, classic_diagram
from fairdistrict.cluster.partition.rounding import Graph
from fairdistrict.errors import InputError, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.geo.voronoi import distinct_edges
from fairdistrict.hashing import arrays_sha256
from fairdistrict.methods.method import Base, Method, refuse_too_many_districts
from fairdistrict.methods.odds import Sample
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.stored import BORDERS, DRAW, Stored, close
from fairdistrict.options.lottery import DEFAULT_PSI
from fairdistrict.version import __version__
from fairdistrict.wording import percent, psi_text, spread

MOST_PSI = 16
MOST_PLACES_BALANCED_AGAIN = 100_000
"""Up to here the classic diagram takes seconds, so a replay finds it again."""
NOTABLE_SPREAD = 0.01


class BalancedBase(Base):
    """An equal-population power diagram: the recorded one, or else a new one."""

    def __init__(self, units: Units, k: int, diagram: Diagram | None = None) -> None:
        self.units, self.k = units, k
        places, cells = units.places, units.cells
        anchors = cells.anchors(places, units.inhabited, units.points)
        self._place_of_unit = anchors[cells.of_unit]
        self._edges = distinct_edges(anchors[cells.contiguity])
        graph = Graph(len(places), self._edges)
        self.territory = Territory(units.points[places.unit], places.population, graph, k)
        self.diagram = diagram or classic_diagram(self.territory)

    @property
    def place_of_unit(self) -> Ints:
        """By way of shared borders, so that an uninhabited polygon never cuts a district in two."""
        return self._place_of_unit

    @cached_property
    def classic(self) -> Plan:
        return self.plan(self.territory.plan(self.diagram.centers, self.diagram.weights))

    @property
    def centers(self) -> list[str]:
        return self.units.ids[self.units.places.unit[self.territory.nearest(self.diagram.centers)]].tolist()

    def lottery(self, settings: Settings) -> balanced.Balanced:
        assert settings.psi is not None
        return balanced.Balanced(self.territory, self.diagram, settings.psi)

    def sample(self, settings: Settings) -> Sample:
        # A draw takes a tenth of a second, so a small batch keeps the progress bar moving.
        return Sample(self, self.lottery(settings), batch=2 * cores())

    def record(self, settings: Settings) -> dict[str, Any]:
        return {
            "centers": self.centers,
            "plane": [self.units.plane.lon, self.units.plane.lat],
            "centers_km": self.diagram.centers.tolist(),
            "weights_km2": self.diagram.weights.tolist(),
            "rms_radii_km": self.diagram.rms_radii.tolist(),
            # A draw keeps districts connected, so who borders whom decides it too.
            "contiguity_sha256": arrays_sha256(self._edges, self._place_of_unit),
        }

    def verify(self, settings: Settings, stored: Stored) -> None:
        checks, derived = stored.checks, self.record(settings)
        if "contiguity_sha256" not in stored.base:
            checks.skip("who borders whom", "the record is from before that was fingerprinted")
            checks.doubts.add(DRAW)
        elif not stored.expect_of_this_release(
            "who borders whom",
            stored.base["contiguity_sha256"] == derived["contiguity_sha256"],
            "The input differs in who borders whom, which decides a balanced draw. Was it polygons, and is it now "
            "points, or the other way round? Use the file that was committed.",
        ):
            checks.doubts |= {DRAW, BORDERS}
            return
        checks.expect(
            "the plane and the central units follow from the input",
            close(stored.base["plane"], derived["plane"]) and stored.base["centers"] == derived["centers"],
            "The record's plane or central units do not follow from its input and centers_km.",
        )
        # These set how far the centers move: at 0 there would be no lottery at all.
        checks.expect(
            "the root-mean-square radii follow from the classic plan",
            close(stored.base["rms_radii_km"], self._rms_radii(), within=1e-6),
            "The record's rms_radii_km, which set how far the lottery moves each center, are not its classic plan's.",
        )

    def _rms_radii(self) -> np.ndarray:
        points, masses, labels = self.territory.points, self.territory.masses, self.classic.place_labels
        squared = np.square(points - self.diagram.centers[labels]).sum(axis=1)
        return np.sqrt(sums_by(labels, masses * squared, self.k) / sums_by(labels, masses, self.k))

    def verify_origin(self, settings: Settings, stored: Stored) -> None:
        claim = "the centers and weights are those that the method finds"
        if len(self.units.places) > MOST_PLACES_BALANCED_AGAIN:
            stored.checks.skip(claim, "that takes long on this much data. Run again, and compare base_sha256")
            return
        found = classic_diagram(self.territory)
        stored.expect_of_this_release(
            claim,
            close(found.centers, self.diagram.centers, 1e-6) and close(found.weights, self.diagram.weights, 1e-6),
            "The record's centers_km or weights_km2 are not those that the method finds: they were chosen otherwise.",
        )

    def caveats(self, settings: Settings, fair: Plan) -> Iterator[str]:
        people, ids = self.units.places.population, self.units.ids[self.units.places.unit]
        ideal = people.sum() / self.k
        heavy = np.flatnonzero(people > ideal * (1 + 1e-9))
        worst = max(self.classic.spread, fair.spread)
        if len(heavy):
            named = listing(f"{ids[place]} ({people[place]:,.0f})" for place in heavy[np.argsort(-people[heavy])])
            yield (
                f"Equal populations are impossible: a district should hold {ideal:,.0f} people, and these units alone "
                f"hold more: {named}. These are the best plans found."
            )
        elif worst > NOTABLE_SPREAD:
            yield (
                f"The best plans found have a population spread of up to {spread(worst)}. Units are never divided, "
                f"and the largest, {ids[people.argmax()]}, holds {percent(people.max() / ideal)} of a district. "
                "Smaller units would do better."
            )

    def fine_print(self, settings: Settings) -> Iterator[str]:
        yield (
            "This method guarantees nothing: every chance is an estimate, given ± one standard error. "
            "Drawing until a map pleases voids even those."
        )
        yield (
            f"Populations need not be equal: the classic plan’s spread is {spread(self.classic.spread)}. "
            "Districts for Congress are usually held to one person, which a slate can do."
        )


class Balanced(Method):
    title = "Populations within about 0.6%"
    summary = "Connected districts with a population spread of about 0.6%, and estimates in place of a guarantee"
    maps_called = "compact maps of nearly equal population"
    takes: ClassVar = {"psi": DEFAULT_PSI}
    curve_draws = 30

    def why_not(self, option: str) -> str | None:
        return {
            "delta_km": "The balanced method has no single δ, as districts differ in size. Use psi instead.",
            "sites": "The balanced method moves its centers, so it cannot keep sites. Use carve, shift or slate.",
        }.get(option)

    def check(self, settings: Settings) -> None:
        if settings.psi and settings.psi > MOST_PSI:
            raise InputError(f"The balanced method takes a ψ of at most {MOST_PSI}. Use a smaller one.")

    def base_key(self, settings: Settings) -> Hashable:
        return self.name, settings.k

    def find_base(self, units: Units, settings: Settings) -> Base:
        refuse_too_many_districts(units, settings.k)
        return BalancedBase(units, settings.k)

    def verify_record(self, settings: Settings, stored: Stored) -> None:
        if not stored.by_this_release:
            version = stored.version
            stored.checks.warnings.append(
                f"This balanced draw was made by FairDistrict {version}, and this is {__version__}. "
                f"If the plans differ, replay it with {version}."
            )

    def rebuild(self, units: Units, settings: Settings, stored: Stored) -> Base:
        centers, weights, radii = (
            np.array(stored.base[key], float) for key in ("centers_km", "weights_km2", "rms_radii_km")
        )
        k = settings.k
        shaped = (centers.shape, weights.shape, radii.shape) == ((k, 2), (k,), (k,))
        if not shaped or not np.isfinite(centers.sum() + weights.sum() + radii.sum()):
            raise ValueError("its base does not hold k centers")
        refuse_too_many_districts(units, k)
        return BalancedBase(units, k, Diagram(centers, weights, radii))

    def describe(self, settings: Settings) -> str:
        assert settings.psi is not None
        return f"ψ = {psi_text(settings.psi)}"
