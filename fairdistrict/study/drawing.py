"""The real draw, which starts from the committed base itself."""

from dataclasses import replace

from fairdistrict.errors import InputError
from fairdistrict.methods.stored import BORDERS, RULES, TRIPS, Stored
from fairdistrict.seeds import plain_form
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.record import RESULT
from fairdistrict.study.recounting import verify_fingerprints, verify_limits
from fairdistrict.study.reopening import Input, explaining_damage, reopen
from fairdistrict.study.workbench import Workbench


def draw_from(stored: Stored, source: Input, seed: str | int | None, pick: int | None) -> tuple[Workbench, Comparison]:
    """Refuses a record that does not hold. ``stored.checks.warnings`` gets whatever else the public should hear."""
    if (seed is None) == (pick is None):
        raise InputError("Give either the public seed with --seed, or the number on the ball with --pick.")
    if isinstance(seed, str) and not plain_form(seed):
        raise InputError("The seed is blank. Give the public seed, written as the commitment says.")
    checks = stored.checks
    bench, comparison = checked_commitment(stored, source, seed, pick)
    if stored.record.get("stage") == RESULT:
        checks.warnings.append("This record is already a result. Drawing again from it is only a rehearsal.")
    if stored.base.get("seed_source") is None:
        checks.warnings.append(
            "The commitment names no --seed-source, so it cannot show that nobody chose this seed or ball."
        )
    checks.warnings += [f"Not checked: {claim}." for claim in checks.not_checked]
    return bench, comparison


def checked_commitment(
    stored: Stored, source: Input, seed: str | int | None = None, pick: int | None = None
) -> tuple[Workbench, Comparison]:
    """A record's base, with this seed or pick or none. Refuses a record that does not hold, or lacks a file."""
    record, checks = stored.record, stored.checks
    with explaining_damage():
        reopened = reopen(stored, source)
        _refuse_differences(stored)
        if reopened is None or checks.doubts & {TRIPS, RULES}:
            missing = "; ".join(checks.not_checked)
            raise InputError(f"The commitment is not whole. Put its files beside it. Not checked: {missing}.")
        if BORDERS in checks.doubts:
            raise InputError(
                "Nothing was drawn: who borders whom decides this draw, and is not as it was committed. "
                f"Use the committed file, with FairDistrict {stored.version}."
            )
        comparison = reopened.bench.compare(reopened.settings.with_seed(seed, pick), reopened.given)
        if comparison.slate or comparison.base.fingerprints():
            verify_fingerprints(stored, comparison)
        if comparison.slate and not record["settings"]["slate"]:
            verify_limits(stored, comparison.slate)
        _refuse_differences(stored)
        return reopened.bench, replace(comparison, commitment=record)


def _refuse_differences(stored: Stored) -> None:
    if stored.checks.differences:
        differences = " ".join(stored.checks.differences)
        raise InputError(f"Nothing was drawn, as the commitment does not hold. {differences} Use the published files.")
