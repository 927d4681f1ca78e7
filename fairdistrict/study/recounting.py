"""Recounts a record's figures and limits. Whatever can be recounted always is, whatever the record says of itself.

A claim that fails is a difference, unless something that it rests on is not as it was when the record was made.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from fairdistrict.errors import listing
from fairdistrict.methods.slate.rules.storing import verify_rules
from fairdistrict.methods.slate.slate import Slate
from fairdistrict.methods.stored import (
    BORDERS,
    COMMUNITIES,
    CURRENT,
    RELEASE,
    RULES,
    TODAY,
    TRIPS,
    Stored,
    called,
    close,
)
from fairdistrict.study.audit import standing
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.publishable import Publishable
from fairdistrict.study.record import audited_facts, fingerprints, plan_figures
from fairdistrict.study.site_tables import site_figures
from fairdistrict.study.slate import slate_record

MOST_LABELS_SAMPLED_AGAIN = 1_500_000
"""Draws × places. Within this limit a check takes seconds."""

EVERYTHING = (BORDERS, COMMUNITIES, CURRENT, TODAY, RULES, TRIPS, RELEASE)
FIGURES_REST_ON: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["maps", "struck", "drawn", "different", "districts", "added_share", "radius_km"], ()),
    "population_spread": (RULES,),
    **dict.fromkeys(["certain_share", "delta_km", "probabilities", "order", "lon", "lat", "capacity"], ()),
    **dict.fromkeys(["plan_sha256", "unassigned_units"], ()),
    **dict.fromkeys(["mean_trip", "longest_trip", "trip_unit", "trips_credit"], (TRIPS,)),
    "least_mean_trip": (TRIPS, RULES),
    **dict.fromkeys(["polsby_popper", "worst_close_pair"], (BORDERS, RELEASE)),
    **dict.fromkeys(["communities_split", "cuts"], (COMMUNITIES,)),
    "cuts_bound": (COMMUNITIES, RULES),
    "worst_community": (COMMUNITIES, RULES, RELEASE),
    "moved": (CURRENT, TODAY, RELEASE),
}
"""What a figure rests on besides the maps and the input. ``mean_X`` goes with ``X``. Others rest on everything."""


def recount(stored: Stored, comparison: Comparison) -> None:
    record, counter = stored.record, _Counter(stored, comparison)
    counter.compare("fair plan's", record["fair"], plan_figures(comparison, comparison.fair))
    kind = {"delta_km": comparison.odds.delta_km, "probabilities": "exact" if comparison.odds.exact else "estimated"}
    derived = kind | site_figures(comparison)
    counter.compare("lottery's", {name: record[name] for name in derived if name in record}, derived)
    if comparison.slate is not None or "audited" in record:
        verify_fingerprints(stored, comparison)
    _recount_classic(counter)
    if comparison.slate:
        counter.compare("slate's", record["slate"], slate_record(comparison))
        verify_limits(stored, comparison.slate)
        verify_rules(stored, comparison.slate.maps.book, comparison.settings)
    if "audited" in record:
        _recount_audit(counter)


def verify_fingerprints(stored: Stored, comparison: Comparison) -> None:
    """Puts in doubt whatever is not what the record's figures were counted from."""
    recorded, checks = stored.record.get("fingerprints"), stored.checks
    if recorded is None:
        checks.doubts |= {BORDERS, COMMUNITIES}
        return
    found = fingerprints(comparison)
    for name in dict.fromkeys([*recorded, *found]):
        claim = f"the fingerprint of the {called(name)}"
        if name in checks.doubts:
            continue
        if name not in recorded:
            is_same = stored.expect_of_this_release(claim, False, f"The record lacks {claim}.")
        elif found.get(name) is None and recorded[name] is not None:
            is_same = False
            checks.skip(claim, "what it was taken from is missing. Put it beside the record")
        elif name == BORDERS and found[name] != recorded[name]:
            # Points in place of polygons, or a newer geometry library, change this without anyone's fault.
            is_same = False
            remedy = f"Use the very file of the run, with FairDistrict {stored.version}"
            checks.skip(claim, f"this input's borders are not those of the run. {remedy}")
        else:
            problem = f"The record was made from other data: {claim} differs. Use the very files of the run."
            rests_on = (RELEASE,) if name in (COMMUNITIES, CURRENT) else ()
            is_same = stored.judge(claim, found.get(name) == recorded[name], problem, rests_on)
        if not is_same:
            checks.doubts.add(name)


