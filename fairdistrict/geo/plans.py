"""A plan: the district of every unit."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints, sums_by
from fairdistrict.cluster.extent import best_member
from fairdistrict.cluster.groups import Groups
from fairdistrict.geo.shapes import dissolve
from fairdistrict.geo.units import Units
from fairdistrict.geo.voronoi import components

UNASSIGNED = -1


@dataclass(frozen=True, eq=False)
class Plan:
    """``labels`` gives each unit a position in ``districts``, or UNASSIGNED. Arrays below have one entry a district."""

    units: Units
    labels: Ints
    districts: Sequence[int] | Sequence[str]
    """What the output files call each district: numbers from 1, or an audited plan's own labels."""
    names: Sequence[str] | None = None
    """The sites' names, where districts belong to fixed sites."""
    known_radii: Floats | None = None
    """Radii from given centers. Otherwise each district is measured from its best member."""
    seats: Floats | None = None
    """Each district's, if not one. Deviations and the spread are then for each seat."""
    links: Ints | None = None
    """Further pairs of cells that count as touching, such as the ends of a bridge."""

    @property
    def k(self) -> int:
        return len(self.districts)

    @property
    def titles(self) -> list[str]:
        return list(self.names or (f"District {district}" for district in self.districts))

    @cached_property
    def place_labels(self) -> Ints:
        return self.labels[self.units.places.unit]

    @cached_property
    def cell_labels(self) -> Ints:
        return self.labels[self.units.cells.unit]

    @cached_property
    def sha256(self) -> str:
        return plan_hashes(self.units, self.labels[None])[0]

    def total(self, values: Floats) -> Floats:
        """The sum of the units' values in each district."""
        return sums_by(self.labels + 1, values, self.k + 1)[1:]

    @cached_property
    def population(self) -> Floats:
        return self.total(self.units.population)

    @property
    def drawn(self) -> int:
        """How many districts have anyone in them."""
        return int(np.count_nonzero(self.population))

    @property
    def deviation(self) -> Floats:
        """From an equal share of the people assigned, who are not everyone if the plan covers only a part."""
        return self.people_a_seat / self.ideal - 1

    @property
    def people_a_seat(self) -> Floats:
        return self.population if self.seats is None else self.population / self.seats

    @property
    def ideal(self) -> float:
        return float(self.population.mean() if self.seats is None else self.population.sum() / self.seats.sum())

    @property
    def spread(self) -> float:
        """(largest − smallest) / ideal, where an empty district counts as 0."""
        return float(np.ptp(self.people_a_seat) / self.ideal)

    @cached_property
    def radii(self) -> Floats:
        """Kilometers; NaN for an empty district."""
        if self.known_radii is not None:
            return np.where(self.population > 0, self.known_radii, np.nan)
        inhabited, places = self.units.inhabited, self.units.places
        members = Groups.from_labels(self.labels[inhabited], self.k)
        return np.array(
            [best_member(places.space, places.of_unit[inhabited[rows]])[1] if len(rows) else np.nan for rows in members]
        )

    @property
    def radius(self) -> float:
        return float(np.nanmax(self.radii))

    @cached_property
    def parts(self) -> Ints:
        """Connected pieces, where contiguity may cross water."""
        labels, edges = self.cell_labels, self.units.cells.contiguity
        edges = edges if self.links is None else np.vstack([edges, self.links])
        part = components(len(labels), edges[labels[edges[:, 0]] == labels[edges[:, 1]]])
        label_of_part = np.empty(part.max() + 1, np.intp)
        label_of_part[part] = labels
        parts = np.bincount(label_of_part + 1, minlength=self.k + 1)[1:]
        return np.maximum(parts, self.population > 0)

    @cached_property
    def shapes(self) -> list[shapely.Geometry]:
        """Longitude and latitude. An empty district's shape is empty."""
        return [dissolve(self.units.cells.shapes[rows]) for rows in Groups.from_labels(self.cell_labels, self.k)]


def plan_hashes(units: Units, plans: Ints) -> list[str]:
    """For each row of labels, the SHA-256 of the JSON list of [id, district], where 0 is no district.

    Stored records rely on it never changing. The ids' part of the text is the same for every plan, so it is made once.
    """
    parts = np.empty(2 * len(units), dtype=object)
    parts[0::2] = [f"[{json.dumps(unit)}," for unit in units.ids]
    endings = np.array([f"{district}]," for district in range(int(plans.max()) + 2)], dtype=object)
    hashes = []
    for labels in plans:
        parts[1::2] = endings[labels + 1]
        pairs = "".join(parts.tolist()).removesuffix(",")
        hashes.append(hashlib.sha256(f"[{pairs}]".encode()).hexdigest())
    return hashes
