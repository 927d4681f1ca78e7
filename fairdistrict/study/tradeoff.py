"""What fairness costs as ψ or k varies, and which ψ meets a goal.

A community's chance of a split is not monotone in ψ, so every search scans the slider's values.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats
from fairdistrict.errors import InputError
from fairdistrict.geo.communities import Communities
from fairdistrict.methods.method import Base
from fairdistrict.methods.odds import Odds, mean_error
from fairdistrict.methods.settings import Settings
from fairdistrict.options.checks import positive_number
from fairdistrict.options.lottery import PSI_GRID
from fairdistrict.options.option import Decides
from fairdistrict.progress import listening, report
from fairdistrict.study.workbench import Workbench


@dataclass(frozen=True)
class Point:
    """One setting's row of figures, and each community's chance of a split there."""

    figures: dict[str, Any]
    chances: Floats


def table(points: Sequence[Point]) -> pd.DataFrame:
    return pd.DataFrame([point.figures for point in points])


def classic_point(bench: Workbench, settings: Settings, communities: Communities) -> Point:
    def measure() -> Point:
        plan, neighbors = bench.base(settings).classic, bench.units.neighbors
        split = communities.split_by(plan.labels)
        worst = neighbors.worst_close(neighbors.parted(plan.place_labels))
        figures = _figures(np.array([plan.radius]), np.array([plan.drawn]), np.array([plan.spread]), worst, split)
        return Point(
            {"method": "classic", "k": settings.k, "psi": np.nan, **figures, "radius_std_error": 0.0, "draws": 0}, split
        )

    return bench.figures.recall(("classic", settings.key(Decides.LOTTERY), communities.key), measure)


def lottery_point(bench: Workbench, settings: Settings, communities: Communities) -> Point:
    def measure() -> Point:
        base, neighbors = bench.base(settings), bench.units.neighbors
        odds = _passing_odds(base, settings)
        people = np.array([np.bincount(plan, bench.units.places.population, base.k) for plan in odds.plans])
        chances = odds.communities(communities)
        close = neighbors.groups.take(np.flatnonzero(neighbors.close))
        worst = odds.split(close).max() if len(close) else np.nan
        spreads = np.ptp(people, axis=1) / people.mean(axis=1)
        figures = _figures(base.largest_radii(odds.plans), (people > 0).sum(axis=1), spreads, worst, chances)
        figures["worst_close_pair_std_error"] = float(odds.error(np.array(worst)))
        if odds.counted:
            figures["radius_std_error"] = 0.0
        psi = settings.psi or (odds.delta_km / base.classic.radius if odds.delta_km else np.nan)
        return Point({"method": settings.method, "k": settings.k, "psi": psi, **figures, "draws": odds.draws}, chances)

    return bench.figures.recall((settings.key(Decides.LOTTERY), communities.key), measure)


def along_psi(bench: Workbench, settings: Settings, methods: Sequence[str]) -> Iterator[Point]:
    """The classic plan, then each method at each of the slider's values."""
    if "psi" not in settings.algorithm.takes:
        raise InputError(f"The {settings.method} method has no ψ to vary. Use a study with another method.")
    communities = bench.communities(settings)
    yield classic_point(bench, settings, communities)
    for done, psi in enumerate(PSI_GRID):
        for method in methods:
            report("Trying each ψ", done / len(PSI_GRID))
            with listening(None):
                point = lottery_point(bench, settings.with_method(method, psi=psi, delta_km=None), communities)
            yield point


def along_k(bench: Workbench, settings: Settings, ks: Sequence[int]) -> Iterator[Point]:
    """The classic plan and the lottery at each k. The communities stay those of the present setting."""
    if settings.sites:
        raise InputError("Fixed sites set the number of districts. Remove them to vary k.")
    if settings.slate:
        raise InputError("A given slate sets the number of districts. Leave it out to vary k.")
    communities = bench.communities(settings)
    for done, k in enumerate(ks):
        report("Trying each k", done / len(ks))
        with listening(None):
            points = [measure(bench, replace(settings, k=k), communities) for measure in (classic_point, lottery_point)]
        yield from points


def nearby_ks(k: int, most: int) -> list[int]:
    """Values from about half of k to about twice it."""
    return sorted({min(max(round(k * 2 ** (step / 4)), 1), most) for step in range(-4, 5)} | {min(k + 1, most)})


def fairest_within(bench: Workbench, settings: Settings, radius_km: float) -> float | None:
    """The ψ with the lowest worst chance for close neighbors among those whose mean largest radius is in budget."""
    positive_number("The radius budget", radius_km)
    curve = table(list(along_psi(bench, settings, [settings.method]))[1:])
    affordable = curve[(curve.radius_km <= radius_km) & curve.worst_close_pair.notna()]
    return None if affordable.empty else float(affordable.psi[affordable.worst_close_pair.idxmin()])


def smallest_keeping_whole(bench: Workbench, settings: Settings, community: int, probability: float) -> float | None:
    """The least ψ under which a community stays whole with at least this probability."""
    if positive_number("The probability", probability) > 1:
        raise InputError(f"The probability must be at most 1, such as 0.9, not {probability!r}.")
    communities = bench.communities(settings)
    if communities.too_small[community]:
        raise InputError(f"{communities.names[community]!r} has fewer than two inhabited units. Use smaller units.")
    for point in along_psi(bench, settings, [settings.method]):
        if point.figures["method"] != "classic" and 1 - point.chances[community] >= probability - 1e-12:
            return float(point.figures["psi"])
    return None


def _passing_odds(base: Base, settings: Settings) -> Odds:
    """Odds that are used once, and so are kept out of the workbench's memory."""
    return settings.algorithm.odds(base.sample(settings), settings.algorithm.curve_draws)


def _figures(radii: Floats, districts: Floats, spreads: Floats, worst_pair: float, chances: Floats) -> dict[str, float]:
    measured = chances[~np.isnan(chances)]
    return {
        "radius_km": float(radii.mean()),
        "radius_std_error": float(mean_error(radii)),
        "radius_low_km": float(np.quantile(radii, 0.1)),
        "radius_high_km": float(np.quantile(radii, 0.9)),
        "districts": float(districts.mean()),
        "population_spread": float(spreads.mean()),
        "worst_close_pair": float(worst_pair),
        "worst_close_pair_std_error": 0.0,
        "worst_community": float(measured.max(initial=0)),
        "expected_splits": float(measured.sum()),
    }
