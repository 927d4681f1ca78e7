"""Water, lines or a border that no district may hold together across."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Bools, Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.geo.voronoi import components, distinct_edges, is_among
from fairdistrict.methods.slate.rules.keys import OF_A_FILE, Holds, Key, positions_of
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.methods.slate.rules.sources import rows_of
from fairdistrict.methods.stored import BORDERS

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook
    from fairdistrict.methods.slate.rules.sources import Sources

NUDGE_KM = np.array([1.1e-6, 1.7e-6])
"""A unit whose point lies right on a line is moved by a millimeter, so that it is on one side of it."""


class Barrier(Rule):
    kind, title = "barrier", "Not across water or a line"
    keys = (
        Key("water", Holds.FLAG, "Whether open water is the barrier."),
        Key("lines", Holds.FILE, "In place of water, a file of lines, such as highways or ridges."),
        Key("by", Holds.COLUMN_OR_FILE, "In place of either, communities whose border is the barrier."),
        Key("between", Holds.TWO_SETS_OF_COMMUNITIES, "With by, the communities on one side and on the other."),
        *OF_A_FILE,
    )

    @classmethod
    def read(cls, values: Mapping[str, Any], sources: "Sources") -> dict[str, Any]:
        ways = [key for key in ("water", "lines", "by") if values.get(key)]
        if len(ways) != 1 or ("by" in values) != ("between" in values):
            raise InputError('Give one of: water = true; lines = "FILE"; or by with between = [["A"], ["B"]].')
        units = sources.units
        if values.get("water"):
            columns, barred = list(units.water.columns), _across_water(units)
        elif "lines" in values:
            file_name, lines = sources.lines(values, "lines")
            columns, barred = [file_name], _across_lines(units, lines)
        else:
            layer = sources.layer(values, "by")
            columns, barred = [layer["name"]], _across_border(units, layer, values["between"])
        if not len(barred):
            sources.warnings.append("It lies between no two neighbors, so it bars nothing. Check that this is meant.")
        pairs = units.cells.unit[units.cells.contiguity[barred]]
        return {"columns": columns, "pairs": units.ids[pairs].tolist()}

    @cached_property
    def barred(self) -> Ints:
        """For water, the narrowest crossing comes first."""
        return rows_of(self.units, [unit for pair in self.facts["pairs"] for unit in pair]).reshape(-1, 2)

    def exceptions(self, book: "Rulebook") -> Ints:
        """A land mass with no other way out keeps its shortest crossing."""
        if not self.values.get("water"):
            return super().exceptions(book)
        cells = self.units.cells
        land_mass = components(len(cells.unit), book.touching[~book.is_barred(self)])
        others = np.vstack([np.empty((0, 2), np.intp), *(rule.barred for rule in book.rules if rule is not self)])
        is_free = ~is_among(np.sort(self.barred), distinct_edges(others))
        crossings = np.vstack([self.barred[is_free], self.barred[~is_free]])
        joined = DisjointSet(np.unique(land_mass))
        return crossings[[joined.merge(*ends) for ends in land_mass[cells.of_unit[crossings]]]]

    def caveats(self, book: "Rulebook") -> Iterator[str]:
        kept = self.exceptions(book)
        if len(kept):
            crossings = listing(f"{one} to {other}" for one, other in self.units.ids[kept])
            yield (
                f"Land with no other way out keeps its shortest crossing in spite of {self.called}. That leaves "
                f"{counted(len(kept), 'crossing')} open: {crossings}. To choose another, add a link."
            )

    def sentence(self) -> str:
        if self.values.get("water"):
            barrier = "open water, but where land has no other way out"
        elif "lines" in self.values:
            barrier = f"the lines of {self.facts['columns'][0]}"
        else:
            barrier = f"a named border between communities of {self.facts['columns'][0]}"
        return f"No district holds together only across {barrier}."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        without, with_it = book.touching[book.is_open], book.touching[book.is_open | book.closed_by(self)]

        def held_across(plan: Plan) -> int:
            return int((_inhabited_parts(plan, without) > _inhabited_parts(plan, with_it)).sum())

        title = "districts that hold together only across it"
        yield Limit("held_across", title, 0, held_across, rests_on=(BORDERS,))

    def parts(self, book: "Rulebook", pairs: Ints) -> Bools:
        return is_among(np.sort(self.units.cells.of_unit[pairs]), book.touching[book.closed_by(self)])


def _inhabited_parts(plan: Plan, touching: Ints) -> Ints:
    labels, cells = plan.cell_labels, plan.units.cells
    part = components(len(labels), touching[labels[touching[:, 0]] == labels[touching[:, 1]]])
    inhabited = cells.of_unit[plan.units.inhabited]
    examples = inhabited[np.unique(part[inhabited], return_index=True)[1]]
    return np.bincount(labels[examples] + 1, minlength=plan.k + 1)[1:]


def _across_water(units: Units) -> Ints:
    """Positions in units.cells.contiguity, the narrowest crossing first."""
    if not units.water.known:
        raise InputError(
            "Nothing says where the water is: the data is outside the United States, and has no column of water "
            'areas. Give the shores or channels as lines = "FILE".'
        )
    crossings = np.flatnonzero(units.water.crosses)
    return crossings[np.argsort(units.water.width[crossings], kind="stable")]


def _across_lines(units: Units, lines: np.ndarray) -> Ints:
    """Those pairs whose points have a line between them."""
    cells = units.cells
    ways = shapely.linestrings(units.points[cells.unit[cells.contiguity]] + NUDGE_KM)
    flat = shapely.transform(lines, units.plane.project)
    return np.unique(shapely.STRtree(ways).query(flat, predicate="intersects")[1])


def _across_border(units: Units, layer: Mapping[str, Any], between: list[list[str]]) -> Ints:
    sides = np.zeros((2, len(units)), bool)
    for side, names in zip(sides, between, strict=True):
        for community in positions_of(names, layer["names"], f"{layer['noun']} called"):
            side[rows_of(units, layer["members"][community])] = True
    if (sides[0] & sides[1]).any():
        raise InputError(f"These units are on both sides: {listing(units.ids[sides[0] & sides[1]])}. Choose one.")
    one, other = units.cells.unit[units.cells.contiguity.T]
    return np.flatnonzero(sides[0, one] & sides[1, other] | sides[1, one] & sides[0, other])
