"""The words that go with a result whose homes are private. None of them can hold a unit's id or place."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fairdistrict.errors import counted, listing
from fairdistrict.geo.blurring import LEAST_HOMES
from fairdistrict.methods.slate.base import FEW_MAPS
from fairdistrict.present import residents, sites, slate
from fairdistrict.present.residents import Section, Words
from fairdistrict.present.rules import rules_told
from fairdistrict.seeds import seed_notes
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.zones_only import ZonesOnly, look_like_homes
from fairdistrict.wording import percent

KEEP_THE_FULL_RESULT = (
    "These files hold no home’s district, so nobody can be assigned, and no slate drawn from, with them alone. "
    "Keep a full result too, in a private folder: the same run without --zones-only gives the same seal_sha256."
)
NOT_SAFE = (
    "This folder is NOT SAFE TO PUBLISH. The base of this method holds each site’s exact distance to its farthest "
    "home, which with a list of addresses gives away one home for each site. Use --method slate, whose base has none."
)
ROUNDING = (
    "Every figure that depends on where a home stands is rounded: radii, longest trips and worst chances up, the "
    "least possible trip down, and counts of neighbors, or of balls round the homes, to the nearest ten. "
    f"For a zone with fewer than {LEAST_HOMES} homes, only head counts are given."
)
NO_VALUES = "Each map’s values under these rules are left out, since some could give homes away."


def blurring_note(private: ZonesOnly) -> str:
    return (
        f"The homes are private, so the zones are blurred: they are drawn from squares that each hold at least "
        f"{LEAST_HOMES} homes. Of the people, {percent(private.share_shown_rightly)} live inside the shape of their "
        f"own zone in the fair map. The shapes assign nobody: near a border, ask whoever published them."
    )


def public_warnings(private: ZonesOnly, withheld: int) -> list[str]:
    """In place of a result's own warnings, of which there were so many."""
    comparison = private.comparison
    notes = [*([] if comparison.slate else [NOT_SAFE]), blurring_note(private), ROUNDING]
    of_the_seed = list(seed_notes(comparison.settings.seed))
    notes += of_the_seed
    withheld -= len(of_the_seed)
    if withheld > 0:
        notes.append(f"Left out, as they may name homes: {counted(withheld, 'warning')}. The full result has them.")
    if comparison.slate and comparison.slate.different < FEW_MAPS:
        notes.append(
            f"The draw is among only {counted(comparison.slate.different, 'different map')}, so whoever made or "
            "struck them came close to choosing the outcome."
        )
    return notes


def public_words(private: ZonesOnly, summary: Mapping[str, Any]) -> Words:
    """``summary`` is the record that is published with them."""
    comparison, settings = private.comparison, private.comparison.settings
    words = residents.plainest_words(comparison, summary, private.zones.stand_ins)
    whom = ", ".join(filter(None, [settings.organizer, settings.contact])) or "whoever published this"
    blurring = (
        "To keep homes private, these zones are blurred: each spot shows where most homes around it go. "
        f"They assign nobody. To be sure of your own address, above all near a border, ask {whom.rstrip('.')}."
    )
    notes = [
        *summary["warnings"],
        *(note for note in comparison.base.fine_print(settings) if note not in words.credits),
    ]
    if comparison.slate is None:
        return replace(words, blurring=blurring, must_know=[NOT_SAFE], notes=notes[1:])
    sentences = [f"• {residents.rule_called(comparison, rule)}" for rule in rules_told(comparison)]
    return replace(
        words,
        blurring=blurring,
        rules=[Section("The rules", [f"{words.verdict} {residents.NOT_LAW}", *sentences, NO_VALUES])],
        findings=_findings(private),
        notes=[*slate.strikes(comparison, private.outlook)[1:2], *notes],
    )


def _findings(private: ZonesOnly) -> list[str]:
    """What the lottery does, as far as totals can tell it."""
    comparison = private.comparison
    worst = private.publishable.figures({"worst_close_pair": comparison.worst_close_pair()})["worst_close_pair"]
    at_sites = [tell(comparison) for tell in (sites.fill_sentence, sites.certainty_sentence) if comparison.base.trips]
    told = [
        *filter(None, at_sites),
        *residents.as_today(comparison, slate.moves(comparison)),
        slate.variety(comparison),
    ]
    if worst < 1:  # Neither unknown, nor so high that it says nothing.
        told.append(f"No two close neighbors have more than a {percent(worst)} chance of being separated (a bound).")
    return told


def notes_on_saving_in_full(comparison: Comparison, folder: object) -> list[str]:
    if comparison.settings.sites is None or not look_like_homes(comparison.units):
        return []
    return [
        f"The folder {folder} is private: the rows look like homes, and its files say where each one is and which "
        "site it gets. For a folder to publish, use --zones-only."
    ]


def notes_on_saving(comparison: Comparison, folder: object, others: list[str]) -> list[str]:
    """For whoever saves. ``others`` are the files that were in the folder before, and still are."""
    notes = [*([] if comparison.slate else [NOT_SAFE]), KEEP_THE_FULL_RESULT]
    if others:
        notes.append(
            f"DO NOT PUBLISH {folder} AS IT IS. These files were there before, were left as they were, and may hold "
            f"homes’ ids and locations: {listing(others, 40)}. Move them away, or give --out an empty folder."
        )
    return notes
