"""summary.json: the record from which a draw can be replayed. docs/public-draw.md states its hashes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import DECIMALS, Units
from fairdistrict.hashing import arrays_sha256, json_sha256
from fairdistrict.methods.stored import committing_version
from fairdistrict.methods.stored_sites import sites_record
from fairdistrict.read.again import columns_read
from fairdistrict.study.audit import standing
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.seal import DESCRIBING_KEYS, SEALED_KEYS, base_sha256, seal_sha256
from fairdistrict.study.site_tables import site_figures, trip_figures
from fairdistrict.study.slate import slate_record
from fairdistrict.version import __version__

FORMAT = 1
COMMITMENT, RESULT = "commitment", "result"


def record_of(comparison: Comparison, warnings: Sequence[str]) -> dict[str, Any]:
    record = sealed_part(comparison)
    record |= {
        "plan_sha256": comparison.fair.sha256,
        "centers": comparison.base.centers,
        "delta_km": comparison.odds.delta_km,
        **{name: plan_figures(comparison, plan) for name, plan in comparison.plans.items()},
        **site_figures(comparison),
        "probabilities": "exact" if comparison.odds.exact else "estimated",
        "warnings": list(warnings),
    }
    if comparison.slate:
        record["slate"] = slate_record(comparison)
    if comparison.given:
        record["audited"] |= audited_facts(comparison) | standing(comparison).figures()
    if comparison.commitment and record["fingerprints"] != fingerprints(comparison):
        return _with_committed_figures(record, comparison.commitment)
    return record


def sealed_part(comparison: Comparison) -> dict[str, Any]:
    """As much of the record as its two hashes need, with those hashes. It counts no figures, and so is quick."""
    settings, commitment, trips = comparison.settings, comparison.commitment, comparison.base.trips
    record: dict[str, Any] = {
        "format": FORMAT,
        "version": __version__,
        **({"committed_with": committing_version(commitment)} if commitment else {}),
        "stage": COMMITMENT if settings.is_commitment else RESULT,
        "settings": _settings(comparison),
        "input": _input(comparison.units),
        "base": commitment["base"] if commitment else base_record(comparison),
        "fingerprints": fingerprints(comparison),
        **(sites_record(trips) if trips else {}),
        **comparison.base.described(settings),
    }
    record["base_sha256"] = base_sha256(record)
    if commitment:
        # What the commitment lacks, as an older one does, must not come into its seal now.
        record = {key: value for key, value in record.items() if key in commitment or key not in DESCRIBING_KEYS}
        record |= {key: commitment[key] for key in (*SEALED_KEYS, "rules") if key in commitment}
    # A seal that was first made at the draw would prove nothing.
    if commitment is None or "seal_sha256" in commitment:
        record["seal_sha256"] = seal_sha256(record)
    return record


def _with_committed_figures(record: dict[str, Any], commitment: Mapping[str, Any]) -> dict[str, Any]:
    """A draw may lack some of what the commitment's figures were counted from. No seed changes them, so they stay."""
    keys = {"centers", "classic", "audited"} & commitment.keys() & record.keys()
    kept = {key: commitment[key] for key in keys}
    if "slate" in record:
        kept["slate"] = commitment["slate"] | {"drawn": record["slate"]["drawn"]}
    return record | kept


def _input(units: Units) -> dict[str, Any]:
    population = float(units.population.sum())
    return {
        "name": units.source.name,
        "units": len(units),
        "population": int(population) if population.is_integer() else population,
        "sha256": units.sha256,
        "parts_sha256": input_parts(units),
        "columns": columns_read(units),
    }


def input_parts(units: Units) -> dict[str, str]:
    """A hash of each part of the input. They serve only to say which part of another input differs."""
    return {
        "ids": json_sha256(units.ids.tolist()),
        "positions": arrays_sha256(*(np.round(degrees * 10**DECIMALS) for degrees in (units.lon, units.lat))),
        "populations": arrays_sha256((units.population + 0.0).view(np.int64)),
    }


def _settings(comparison: Comparison) -> dict[str, Any]:
    own = comparison.settings.recorded() | {"tally": list(comparison.tallies)}
    own |= {**comparison.units.source.options, **(comparison.given.options if comparison.given else {})}
    if comparison.commitment is None:
        return own
    # A draw reads the commitment's own copies of its files, but its record tells how the base was first made.
    return own | comparison.commitment["settings"] | {name: own[name] for name in ("seed", "pick")}


def base_record(comparison: Comparison) -> dict[str, Any]:
    """The ``base`` of summary.json."""
    source = comparison.settings.seed_source
    return comparison.base.record(comparison.settings) | ({} if source is None else {"seed_source": source})


def plan_figures(comparison: Comparison, plan: Plan) -> dict[str, float]:
    figures = {"districts": plan.drawn, "radius_km": plan.radius, "population_spread": plan.spread}
    return figures | trip_figures(comparison, plan)


def audited_facts(comparison: Comparison) -> dict[str, Any]:
    """What the record says of an audited plan's file."""
    assert comparison.given
    plan = comparison.given.plan
    return {
        "plan_sha256": plan.sha256,
        "unassigned_units": int(np.count_nonzero(plan.labels < 0)),
        "unmatched_rows": len(comparison.given.unmatched_ids),
    }


def fingerprints(comparison: Comparison) -> dict[str, str | None]:
    """Hashes of what stands behind the record's figures, whether or not it decides the draw."""
    units, current = comparison.units, comparison.current
    return {
        "communities": communities_sha256(units),
        "adjacency": arrays_sha256(units.neighbors.pairs, units.cells.contiguity),
        **({"current": current.sha256} if current else {}),
        **comparison.base.fingerprints(),
    }


def communities_sha256(units: Units) -> str | None:
    """Of who is with whom, and not of the names, which a later release may spell better."""
    return json_sha256(sorted(map(arrays_sha256, units.grouping.members))) if units.grouping else None
