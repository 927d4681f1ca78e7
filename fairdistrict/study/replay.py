"""Draws again from a recorded base, checks each of the record's claims, and says which it could not check."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fairdistrict.errors import InputError, listing
from fairdistrict.methods.slate.slate import Slate
from fairdistrict.methods.stored import Stored, close
from fairdistrict.study.audit import standing
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.record import audited_facts, base_sha256, fingerprints, plan_figures
from fairdistrict.study.reopening import Input, Reopened, explaining_damage, reopen
from fairdistrict.study.site_tables import site_figures
from fairdistrict.study.slate import slate_record
from fairdistrict.study.workbench import Workbench

MOST_PLACES_BOUNDED_AGAIN = 10_000
MOST_LABELS_SAMPLED_AGAIN = 1_500_000
"""Draws × places. Within these two limits a check takes seconds."""


@dataclass(frozen=True)
class Verdict:
    """What :func:`fairdistrict.replay` found. It is true if the record holds.

    Compare ``base_sha256`` and ``seed`` with what was announced: a record cannot show that by itself.

    Attributes
    ----------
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

    @property
    def same(self) -> bool:
        return not self.differences

    def __bool__(self) -> bool:
        return self.same


def replay_record(stored: Stored, source: Input) -> Verdict:
    record, checks = stored.record, stored.checks
    with explaining_damage():
        reopened = reopen(stored, source)
        if reopened:
            _verify_outcome(stored, reopened)
        elif not checks.differences:
            checks.warnings.append("The plan itself was not drawn again, as a file of the record is missing.")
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
        )


def _verify_outcome(stored: Stored, reopened: Reopened) -> None:
    record, checks = stored.record, stored.checks
    comparison = _comparison(stored, reopened)
    if comparison is None:
        return
    settings, redrawn = comparison.settings, comparison.fair.sha256
    how = f"The seed {settings.drawing_seed!r} draws" if settings.pick is None else f"Map {settings.pick} is"
    checks.expect(
        "the draw gives plan_sha256",
        redrawn == record["plan_sha256"],
        f"{how} another plan: its plan_sha256 is {redrawn}, and the record has {record['plan_sha256']}.",
    )
    # The base of a draw was found by the release that committed it.
    as_committed = replace(stored, record={**record, "version": record.get("committed_with", record["version"])})
    comparison.base.verify_origin(settings, as_committed)
    _verify_figures(stored, "fair plan's", record["fair"], plan_figures(comparison, comparison.fair))
    kind = {"delta_km": comparison.odds.delta_km, "probabilities": "exact" if comparison.odds.exact else "estimated"}
    _verify_figures(stored, "lottery's", record, kind | site_figures(comparison))

    rests_on_more = comparison.slate is not None or "audited" in record
    is_backed = rests_on_more and verify_fingerprints(stored, comparison)
    if comparison.slate is None or is_backed:
        _verify_classic(stored, comparison)
    if comparison.slate and is_backed:
        _verify_figures(stored, "slate's", record["slate"], slate_record(comparison), of_any_release=False)
        _verify_limits(stored, comparison.slate)
    elif comparison.slate:
        checks.skip("the slate's figures and limits, and which map is classic", "not all that they rest on is here")
    if "audited" in record:
        _verify_audit(stored, comparison, is_backed)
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


def verify_fingerprints(stored: Stored, comparison: Comparison) -> bool:
    """Whether the communities, the borders and the rest are those that the record's figures were counted from."""
    recorded, checks = stored.record.get("fingerprints"), stored.checks
    if recorded is None:
        return False
    found, same = fingerprints(comparison), []
    for name, fingerprint in recorded.items():
        claim = f"the fingerprint of the {name.replace('current', 'current plan')}"
        if found.get(name) is None and fingerprint is not None:
            checks.skip(claim, "what it was taken from is missing")
        elif name == "adjacency" and found[name] != fingerprint:
            # Points in place of polygons, or a newer geometry library, change this without anyone's fault.
            checks.skip(claim, "this input's borders are not those of the run")
        else:
            problem = f"The record was made from other data: {claim} differs. Use the very files of the run."
            stored.expect_of_this_release(claim, found[name] == fingerprint, problem)
        same.append(found.get(name) == fingerprint)
    return all(same)


