"""Rules: the limits that every map of a slate keeps.

``file`` reads a rules file, and ``given`` turns its entries into rules, with what they need from ``sources``. A
``book`` holds them beside those that options set, and measures plans. For a search they fill in ``demands``.

To add a kind, subclass :class:`fairdistrict.methods.slate.rules.rule.Rule` in a new file, and give it a line in KINDS.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fairdistrict.methods.slate.rules.rule import Rule

KINDS = {
    "deviation": f"{__name__}.deviation:Deviation",
    "keep_whole": f"{__name__}.keep_whole:KeepWhole",
    "compact": f"{__name__}.compact:Compact",
    "move": f"{__name__}.move:Move",
    "apart": f"{__name__}.apart:Apart",
    "lock": f"{__name__}.lock:Lock",
    "seats": f"{__name__}.seats:Seats",
    "barrier": f"{__name__}.barrier:Barrier",
    "link": f"{__name__}.link:Link",
    "no_worse": f"{__name__}.no_worse:NoWorse",
    "walk_zone": f"{__name__}.walk_zone:WalkZone",
    "fill": f"{__name__}.fill:Fill",
    "balance": f"{__name__}.balance:Balance",
}
"""The kinds that a rules file may have, and where each one's class is."""


def rule_class(kind: str) -> "type[Rule]":
    return resolve_name(KINDS[kind])