def verify_limits(stored: Stored, slate: Slate) -> None:
    """A search returns only valid maps, so its record claims that they are. Maps that were read may break a rule."""
    checks, were_given = stored.checks, bool(stored.record["settings"]["slate"])
    faults, unknown = slate.faults(), [name for name in (BORDERS, TRIPS) if name in checks.doubts]
    for fault, limit, numbers in faults:
        rests_on = limit.rests_on
        problem = f"Maps in the draw with {fault}: {listing(numbers, 12)}."
        if not were_given:
            claim = f"that no map in the draw has {fault}"
            stored.judge(claim, False, f"The recorded limits do not hold. {problem}", rests_on)
        elif not stored.excuse(rests_on):
            checks.warnings.append(problem)
    for name in unknown:
        claim = "connected" if name == BORDERS else "within the limits on trips"
        checks.skip(f"that every map in the draw is {claim}", stored.excuse([name]))
    if not faults:
        kept = "within the other recorded limits" if unknown else "connected and within the recorded limits"
        rules = ", and keeps every rule" if slate.maps.book.written else ""
        checks.checked.append(f"every map in the draw is {kept}{rules}")


class _Counter:
    def __init__(self, stored: Stored, comparison: Comparison) -> None:
        self.stored, self.comparison = stored, comparison

    def compare(self, whose: str, recorded: Mapping[str, Any], derived: Mapping[str, Any]) -> None:
        """Figures that an older record does not have are no claims of it."""
        checks, exact = self.stored.checks, dict(_flattened(derived))
        is_public = self.stored.record["settings"].get("zones_only")
        rounded = dict(_flattened(Publishable(self.comparison).figures(derived))) if is_public else {}
        right, wrong, excused = [], [], dict[str, list[str]]()
        for name, claimed in _flattened(recorded):
            if any(name in figures and _agree(claimed, figures[name]) for figures in (exact, rounded)):
                right.append(name)
            elif excuse := self._excuse(name, is_derived=name in exact):
                excused.setdefault(excuse, []).append(name)
            else:
                value = rounded.get(name, exact[name])
                wrong.append(f"The {whose} {name} is {_shown(value)}, and the record has {_shown(claimed)}.")
        if wrong or right:
            names = right if excused else dict.fromkeys(name.partition(".")[0] for name in right)
            checks.expect(f"the {whose} {listing(names, 12)}", not wrong, " ".join(wrong))
        for excuse, names in excused.items():
            checks.skip(f"the {whose} {listing(names, 12)}", excuse)

    def _excuse(self, path: str, is_derived: bool) -> str:
        name = path.rpartition(".")[2]
        rests_on = FIGURES_REST_ON.get(name, FIGURES_REST_ON.get(name.removeprefix("mean_"), EVERYTHING))
        if is_derived:
            return self.stored.excuse(rests_on)
        return self.stored.excuse(rests_on) or "nothing here gives that figure. Use the very files of the run"


def _recount_classic(counter: _Counter) -> None:
    stored, comparison = counter.stored, counter.comparison
    record, slate, plan = stored.record, comparison.slate, comparison.classic
    # Which map is classic is one of the slate's figures. Those here are of the map that the record calls so.
    if slate and record["slate"]["classic"] in set(slate.remaining) - {slate.classic}:
        plan = slate.maps.plan(record["slate"]["classic"])
    elif record["centers"] is not None:  # A record for the public leaves out homes' ids.
        problem = "The record's centers are not those of its base and its k."
        stored.checks.expect("the centers are those of the base", record["centers"] == comparison.base.centers, problem)
    counter.compare("classic plan's", record["classic"], plan_figures(comparison, plan))


def _recount_audit(counter: _Counter) -> None:
    stored, comparison = counter.stored, counter.comparison
    recorded, checks = stored.record["audited"], stored.checks
    if "plan_sha256" not in recorded:
        return checks.skip("the audited plan and its figures", "the record is from before that plan was fingerprinted")
    if comparison.given is None:
        return checks.skip("the audit's figures", "the audited plan is missing. Put it beside the record")
    if not stored.expect_of_this_release(
        "the audited plan is the one on record",
        comparison.given.plan.sha256 == recorded["plan_sha256"],
        f"The plan in {comparison.given.name} is not the one that was audited.",
    ):
        return
    figures: dict[str, Any] = plan_figures(comparison, comparison.given.plan) | audited_facts(comparison)
    odds, scores = comparison.odds, comparison.scores.loc["audited"]
    if odds.counted or odds.draws * len(comparison.units.places) <= MOST_LABELS_SAMPLED_AGAIN:
        return counter.compare("audit's", recorded, figures | standing(comparison).figures())
    figures |= {"communities_split": scores.communities_split, "mean_polsby_popper": scores.polsby_popper}
    counter.compare("audit's", {name: recorded[name] for name in figures if name in recorded}, figures)
    checks.skip("the audited plan's ranks among the draws", "sampling them again takes long. Run the audit again")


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
