"""Prints a study, and a replay's verdict."""

from pathlib import Path

from fairdistrict.api import Study
from fairdistrict.cli.terminal import print_table, say
from fairdistrict.present import caveats, narrative, story
from fairdistrict.study.record import COMMITMENT
from fairdistrict.study.replay import Verdict
from fairdistrict.wording import distance_floor


def print_study(study: Study, folder: Path) -> None:
    comparison = study._comparison
    columns = comparison.units.source.columns
    if columns:
        say("Columns used: " + ", ".join(f"{role} = {column}" for role, column in columns.items()), stderr=True)
    for sentence in story.findings(comparison):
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
    say(f"base_sha256: {study.summary['base_sha256']}")
    say(f"Written to {folder}")


def print_verdict(verdict: Verdict) -> None:
    for warning in verdict.warnings:
        say(f"Warning: {warning}", stderr=True)
    say("The plan is the same." if verdict else "The replay differs from the record.")
    for difference in verdict.differences:
        say(difference)
    if verdict.stage == COMMITMENT:
        say("This record is a commitment: nothing has been drawn yet, and its fair plan is only an example.")
    for claim in verdict.checked:
        say(f"Checked: {claim}.")
    for claim in verdict.not_checked:
        say(f"Not checked: {claim}.")
    say("Not checked: the record’s warnings, and the tables, shapes and report that were saved with it.")
    say(f"base_sha256: {verdict.base_sha256}")
    if verdict.seed_source is not None:
        say(f"seed source: {verdict.seed_source}")
    if verdict.stage == COMMITMENT:
        say("seed: none yet")
    else:
        say(f"seed: {verdict.seed}" if verdict.pick is None else f"pick: {verdict.pick}")
