"""An audit in plain words."""

from fairdistrict.errors import counted
from fairdistrict.study.audit import RARELY, standing
from fairdistrict.study.comparison import Comparison


def audit_sentences(comparison: Comparison) -> list[str]:
    if comparison.given is None:
        return []
    place = standing(comparison)
    plural, draws = comparison.communities.grouping.plural, place.draws
    rare = int(((comparison.pieces["audited"] > 1) & (comparison.community_chances < RARELY)).sum())
    return [
        f"This plan splits {place.splits:,} {plural}; {counted(len(draws), 'draw')} of the lottery split from "
        f"{draws.splits.min():,} to {draws.splits.max():,}, and {place.as_many_splits:,} of them split as many or "
        f"more. Of those that the plan splits, {rare:,} have {'an exact' if comparison.odds.exact else 'an estimated'} "
        f"chance of a split below {RARELY:.0%} under the lottery."
    ]


def audit_caveats(comparison: Comparison) -> list[str]:
    """The warnings that come before all others."""
    return []
