"""Whoever lives near a site goes to the nearest one."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fairdistrict.cluster.arrays import Bools, Ints
from fairdistrict.errors import listing
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.trips import Trips
from fairdistrict.geo.voronoi import components
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.methods.slate.rules.keys import Holds, Key
from fairdistrict.methods.slate.rules.rule import Limit, Rule
from fairdistrict.methods.slate.rules.trips import trips_of
from fairdistrict.methods.stored import TRIPS
from fairdistrict.wording import people, rounded_up

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.book import Rulebook

TIE = 1e-9
"""Sites whose trips differ by less than this share are equally near."""


class WalkZone(Rule):
    kind, title = "walk_zone", "A walk zone round each site"
    needs_sites = True
    keys = (Key("within", Holds.NUMBER, "How near, in the unit of the trips.", True),)

    def sentence(self, unit: str = "") -> str:
        within = float(f"{self.values['within']:.2g}")
        about = "" if within == self.values["within"] else "about "
        return f"Everyone whose trip to a site is at most {about}{within:,g}{unit} goes to their nearest site."

    def sentence_for(self, trips: Trips | None) -> str:
        return self.sentence(f" {trips.unit}" if trips else "")

    def _nearest(self, book: "Rulebook") -> tuple[Bools, Bools]:
        """Which units are in a walk zone, and for each unit which sites are its nearest."""
        trips = trips_of(book).values
        shortest = trips.min(axis=1)
        walks = (shortest <= self.values["within"]) & (self.units.population > 0)
        return walks, trips <= shortest[:, None] * (1 + TIE)

    def limits(self, book: "Rulebook") -> Iterator[Limit]:
        walks, is_nearest = self._nearest(book)
        walkers = np.flatnonzero(walks)

        def sent_away(plan: Plan) -> float:
            sites = plan.labels[walkers]
            return self.units.population[walkers[(sites < 0) | ~is_nearest[walkers, sites]]].sum()

        within = f"{self.values['within']:,g} {trips_of(book).unit}"
        title = f"people within {within} of a site who go to a farther one"
        yield Limit("sent_away", title, 0, sent_away, rests_on=(TRIPS,))

    def _sites(self, book: "Rulebook") -> Ints:
        """The site that each unit must go to, or −1."""
        walks, is_nearest = self._nearest(book)
        return np.where(walks & (is_nearest.sum(axis=1) == 1), is_nearest.argmax(axis=1), -1)

    def parts(self, book: "Rulebook", pairs: Ints) -> Bools:
        one, other = self._sites(book)[pairs.T]
        return (one >= 0) & (other >= 0) & (one != other)

    def shape(self, demands: Demands) -> None:
        walks, is_nearest = self._nearest(demands.book)
        demands.fixed[self] = self._sites(demands.book)
        demands.forbidden.append(walks[:, None] & ~is_nearest)

    def refuse_impossible(self, demands: Demands) -> None:
        trips, sites = trips_of(demands.book), demands.fixed[self]
        for site, name in enumerate(trips.sites.names):
            walkers = np.flatnonzero(sites == site)
            walkers = walkers[np.argsort(trips.values[walkers, site], kind="stable")]
            so_far = np.cumsum(self.units.population[walkers])
            too_many = walkers[so_far > demands.high[site] * (1 + 1e-10)]
            if len(too_many):
                raise self.refusal(
                    f"The walk zone of {name} holds {people(so_far[-1])}, and it has room for "
                    f"{demands.high[site]:,.0f}. {self._advice(trips.values[too_many, site].min())}, or more seats.",
                    *demands.bounded_by,
                )
            cut_off = self._cut_off(demands, site, walkers)
            if len(cut_off):
                raise self.refusal(
                    f"These units are nearest to {name}, but other walk zones or barriers cut them off from it: "
                    f"{listing(self.units.ids[cut_off])}. {self._advice(trips.values[cut_off, site].min())}, or a link."
                )

    def _cut_off(self, demands: Demands, site: int, walkers: Ints) -> Ints:
        """Those of a site's walkers, nearest first, who cannot be joined to the nearest of all."""
        nodes, fixed = demands.nodes, demands.fixed_nodes
        is_usable = (fixed < 0) | (fixed == site)
        is_usable[nodes.of_unit[walkers]] = True
        part = components(len(nodes), nodes.edges[is_usable[nodes.edges].all(axis=1)])[nodes.of_unit[walkers]]
        return walkers[part != part[:1]]

    @staticmethod
    def _advice(too_far: float) -> str:
        return f"It would take within = {max(rounded_up(too_far) - 0.002, 0):.10g} at the most"