def _verify_classic(stored: Stored, comparison: Comparison) -> None:
    record = stored.record
    if record["centers"] is not None:  # A record for the public leaves out homes' ids.
        stored.checks.expect(
            "the centers are those of the base",
            record["centers"] == comparison.base.centers,
            "The record's centers are not those of its base and its k.",
        )
    _verify_figures(stored, "classic plan's", record["classic"], plan_figures(comparison, comparison.classic))


def _verify_limits(stored: Stored, slate: Slate) -> None:
    """A search returns only valid maps, so its record claims that they are. Maps that were read may break a rule."""
    faults = [f"Maps in the draw with {fault}: {listing(numbers, 12)}." for fault, numbers in slate.faults().items()]
    if faults and stored.record["settings"]["slate"]:
        stored.checks.warnings.extend(faults)
    else:
        claim = "every map in the draw is connected and within the recorded limits"
        stored.expect_of_this_release(claim, not faults, " ".join(["The recorded limits do not hold.", *faults]))


def _verify_audit(stored: Stored, comparison: Comparison, is_backed: bool) -> None:
    recorded, checks = stored.record["audited"], stored.checks
    if "plan_sha256" not in recorded:
        return checks.skip("the audited plan and its figures", "the record is from before that plan was fingerprinted")
    if comparison.given is None:
        return checks.skip("the audit's figures", "the audited plan is missing")
    if not stored.expect_of_this_release(
        "the audited plan is the one on record",
        comparison.given.plan.sha256 == recorded["plan_sha256"],
        f"The plan in {comparison.given.name} is not the one that was audited.",
    ):
        return
    figures = plan_figures(comparison, comparison.given.plan) | audited_facts(comparison)
    _verify_figures(stored, "audited plan's", recorded, figures)
    if not is_backed:
        return checks.skip("the audit's splits, compactness and ranks", "not all that they rest on is here")
    odds, scores = comparison.odds, comparison.scores.loc["audited"]
    if odds.counted or odds.draws * len(comparison.units.places) <= MOST_LABELS_SAMPLED_AGAIN:
        return _verify_figures(stored, "audit's", recorded, standing(comparison).figures(), of_any_release=False)
    own = {"communities_split": scores.communities_split, "mean_polsby_popper": scores.polsby_popper}
    _verify_figures(stored, "audit's", recorded, own, of_any_release=False)
    checks.skip("the audited plan's ranks among the draws", "sampling them again takes long. Run the audit again")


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


def _verify_figures(
    stored: Stored, whose: str, recorded: Mapping[str, Any], derived: Mapping[str, Any], of_any_release: bool = True
) -> None:
    """Figures that an older record does not have are no claims of it."""
    claimed = dict(_flattened(recorded))
    compared = {name: value for name, value in _flattened(derived) if name in claimed}
    wrong = [
        f"The {whose} {name} is {_shown(value)}, and the record has {_shown(claimed[name])}."
        for name, value in compared.items()
        if not _agree(claimed[name], value)
    ]
    expect = stored.checks.expect if of_any_release else stored.expect_of_this_release
    names = dict.fromkeys(name.partition(".")[0] for name in compared)
    expect(f"the {whose} {listing(names, 12)}", not wrong, " ".join(wrong))


def _flattened(figures: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in figures.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _agree(recorded: Any, derived: Any) -> bool:
    if isinstance(recorded, str) or isinstance(derived, str):
        return bool(recorded == derived)
    return close(recorded, derived, within=2e-6)


def _shown(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
