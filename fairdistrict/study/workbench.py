"""One data set, and a bounded memory of what has been computed on it."""

from collections.abc import Iterable
from dataclasses import replace

from fairdistrict.caching import Memory
from fairdistrict.cluster.arrays import Floats
from fairdistrict.cluster.solvers.lower_bound import lower_bound
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.units import Units
from fairdistrict.methods.method import Base
from fairdistrict.methods.odds import Odds
from fairdistrict.methods.settings import Settings
from fairdistrict.options.option import Decides
from fairdistrict.read.columns import named
from fairdistrict.read.roles.plans import GivenPlan
from fairdistrict.read.roles.units import column_values
from fairdistrict.scores import Electorate, read_electorate
from fairdistrict.study.comparison import Comparison


class Workbench:
    """Makes comparisons. A new seed reuses the probabilities, and a new ψ or strike reuses the base."""

    def __init__(self, units: Units) -> None:
        self.units = units
        size = 5 if len(units) < 60_000 else 2
        self._bases, self._samples, self._odds, self._draws = (Memory(size) for _ in range(4))
        self._communities, self._electorates = Memory(size), Memory(size)
        self.figures = Memory(400)
        """For small results that took long, such as the points of a trade-off curve."""

    def base(self, settings: Settings) -> Base:
        method = settings.algorithm
        found = self._bases.recall(method.base_key(settings), lambda: method.find_base(self.units, settings))
        return found.for_settings(settings)

    def adopt(self, settings: Settings, base: Base) -> None:
        """Use this base for these settings, and look for none."""
        self._bases.recall(settings.algorithm.base_key(settings), lambda: base)

    def odds(self, settings: Settings) -> Odds:
        key = settings.key(Decides.LOTTERY)
        sample = self._samples.recall(key, lambda: self.base(settings).sample(settings))
        return self._odds.recall((key, settings.draws), lambda: settings.algorithm.odds(sample, settings.draws))

    def communities(self, settings: Settings) -> Communities:
        """The data's own or, if it names none, the paper's balls."""
        grouping = self.units.grouping
        if grouping:
            return self._communities.recall(None, lambda: Communities(self.units, grouping))
        radius = self.base(settings).ball_radius
        return self._communities.recall(radius, lambda: Communities.balls(self.units, radius))

    def electorate(self, settings: Settings) -> Electorate:
        columns = settings.votes, settings.group
        return self._electorates.recall(columns, lambda: read_electorate(self.units, *columns))

    def lower_bound(self, settings: Settings) -> float:
        """Kilometers that no plan of k districts, with centers on inhabited units, goes below."""

        def prove() -> float:
            k = min(settings.k, len(self.units.places))
            return lower_bound(self.units.places.space, k, self.base(Settings(k)).classic.radius)

        return self.figures.recall(("lower bound", settings.k), prove)

    def compare(self, settings: Settings, given: GivenPlan | None = None) -> Comparison:
        # Columns first, so that a misspelled one is refused before any long search.
        tallies, electorate = tallies_of(self.units, settings.tally), self.electorate(settings)
        odds = self.odds(settings)
        fair = self._draws.recall(settings.key(Decides.DRAW), lambda: odds.base.draw(settings))
        given = given and replace(given, plan=odds.base.judged(given.plan))
        return Comparison(settings, odds, self.communities(settings), fair, tallies, electorate, given)


def tallies_of(units: Units, wanted: Iterable[str]) -> dict[str, Floats]:
    columns = (named(list(units.attributes.columns), column, "--tally", units.source.name) for column in wanted)
    return {column: column_values(units, column) for column in columns}
