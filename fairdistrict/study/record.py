"""summary.json: the record from which a draw can be replayed. docs/public-draw.md states its hashes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.hashing import arrays_sha256, json_sha256
from fairdistrict.methods import method_named
from fairdistrict.read.again import columns_read
from fairdistrict.study.audit import standing
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.site_tables import site_figures, trip_figures
from fairdistrict.study.slate import slate_record
from fairdistrict.version import __version__

FORMAT = 1
COMMITMENT, RESULT = "commitment", "result"


def record_of(comparison: Comparison, warnings: Sequence[str]) -> dict[str, Any]:
    settings, units, commitment = comparison.settings, comparison.units, comparison.commitment
    population = float(units.population.sum())
    record: dict[str, Any] = {
        "format": FORMAT,
        "version": __version__,
        "stage": COMMITMENT if settings.is_commitment else RESULT,
        "settings": _settings(comparison),
        "input": {
            "name": units.source.name,
            "units": len(units),
            "population": int(population) if population.is_integer() else population,
            "sha256": units.sha256,
            "columns": columns_read(units),
        },
        "base": commitment["base"] if commitment else base_record(comparison),
    }
    record |= {
        "base_sha256": base_sha256(record),
        "plan_sha256": comparison.fair.sha256,
        "fingerprints": fingerprints(comparison),
        "centers": comparison.base.centers,
        "delta_km": comparison.odds.delta_km,
        **{name: plan_figures(comparison, plan) for name, plan in comparison.plans.items()},
        **site_figures(comparison),
        "probabilities": "exact" if comparison.odds.exact else "estimated",
        "warnings": list(warnings),
    }
    if commitment:
        record["committed_with"] = commitment.get("committed_with", commitment["version"])
    if comparison.slate:
        record["slate"] = slate_record(comparison)
    if comparison.given:
        record["audited"] |= audited_facts(comparison) | standing(comparison).figures()
    return record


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


def committed(record: Mapping[str, Any]) -> dict[str, Any]:
    """What an organizer commits to, before the seed is known."""
    settings = record["settings"]
    deciding = method_named(settings["method"]).committed
    return {
        "base": record["base"],
        "input": record["input"]["sha256"],
        "settings": {name: settings[name] for name in deciding},
    }


def base_sha256(record: Mapping[str, Any]) -> str:
    return json_sha256(committed(record))
