"""The unit at each site, which that site's zone must hold, and the sites that today's zones belong to."""

import unicodedata

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from fairdistrict.cluster.arrays import Bools, Ints
from fairdistrict.errors import InputError, counted, listing
from fairdistrict.geo.plane import around
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Sites
from fairdistrict.geo.units import Units
from fairdistrict.methods.slate.problem import Nodes

AT_THE_UNIT_KM = 1e-3


def pin_sites(nodes: Nodes, sites: Sites, allowed: Bools) -> tuple[Ints, list[str]]:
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


def sites_today(current: Plan, sites: Sites) -> Ints:
    """For each district of today's plan, the site of that name, or -1. Case and spacing count only if they must."""
    exact = {name: site for site, name in enumerate(sites.names)}
    loose = {_loosely(name): site for name, site in exact.items()}
    if len(loose) < len(exact):
        loose = {}
    names = map(str, current.names or current.districts)
    return np.array([exact.get(name, loose.get(_loosely(name), -1)) for name in names], np.intp)


def units_sites_today(current: Plan, sites: Sites) -> Ints:
    """Each unit's site today, or -1."""
    return np.append(sites_today(current, sites), -1)[current.labels]


def unmatched_names(current: Plan, sites: Sites) -> list[str]:
    """Warnings of the names on either side that have no match, since a misspelled school looks like a closed one."""
    matches = sites_today(current, sites)
    warnings = []
    closed = np.flatnonzero(matches < 0)
    if len(closed):
        names = current.names or current.districts
        warnings.append(
            f"The current plan names {counted(len(closed), 'zone')} with no site, so the "
            f"{current.population[closed].sum():,.0f} people there must move: "
            f"{listing((names[zone] for zone in closed.tolist()), 12)}. If a site is not closed, check its spelling."
        )
    new = np.setdiff1d(np.arange(len(sites)), matches)
    if len(new):
        warnings.append(
            f"The current plan has no zone for {listing((sites.names[site] for site in new), 12)}. "
            "If a site is not new, check its spelling."
        )
    return warnings


def _loosely(name: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removeprefix("'")
    return text.lstrip("0") if text.isdigit() else text
