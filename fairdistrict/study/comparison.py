"""The classic plan beside one draw of its lottery and, in an audit, beside a plan that someone else drew."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.caching import cached_property
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.errors import InputError
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base
from fairdistrict.methods.odds import Odds
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.slate import Slate
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.scores import Electorate, score_plans


@dataclass(frozen=True, eq=False)
class Comparison:
    settings: Settings
    odds: Odds
    communities: Communities
    fair: Plan
    tallies: dict[str, Floats]
    electorate: Electorate
    given: GivenPlan | None = None
    commitment: Mapping[str, Any] | None = None
    """The record that this draw started from, whose base and settings its own record repeats."""
    shown: int | None = None
    """Where one map of a slate is shown by itself, as ``fair``, its number. It was not drawn."""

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
    def current(self) -> Plan | None:
        """The plan that a slate stays close to."""
        return self._judged.get("current")

    @property
    def today(self) -> Plan | None:
        """The map in force. With a current plan alone, that is it."""
        return self._judged.get("today") or self.current

    @cached_property
    def _judged(self) -> dict[str, Plan]:
        given = {"current": self.settings.current, "today": self.settings.today}
        return {name: self.base.judged(each.plan) for name, each in given.items() if each}

    @property
    def others(self) -> dict[str, Plan]:
        """By name, the plans that stand beside ``plans``: "current" and "today", as far as they were given."""
        return self._judged

    def showing(self, number: int) -> "Comparison":
        """With any one map of the slate in the place of the fair plan, struck or not."""
        if self.slate is None or not 1 <= number <= len(self.slate.maps):
            choice = f"a number from 1 to {len(self.slate.maps):,}" if self.slate else "the record of a slate"
            raise InputError(f"There is no map {number} to show. Give {choice}.")
        return replace(self, fair=self.slate.maps.plan(number), shown=number)

    @property
    def fixed_name(self) -> str:
        """The plan that the lottery is held against."""
        return "audited" if self.given else "classic"

    @property
    def fixed(self) -> Plan:
        return self.plans[self.fixed_name]

    @property
    def is_example(self) -> bool:
        """In a commitment nothing has been drawn yet, and ``fair`` only shows what a draw may look like."""
        return self.settings.is_commitment or self.shown is not None

    @property
    def slate(self) -> Slate | None:
        """The list of all possible outcomes, where the lottery has one."""
        return self.base.slate

    @property
    def fair_number(self) -> int | None:
        """Which map of the slate ``fair`` is."""
        return self.shown or self.drawn_number

    @property
    def drawn_number(self) -> int | None:
        """Which map the seed or the pick gives. In a commitment that is only an example."""
        return self.slate.drawn(self.settings.drawing_seed, self.settings.pick) if self.slate else None

    @cached_property
    def before_strikes(self) -> "Comparison":
        if not self.settings.strike:
            return self
        settings = replace(self.settings, strike=())
        odds = settings.algorithm.odds(self.base.for_settings(settings).sample(settings), settings.draws)
        return replace(self, settings=settings, odds=odds)

    @cached_property
    def pieces(self) -> dict[str, Ints]:
        """For each plan, how many districts each community meets."""
        return {name: self.communities.pieces(plan.labels) for name, plan in self.plans.items()}

    @cached_property
    def community_chances(self) -> Floats:
        return self.odds.communities(self.communities)

    @property
    def expected_splits(self) -> float:
        # Rounded, so that a sum of counted chances prints just as the mean of the maps' counts does.
        return round(float(np.nansum(self.community_chances)), 10)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The columns of scores.csv, with a row for each plan, by name, and for the ``others``."""
        plans = self.plans | self.others
        rows = [
            score_plans(
                self.units, plan.labels[None].astype(np.int16), plan.k, self.communities, self.electorate, plan.seats
            )
            for plan in plans.values()
        ]
        return pd.concat(rows).set_axis(pd.Index(list(plans), name="plan"))

    @property
    def draw_scores(self) -> pd.DataFrame:
        """The same columns, with a row for each sampled draw, or for each map that is in the draw."""
        return self.odds.scores(self.communities, self.electorate)

    def risk(self, plan: Plan | None = None) -> Floats:
        """Each unit's separation risk: under a fixed plan, or else under the lottery."""
        return self.units.neighbors.risk(self._pair_chances(plan))[self.units.places.of_unit]

    def worst_close_pair(self, plan: Plan | None = None) -> float:
        """The greatest chance that two close neighbors are separated."""
        return self.units.neighbors.worst_close(self._pair_chances(plan))

    def _pair_chances(self, plan: Plan | None) -> Floats:
        return self.odds.neighbors if plan is None else self.units.neighbors.parted(plan.place_labels)
