"""Draws again from a recorded base, checks each of the record's claims, and says which it could not check."""

import re
from dataclasses import dataclass, replace

from fairdistrict.errors import InputError
from fairdistrict.methods.slate.slate import winning_number
from fairdistrict.methods.stored import BORDERS, DRAW, Stored, close
from fairdistrict.options.checks import valid_text
from fairdistrict.seeds import plain_form, seed_notes, spelled_out
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.record import COMMITMENT
from fairdistrict.study.recounting import recount
from fairdistrict.study.reopening import Input, Reopened, explaining_damage, reopen
from fairdistrict.study.seal import BEYOND_THE_BASE, base_sha256, seal_sha256
from fairdistrict.study.workbench import Workbench
from fairdistrict.version import EARLIER_RELEASES

MOST_PLACES_BOUNDED_AGAIN = 10_000
"""Within this limit the proof takes seconds."""
VERIFIED, PARTLY_CHECKED, DIFFERENT = "verified", "partly checked", "different"
SAME_PLAN = "the draw gives plan_sha256"


@dataclass(frozen=True)
class Verdict:
    """What :func:`fairdistrict.replay` found. It is true unless the record is different.

    Give ``replay`` the fingerprint and the seed that were announced: a record cannot show those by itself.

    Attributes
    ----------
    status : {"verified", "partly checked", "different"}
        The verdict in short.
    differences : tuple of str
        Every claim that is false. Empty if the record holds.
    base_sha256 : str
        The hash of the record's base, worked out afresh.
    seed : str or None
        None where a map was picked by other means.
    warnings : tuple of str
        What deserves a look, but is no failure.
    checked, not_checked : tuple of str
        The claims that hold; and those that could not be checked, each with the reason.
    stage : {"commitment", "result"} or None
        None for a record from before stages were kept.
    pick : int or None
        The map that was drawn by other means.
    seed_source : str or None
        Where the seed was to come from.
    seal_sha256 : str or None
        The record's seal, worked out afresh. None if it has none.
    missing : tuple of str
        Those of ``not_checked`` that keep the record from being verified, each with the way to supply it.
    """

    differences: tuple[str, ...]
    base_sha256: str
    seed: str | None
    warnings: tuple[str, ...] = ()
    checked: tuple[str, ...] = ()
    not_checked: tuple[str, ...] = ()
    stage: str | None = None
    pick: int | None = None
    seed_source: str | None = None
    seal_sha256: str | None = None
    missing: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        if self.differences:
            return DIFFERENT
        return PARTLY_CHECKED if self.missing else VERIFIED

    @property
    def same(self) -> bool:
        return not self.differences

    def __bool__(self) -> bool:
        return self.same


def replay_record(
    stored: Stored, source: Input, seed: str | int | None = None, fingerprint: str | None = None
) -> Verdict:
    """``seed`` and ``fingerprint`` are what was announced."""
    record, checks = stored.record, stored.checks
    with explaining_damage():
        if fingerprint is not None:
            _verify_announced_fingerprint(stored, fingerprint)
        if seed is not None:
            _verify_announced_seed(stored, valid_text("The seed", seed))
        _verify_claims(replace(stored, is_thorough=True), source)
        return Verdict(
            differences=tuple(checks.differences),
            base_sha256=base_sha256(record),
            seed=record["settings"]["seed"],
            warnings=tuple(checks.warnings),
            checked=tuple(checks.checked),
            not_checked=tuple(checks.not_checked),
            stage=record.get("stage"),
            pick=record["settings"].get("pick"),
            seed_source=stored.base.get("seed_source"),
            seal_sha256=seal_sha256(record) if stored.is_sealed else None,
            missing=tuple(checks.missing),
        )


def _verify_announced_fingerprint(stored: Stored, pasted: str) -> None:
    record, checks = stored.record, stored.checks
    # It may come with its label, in capitals, or in groups for reading aloud.
    text = re.sub(r"\S*sha256|[\s-]", "", plain_form(valid_text("The fingerprint", pasted)).lower())
    found = re.findall(r"[0-9a-f]{64,}", text)
    if [len(each) for each in found] != [64]:
        raise InputError(f"{pasted!r} is no fingerprint, which has 64 digits and letters a to f. Paste it whole.")
    if found[0] == base_sha256(record):
        checks.checked.append("the announced fingerprint is the record's base_sha256")
        remedy = ". Ask for the announced seal_sha256" if stored.is_sealed else ""
        checks.skip(f"that these are as announced: {BEYOND_THE_BASE}", f"base_sha256 does not cover them{remedy}")
        return
    own = f"its seal is {seal_sha256(record)}" if stored.is_sealed else "it has no seal, and its base_sha256 is another"
    checks.expect(
        "the announced fingerprint is the record's seal",
        stored.is_sealed and found[0] == seal_sha256(record),
        f"This is not the record that was announced as {found[0]}: {own}.",
    )


