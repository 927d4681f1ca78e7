"""The classic plan beside one draw of its lottery and, in an audit, beside a plan that someone else drew."""

from dataclasses import dataclass

import numpy as np

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.lotteries.tickets import ticket_from_seed
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.bases import Base
from fairdistrict.methods.odds import Odds
from fairdistrict.methods.settings import Settings
from fairdistrict.read.roles.plans import GivenPlan


def draw(base: Base, settings: Settings) -> Plan:
    """The fair plan that the seed picks."""
    return base.plan(base.lottery(settings).draw(ticket_from_seed(settings.seed, base.k)[None])[0])


@dataclass(frozen=True, eq=False)
class Comparison:
    settings: Settings
    odds: Odds
    communities: Communities
    fair: Plan
    tallies: dict[str, Floats]
    given: GivenPlan | None = None

    @property
    def base(self) -> Base:
        return self.odds.base

    @property
    def units(self) -> Units:
        return self.base.units

    @property
    def classic(self) -> Plan:
        return self.base.classic

    @property
    def plans(self) -> dict[str, Plan]:
        return {"classic": self.classic, "fair": self.fair} | ({"audited": self.given.plan} if self.given else {})

    @property
    def fixed_name(self) -> str:
        """The plan that the lottery is held against."""
        return "audited" if self.given else "classic"

    @property
    def fixed(self) -> Plan:
        return self.plans[self.fixed_name]

    @cached_property
    def pieces(self) -> dict[str, Ints]:
        """For each plan, how many districts each community meets."""
        return {name: self.communities.pieces(plan.labels) for name, plan in self.plans.items()}

    @cached_property
    def community_chances(self) -> Floats:
        return self.odds.communities(self.communities)

    @property
    def expected_splits(self) -> float:
        return float(np.nansum(self.community_chances))

    def risk(self, plan: Plan | None = None) -> Floats:
        """Each unit's separation risk: under a fixed plan, or else under the lottery."""
        return self.units.neighbors.risk(self._pair_chances(plan))[self.units.places.of_unit]

    def worst_close_pair(self, plan: Plan | None = None) -> float:
        """The greatest chance that two close neighbors are separated."""
        return self.units.neighbors.worst_close(self._pair_chances(plan))

    def _pair_chances(self, plan: Plan | None) -> Floats:
        return self.odds.neighbors if plan is None else self.units.neighbors.parted(plan.place_labels)
