"""A base is all that a draw starts from: the classic plan, and the way to a lottery round it."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.extent import largest_radii
from fairdistrict.cluster.lotteries import LOTTERIES
from fairdistrict.cluster.lotteries.lottery import Lottery
from fairdistrict.cluster.partition.balanced import Balanced, Diagram, Territory, classic_diagram
from fairdistrict.cluster.partition.rounding import Graph
from fairdistrict.cluster.solvers import solve
from fairdistrict.cluster.spaces import GreatCircle
from fairdistrict.errors import InputError, counted
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.sites import Sites
from fairdistrict.geo.units import Units
from fairdistrict.geo.voronoi import distinct_edges
from fairdistrict.methods.settings import BALANCED, Settings


class Base(ABC):
    units: Units
    k: int

    @property
    @abstractmethod
    def classic(self) -> Plan: ...

    @property
    @abstractmethod
    def centers(self) -> list[str]:
        """In district order: the centers' ids, or the sites' names."""

    @abstractmethod
    def plan(self, place_labels: Ints) -> Plan:
        """The plan of one draw."""

    @abstractmethod
    def lottery(self, settings: Settings) -> Lottery | Balanced: ...

    @abstractmethod
    def record(self, settings: Settings) -> dict[str, Any]:
        """The ``base`` of summary.json."""

    def largest_radii(self, plans: Ints) -> Floats:
        """Each draw's ``radius``, for many draws at once."""
        return largest_radii(self.units.places.space, plans)


class KCenterBase(Base):
    """Centers among the places, or fixed sites."""

    def __init__(self, units: Units, clustering: Clustering, sites: Sites | None = None) -> None:
        self.units, self.clustering, self.sites, self.k = units, clustering, sites, clustering.k

    @classmethod
    def at_sites(cls, units: Units, sites: Sites) -> "KCenterBase":
        places = len(units.places)
        space = GreatCircle.from_degrees(*np.vstack([units.places.degrees, np.column_stack([sites.lon, sites.lat])]).T)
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
        if self.clustering.radius == 0:
            return LOTTERIES[settings.method](self.clustering, 0.0)
        delta = settings.delta_km if settings.psi is None else settings.psi * self.clustering.radius
        return LOTTERIES[settings.method](self.clustering, delta or 0.0)

    def record(self, settings: Settings) -> dict[str, Any]:
        record: dict[str, Any] = {
            "centers": self.centers,
            "radii_km": self.clustering.radii.round(6).tolist(),
            "delta_km": round(self.lottery(settings).delta, 6),
        }
        if self.sites:
            record["sites"] = [list(point) for point in zip(self.sites.lon, self.sites.lat, strict=True)]
        return record

    def largest_radii(self, plans: Ints) -> Floats:
        if self.sites:
            return np.array([self._radii_from_centers(plan).max() for plan in plans])
        return super().largest_radii(plans)

    def _plan(self, place_labels: Ints, radii: Floats | None) -> Plan:
        labels = place_labels.astype(np.intp)[self.units.places.of_unit]
        return Plan(self.units, labels, range(1, self.k + 1), self.sites.names if self.sites else None, radii)

    def _radii_from_centers(self, labels: Ints) -> Floats:
        space, radii = self.clustering.space, np.zeros(self.k)
        assert isinstance(space, GreatCircle)
        np.maximum.at(radii, labels, space.paired(np.arange(len(labels)), self.clustering.centers[labels]))
        return radii


class BalancedBase(Base):
    """An equal-population power diagram: the recorded one, or else a new one."""

    def __init__(self, units: Units, k: int, diagram: Diagram | None = None) -> None:
        self.units, self.k = units, k
        places, cells = units.places, units.cells
        anchors = cells.anchors(places, units.inhabited, units.points)
        self._place_of_unit = anchors[cells.of_unit]
        graph = Graph(len(places), distinct_edges(anchors[cells.contiguity]))
        self.territory = Territory(units.points[places.unit], places.population, graph, k)
        self.diagram = diagram or classic_diagram(self.territory)

    @cached_property
    def classic(self) -> Plan:
        return self.plan(self.territory.plan(self.diagram.centers, self.diagram.weights))

    @property
    def centers(self) -> list[str]:
        return self.units.ids[self.units.places.unit[self.territory.nearest(self.diagram.centers)]].tolist()

    def plan(self, place_labels: Ints) -> Plan:
        return Plan(self.units, place_labels.astype(np.intp)[self._place_of_unit], range(1, self.k + 1))

    def lottery(self, settings: Settings) -> Balanced:
        assert settings.psi is not None
        return Balanced(self.territory, self.diagram, settings.psi)

    def record(self, settings: Settings) -> dict[str, Any]:
        return {
            "centers": self.centers,
            "plane": [self.units.plane.lon, self.units.plane.lat],
            "centers_km": self.diagram.centers.tolist(),
            "weights_km2": self.diagram.weights.tolist(),
            "rms_radii_km": self.diagram.rms_radii.tolist(),
        }


def find_base(units: Units, settings: Settings) -> Base:
    if settings.sites:
        return KCenterBase.at_sites(units, settings.sites)
    places = len(units.places)
    if settings.k > places:
        raise InputError(
            f"k = {settings.k} is more than the {counted(places, 'distinct inhabited place')} in this data. "
            f"Choose a k of at most {places:,}."
        )
    if settings.method == BALANCED:
        return BalancedBase(units, settings.k)
    return KCenterBase(units, solve(units.places.space, settings.k, settings.solver))