def _verify_announced_seed(stored: Stored, announced: str) -> None:
    settings = stored.record["settings"]
    if stored.record.get("stage") == COMMITMENT or settings["seed"] is None:
        instead = "is a commitment" if settings.get("pick") is None else f"is of ball {settings['pick']}"
        stored.checks.differences.append(f"The record has no seed to compare with the announced one: it {instead}.")
        return
    stored.checks.expect(
        "the seed is the one that was announced",
        settings["seed"] in (announced, plain_form(announced)),
        f"The record's seed, “{spelled_out(settings['seed'])}”, is not the announced “{spelled_out(announced)}”.",
    )


def _verify_claims(stored: Stored, source: Input) -> None:
    checks, earlier = stored.checks, len(stored.checks.differences)
    try:
        with explaining_damage():
            reopened = reopen(stored, source)
            comparison = _comparison(stored, reopened) if reopened else None
            _verify_seed(stored, comparison)
            if reopened and comparison:
                _verify_outcome(stored, reopened, comparison)
            elif not checks.differences:
                checks.warnings.append("The plan itself was not drawn again, as a file of the record is missing.")
    except InputError as error:
        # A record that was seen to be altered is different, even if the change also makes it unreadable.
        if len(checks.differences) == earlier:
            raise
        checks.skip("the rest of the record", str(error).rstrip("."))


def _verify_seed(stored: Stored, comparison: Comparison | None) -> None:
    """Earlier releases drew with any text, so whoever typed the seed could try unseen variants of it."""
    record, seed = stored.record, stored.record["settings"]["seed"]
    stored.checks.warnings.extend(seed_notes(seed))
    if seed is None or seed == plain_form(seed):
        return
    plain = plain_form(seed)
    if "slate" in record:
        remaining = set(range(1, len(stored.base["maps"]) + 1)) - set(stored.base["struck"])
        gives = f"map {winning_number(remaining, plain)}, and the record has map {record['slate']['drawn']}"
    elif comparison:
        sha256 = comparison.base.draw(comparison.settings.with_seed(plain)).sha256
        gives = "the same plan" if sha256 == record["plan_sha256"] else f"another plan, with plan_sha256 {sha256}"
    else:
        gives = "a plan that cannot be drawn here"
    told = f"The seed has odd characters: “{spelled_out(seed)}”. Its plain form, “{plain}”, gives {gives}."
    if record["version"] in EARLIER_RELEASES and not stored.is_sealed:
        stored.checks.warnings.append(told)
    else:
        stored.checks.differences.append(f"{told} FairDistrict {record['version']} draws only with plain seeds.")


def _verify_outcome(stored: Stored, reopened: Reopened, comparison: Comparison) -> None:
    record, settings, redrawn = stored.record, comparison.settings, comparison.fair.sha256
    if DRAW in stored.checks.doubts and (BORDERS in stored.checks.doubts or redrawn != record["plan_sha256"]):
        problem = "The record's balanced draw cannot be made again."
        stored.expect_of_this_release("the draw and its figures", False, problem)
        return
    how = f"The seed {settings.drawing_seed!r} draws" if settings.pick is None else f"Map {settings.pick} is"
    stored.checks.expect(
        SAME_PLAN,
        redrawn == record["plan_sha256"],
        f"{how} another plan: its plan_sha256 is {redrawn}, and the record has {record['plan_sha256']}.",
    )
    comparison.base.verify_origin(settings, stored)
    recount(stored, comparison)
    if "lower_bound_km" in record:
        _verify_lower_bound(stored, reopened)


def _comparison(stored: Stored, reopened: Reopened) -> Comparison | None:
    settings = replace(reopened.settings, tally=())
    try:
        reopened.bench.electorate(settings)
    except InputError as error:
        stored.checks.skip("the scores of votes and groups", str(error).rstrip("."))
        settings = replace(settings, votes=None, group=())
    try:
        return reopened.bench.compare(settings, reopened.given)
    except InputError as error:
        stored.checks.differences.append(f"The record's draw cannot be made. {error}")
        return None


def _verify_lower_bound(stored: Stored, reopened: Reopened) -> None:
    bench, settings, claimed = reopened.bench, reopened.settings, stored.record["lower_bound_km"]
    problem = f"The record's lower_bound_km, {claimed:.6g}, is not the one that can be proved."
    if len(bench.units.places) <= MOST_PLACES_BOUNDED_AGAIN:
        # A fresh bench, so that the proof owes nothing to the record's own centers.
        proved = Workbench(bench.units).lower_bound(settings)
        stored.expect_of_this_release("lower_bound_km", close(claimed, proved), problem)
    elif settings.sites or claimed <= bench.base(settings).classic.radius * (1 + 1e-9):
        stored.checks.skip("lower_bound_km", "proving it again takes long. Run again with --lower-bound")
    else:
        stored.checks.differences.append(problem)
