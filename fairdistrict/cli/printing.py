"""Prints a study, and a replay's verdict."""

from pathlib import Path

from fairdistrict.api import Study
from fairdistrict.cli.terminal import print_table, say
from fairdistrict.methods.method import Method
from fairdistrict.present import caveats, narrative, rules, story
from fairdistrict.present.zones_only import NOT_SAFE
from fairdistrict.seeds import spelled_out
from fairdistrict.study.record import COMMITMENT
from fairdistrict.study.replay import DIFFERENT, SAME_PLAN, VERIFIED, Verdict
from fairdistrict.study.zones_only import has_distances_in_base
from fairdistrict.wording import distance_floor


def print_if_unsafe(method: Method) -> None:
    """The first line of a run with --zones-only, ahead of its progress and its warnings."""
    if has_distances_in_base(method):
        say(NOT_SAFE)


def print_study(study: Study, folder: Path) -> None:
    comparison = study._comparison
    columns = comparison.units.source.columns
    if columns:
        say("Columns used: " + ", ".join(f"{role} = {column}" for role, column in columns.items()), stderr=True)
    for sentence in story.findings(comparison):
        say(sentence)
    for sentence in rules.rule_sentences(comparison):
        say(sentence)
    rows = [(figure.label, figure.fixed, figure.fair, figure.status) for figure in narrative.figures(comparison)]
    print_table(["", comparison.fixed_name, "fair", ""], rows)
    for note in caveats.fine_print(comparison):
        say(note)
    if "lower_bound_km" in study.summary:
        bound = distance_floor(study.summary["lower_bound_km"])
        say(f"No plan centered on inhabited units has a radius below {bound} (a bound).")
    for sentence in story.stage_sentences(comparison):
        say(sentence)
    _print_hashes(study.summary.get("seal_sha256"), study.summary["base_sha256"])
    if study.summary["stage"] == COMMITMENT:
        say("Announce seal_sha256 before the seed is known. It is the fingerprint of this commitment.")
    say(f"Written to {folder}")


def print_one_map(study: Study, folder: Path) -> None:
    comparison = study._comparison
    for sentence in [*story.stage_sentences(comparison), *rules.rule_sentences(comparison)]:
        say(sentence)
    say(f"Written to {folder}")


def _print_hashes(seal: str | None, base: str) -> None:
    say(f"base_sha256: {base}")
    say(f"seal_sha256: {seal or 'none, as this record has no seal'}")


def _headline(verdict: Verdict) -> str:
    if verdict.status == DIFFERENT:
        return "Different. The replay differs from the record."
    same_plan = " The plan is the same." if SAME_PLAN in verdict.checked else ""
    if verdict.status == VERIFIED:
        return f"Verified.{same_plan} Every figure of the record was recounted."
    return f"Partly checked.{same_plan} Nothing was found to differ, but something is missing."


def print_verdict(verdict: Verdict) -> None:
    for warning in verdict.warnings:
        say(f"Warning: {warning}", stderr=True)
    say(_headline(verdict))
    for difference in verdict.differences:
        say(difference)
    for claim in verdict.missing:
        say(f"Not checked: {claim}.")
    if verdict.stage == COMMITMENT:
        say("This record is a commitment: nothing has been drawn yet, and its fair plan is only an example.")
    for claim in verdict.checked:
        say(f"Checked: {claim}.")
    for claim in verdict.not_checked:
        if claim not in verdict.missing:
            say(f"Not checked: {claim}.")
    say("Not checked: the record’s warnings, and the other tables, shapes and reports that were saved with it.")
    _print_hashes(verdict.seal_sha256, verdict.base_sha256)
    if verdict.seed_source is not None:
        say(f"seed source: {verdict.seed_source}")
    if verdict.stage == COMMITMENT:
        say("seed: none yet")
    else:
        say(f"seed: {spelled_out(verdict.seed or '')}" if verdict.pick is None else f"pick: {verdict.pick}")
