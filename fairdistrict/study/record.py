"""summary.json: the record from which a draw can be replayed. docs/public-draw.md states its hashes."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from fairdistrict.geo.plans import Plan
from fairdistrict.present.narrative import caveats
from fairdistrict.study.audit import standing
from fairdistrict.study.comparison import Comparison
from fairdistrict.version import __version__

FORMAT = 1
DECIDING_SETTINGS = ("k", "psi", "delta_km", "method", "solver")
"""With the seed, the settings that decide the plan. The others only say how to read the input or what to report."""


def summary_of(comparison: Comparison) -> dict[str, Any]:
    settings, units = comparison.settings, comparison.units
    population = float(units.population.sum())
    summary: dict[str, Any] = {
        "format": FORMAT,
        "version": __version__,
        "settings": {
            **{name: getattr(settings, name) for name in (*DECIDING_SETTINGS, "seed", "draws")},
            "tally": list(comparison.tallies),
            **units.source.options,
            **(settings.sites.options if settings.sites else {"sites": None}),
            **(comparison.given.options if comparison.given else {}),
        },
        "input": {
            "name": units.source.name,
            "units": len(units),
            "population": int(population) if population.is_integer() else population,
            "sha256": units.sha256,
        },
        "base": comparison.base.record(settings),
    }
    summary |= {
        "base_sha256": base_sha256(summary),
        "plan_sha256": plan_sha256(comparison.fair),
        "centers": comparison.base.centers,
        "delta_km": comparison.odds.delta_km,
        **{name: plan_figures(plan) for name, plan in comparison.plans.items()},
        "probabilities": "exact" if comparison.odds.exact else "estimated",
        "warnings": [*units.source.warnings, *caveats(comparison)],
    }
    if given := comparison.given:
        summary["audited"] |= {
            "unassigned_units": int(np.count_nonzero(given.plan.labels < 0)),
            "unmatched_rows": len(given.unmatched_ids),
            **standing(comparison).figures(),
        }
    return summary


def plan_figures(plan: Plan) -> dict[str, float]:
    return {"districts": plan.drawn, "radius_km": plan.radius, "population_spread": plan.spread}


def base_sha256(summary: Mapping[str, Any]) -> str:
    """What an organizer publishes before the seed is known."""
    committed = {
        "base": summary["base"],
        "input": summary["input"]["sha256"],
        "settings": {name: summary["settings"][name] for name in DECIDING_SETTINGS},
    }
    return _sha256(without_needless_decimals(committed))


def plan_sha256(plan: Plan) -> str:
    return _sha256(list(zip(plan.units.ids.tolist(), (plan.labels + 1).tolist(), strict=True)))


def _sha256(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def without_needless_decimals(value: Any) -> Any:
    """Many JSON tools rewrite 1.0 as 1, which must not change a hash."""
    if isinstance(value, dict):
        return {key: without_needless_decimals(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_needless_decimals(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
