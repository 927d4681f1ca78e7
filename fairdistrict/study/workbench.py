"""One data set, and a bounded memory of what has been computed on it."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from fairdistrict.caching import Memory
from fairdistrict.cluster.arrays import Floats
from fairdistrict.cluster.solvers.lower_bound import lower_bound
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.units import Units
from fairdistrict.methods.bases import Base, find_base
from fairdistrict.methods.odds import Odds, Sample
from fairdistrict.methods.settings import BALANCED, DEFAULT_DRAWS, Settings
from fairdistrict.read.columns import named
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.read.roles.units import column_values
from fairdistrict.study.comparison import Comparison, draw


class Workbench:
    """Makes comparisons. A new seed reuses the probabilities, and a new ψ reuses the classic plan."""

    def __init__(self, units: Units) -> None:
        self.units = units
        size = 5 if len(units) < 60_000 else 2
        self._bases, self._samples, self._odds, self._communities, self._draws = (Memory(size) for _ in range(5))
        self.figures = Memory(400)
        """For small results that took long, such as the points of a trade-off curve."""

    def base(self, settings: Settings) -> Base:
        key = settings.sites or (settings.k, BALANCED if settings.method == BALANCED else settings.solver)
        return self._bases.recall(key, lambda: self._find_base(settings))

    def _find_base(self, settings: Settings) -> Base:
        """Every comparison needs the cells too, so another core finds them while the solver runs."""
        with ThreadPoolExecutor(1) as pool:
            if settings.method != BALANCED and settings.k <= len(self.units.places):
                pool.submit(lambda: self.units.cells)
            return find_base(self.units, settings)

    def odds(self, settings: Settings) -> Odds:
        base, key = self.base(settings), lottery_key(settings)
        sample = self._samples.recall(key, lambda: Sample(base, base.lottery(settings)))
        return self._odds.recall((key, settings.draws), lambda: Odds(sample, settings.draws))

    def communities(self, settings: Settings) -> Communities:
        """The data's own or, if it names none, the paper's balls of a quarter of the classic radius."""
        if grouping := self.units.grouping:
            return self._communities.recall(None, lambda: Communities(self.units, grouping))
        radius = self.base(settings).classic.radius / 4
        return self._communities.recall(radius, lambda: Communities.balls(self.units, radius))

    def lower_bound(self, settings: Settings) -> float:
        """Kilometers that no plan of k districts, with centers on inhabited units, goes below."""

        def prove() -> float:
            k = min(settings.k, len(self.units.places))
            return lower_bound(self.units.places.space, k, self.base(Settings(k)).classic.radius)

        return self.figures.recall(("lower bound", settings.k), prove)

    def compare(self, settings: Settings, given: GivenPlan | None = None) -> Comparison:
        tallies = tallies_of(self.units, settings.tally)
        odds = self.odds(settings)
        fair = self._draws.recall((lottery_key(settings), settings.seed), lambda: draw(odds.base, settings))
        return Comparison(settings, odds, self.communities(settings), fair, tallies, given)


def tallies_of(units: Units, wanted: Iterable[str]) -> dict[str, Floats]:
    columns = (named(list(units.attributes.columns), column, "--tally", units.source.name) for column in wanted)
    return {column: column_values(units, column) for column in columns}


def lottery_key(settings: Settings) -> Settings:
    """The settings without those that leave the lottery itself unchanged."""
    return replace(settings, seed="", draws=DEFAULT_DRAWS, tally=())
