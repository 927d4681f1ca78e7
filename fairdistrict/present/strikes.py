"""What strikes do, as a sentence and two small tables."""

import numpy as np

from fairdistrict.present import slate
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import outlook, slate_of
from fairdistrict.wording import percent

RISERS = 5


def summary(comparison: Comparison) -> str:
    if slate_of(comparison).struck:
        return slate.strikes(comparison)[0]
    return "No map is struck. Whoever strikes maps changes the odds, so give each side the same number of strikes."


def effects(comparison: Comparison) -> list[tuple[str, str, str]]:
    """Each worst chance and mean score, before and after."""
    rows = slate.strike_effects(comparison, outlook(comparison.before_strikes), outlook(comparison))
    return [(title[0].upper() + title[1:], was, now) for title, was, now in rows]


def risers(comparison: Comparison) -> list[tuple[str, str, str]]:
    """The communities whose chance of a split rises most, before and after. Of equals, the most populous come first."""
    before, communities = comparison.before_strikes, comparison.communities
    rise = np.nan_to_num(comparison.community_chances - before.community_chances).round(12)
    rows = np.lexsort([-communities.population, -rise])[:RISERS]
    return [(communities.names[row], _count(before, row), _count(comparison, row)) for row in rows if rise[row] > 0]


def _count(comparison: Comparison, community: int) -> str:
    chance, maps = comparison.community_chances[community], comparison.odds.draws
    return f"{round(chance * maps):,} of {maps:,} ({percent(chance)})"
