"""Each site stands in its own zone: the zone holds the unit at the site, or else the nearest free one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from fairdistrict.cluster.arrays import Bools, Ints
from fairdistrict.cluster.partition.slate import Problem
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plane import around
from fairdistrict.geo.trips import Sites
from fairdistrict.geo.units import Units
from fairdistrict.methods.slate.nodes import Nodes
from fairdistrict.methods.slate.numbering import unmatched_names
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.methods.stored import BORDERS, CURRENT, RELEASE, RULES, TRIPS

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook

AT_THE_UNIT_KM = 1e-3


class Pins(Rule):
    kind, title = "site", "Sites outside their zones"

    def sentence(self) -> str:
        return "Each site stands in its own zone."

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        held, sites = self.units_held(book.demands), np.arange(book.k)
        yield Limit(
            "sites_outside",
            "sites outside their own zones",
            0,
            lambda plan: np.count_nonzero(plan.labels[held] != sites),
            fault="a site outside its own zone",
            rests_on=(BORDERS, CURRENT, RELEASE, RULES, TRIPS),
        )

    @staticmethod
    def units_held(demands: Demands) -> Ints:
        """For each site, the unit that its zone must hold."""
        assert demands.book.trips is not None
        allowed, sites = np.isfinite(demands.node_trips), demands.book.trips.sites
        try:
            return _pin_sites(demands.nodes, sites, allowed)[0]
        except InputError:
            # Maps that were read are judged, not refused, so a site that nobody may go to still gets its nearest unit.
            return _pin_sites(demands.nodes, sites, np.ones_like(allowed))[0]

    def refuse_impossible(self, demands: Demands) -> None:
        k, places = demands.book.k, len(self.units.places)
        if k > places:
            raise InputError(
                f"The units are too coarse: {k:,} sites have only {counted(places, 'inhabited place')} to share, and "
                "each needs its own. Use smaller units, or fewer sites."
            )

    def on_nodes(self, problem: Problem, demands: Demands, warnings: list[str]) -> Problem:
        assert demands.book.trips is not None
        held, displaced = _pin_sites(demands.nodes, demands.book.trips.sites, np.isfinite(demands.node_trips))
        warnings += displaced
        fixed = np.full(problem.size, -1) if problem.fixed is None else problem.fixed.copy()
        fixed[demands.nodes.of_unit[held]] = np.arange(problem.k)
        return replace(problem, fixed=fixed)

    def caveats(self, book: "Rulebook") -> Iterator[str]:
        assert book.trips is not None
        for plan in dict.fromkeys([book.current, book.today]):
            if plan is not None:
                yield from unmatched_names(plan, book.trips.sites)


def _pin_sites(nodes: Nodes, sites: Sites, allowed: Bools) -> tuple[Ints, list[str]]:
    """For each site a unit that its zone must hold, each of another node; and warnings of sites that were displaced.

    ``allowed`` says which nodes may go to which sites, shape (nodes, sites).
    """
    at_site = _units_at(nodes.units, sites)
    own = np.where(at_site >= 0, nodes.of_unit[at_site], -1)
    points = nodes.units.plane.project(np.column_stack([sites.lon, sites.lat]))
    km = np.array([np.hypot(*(nodes.points - point).T) for point in points])
    # Keeping a site's own node outweighs any distance, so that no site is displaced to make way for another.
    inside = np.flatnonzero(own >= 0)
    km[inside, own[inside]] -= len(sites) * (km.max() + 1)
    km[~allowed.T] = np.inf
    try:
        pins = linear_sum_assignment(km)[1]
    except ValueError:
        counts = allowed.sum(axis=0)
        scarce = np.array(sites.names)[counts == counts.min()]
        raise InputError(
            f"Each site needs an inhabited unit of its own, but too few can go to {listing(scarce)}. "
            "Add their trips, allow a longer --max-trip, or remove those sites."
        ) from None

    is_shared = np.isin(own, pins)
    causes = {
        "outside the area": own < 0,
        "in the same unit as another site": (own != pins) & is_shared,
        "in a unit that cannot travel there": (own != pins) & (own >= 0) & ~is_shared,
    }
    warnings = []
    for cause, displaced in causes.items():
        pairs = [
            f"{sites.names[site]} ({nodes.units.ids[nodes.unit[pins[site]]]})" for site in np.flatnonzero(displaced)
        ]
        if pairs:
            warnings.append(
                f"The zone of a site that lies {cause} is pinned to the nearest free unit instead: {listing(pairs)}."
            )
    return np.where(pins == own, at_site, nodes.unit[pins]), warnings


def _units_at(units: Units, sites: Sites) -> Ints:
    """The unit whose area holds each site, or -1. It may be uninhabited, as a school's grounds often are."""
    cells = units.cells
    lon = around(np.array(sites.lon), cells.middle_longitude)
    site, cell = shapely.STRtree(cells.shapes).query(shapely.points(lon, sites.lat), predicate="intersects")
    first_cell = np.full(len(sites), len(cells.shapes))
    np.minimum.at(first_cell, site, cell)
    own = np.append(cells.unit, -1)[first_cell]
    if units.polygons is None:
        # A site at an uninhabited point may be on the very border of several cells, and goes where that unit goes.
        for site, point in enumerate(units.plane.project(np.column_stack([sites.lon, sites.lat]))):
            km = np.hypot(*(units.points - point).T)
            if km.min() < AT_THE_UNIT_KM:
                own[site] = km.argmin()
    return own
