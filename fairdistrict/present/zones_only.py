"""The words that go with a result whose homes are private. None of them can hold a unit's id or place."""

from fairdistrict.errors import counted, listing
from fairdistrict.geo.blurring import LEAST_HOMES
from fairdistrict.methods.slate.base import FEW_MAPS
from fairdistrict.present import slate
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.zones_only import ZonesOnly
from fairdistrict.wording import percent

KEEP_THE_FULL_RESULT = (
    "These files hold no home’s district, so nobody can be assigned, and no slate drawn from, with them alone. "
    "Keep a full result too, in a private folder: the same run without --zones-only gives the same base_sha256."
)
DISTANCES_IN_BASE = (
    "The base of this method holds each site’s exact distance to its farthest home, and must be published as it is. "
    "With a list of addresses, that can identify one home for each site. A slate’s base holds no distance."
)


def blurring_note(private: ZonesOnly) -> str:
    return (
        f"The homes are private, so the zones are blurred: they are drawn from squares that each hold at least "
        f"{LEAST_HOMES} homes. Of the people, {percent(private.share_shown_rightly)} live inside the shape of their "
        f"own zone in the fair map. The shapes assign nobody: near a border, ask whoever published them."
    )


def public_warnings(private: ZonesOnly, withheld: int) -> list[str]:
    """In place of a result's own warnings, of which there were so many."""
    comparison = private.comparison
    notes = [
        blurring_note(private),
        "Radii and longest trips are rounded up, and mean trips and shape scores are rounded. "
        f"For a zone with fewer than {LEAST_HOMES} homes, only head counts are given.",
    ]
    if withheld:
        notes.append(f"Left out, as they may name homes: {counted(withheld, 'warning')}. The full result has them.")
    if comparison.slate is None:
        notes.append(DISTANCES_IN_BASE)
    elif comparison.slate.different < FEW_MAPS:
        notes.append(
            f"The draw is among only {counted(comparison.slate.different, 'different map')}, so whoever made or "
            "struck them came close to choosing the outcome."
        )
    return notes


def public_findings(comparison: Comparison) -> list[str]:
    """What the lottery does, as far as totals can tell it."""
    if comparison.slate is None:
        return []
    worst = percent(comparison.worst_close_pair())
    return [
        slate.variety(comparison),
        f"The highest chance that two close neighbors are separated is {worst} (exact).",
        *slate.strikes(comparison),
    ]


def credits(comparison: Comparison) -> str:
    trips = comparison.base.trips
    sources = filter(None, [comparison.units.source.credit, trips.credit if trips else ""])
    return " ".join(f"Data: {source.rstrip('.')}." for source in sources)


def notes_on_saving(comparison: Comparison, folder: object, others: list[str]) -> list[str]:
    """For whoever saves. ``others`` are the files that were in the folder before, and still are."""
    notes = [KEEP_THE_FULL_RESULT, *([] if comparison.slate else [DISTANCES_IN_BASE])]
    if others:
        notes.append(
            f"DO NOT PUBLISH {folder} AS IT IS. These files were there before, were left as they were, and may hold "
            f"homes’ ids and locations: {listing(others, 40)}. Move them away, or give --out an empty folder."
        )
    return notes
