"""What fairness costs as ψ or k varies, and which ψ meets a goal.

A community's chance of a split is not monotone in ψ, so every search scans the slider's values.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Floats
from fairdistrict.cluster.validation import positive_number
from fairdistrict.errors import InputError
from fairdistrict.geo.communities import Communities
from fairdistrict.methods.bases import Base
from fairdistrict.methods.odds import Odds, Sample, mean_error
from fairdistrict.methods.settings import BALANCED, PSI_GRID, Settings
from fairdistrict.progress import listening, report
from fairdistrict.study.workbench import Workbench, lottery_key
from fairdistrict.wording import chance, distance, percent

CURVE_DRAWS = 100
BALANCED_CURVE_DRAWS = 30


@dataclass(frozen=True)
class Point:
    """One setting's row of figures, and each community's chance of a split there."""

    figures: dict[str, Any]
    chances: Floats


def table(points: Sequence[Point]) -> pd.DataFrame:
    return pd.DataFrame([point.figures for point in points])


def curve_draws(method: str) -> int:
    return BALANCED_CURVE_DRAWS if method == BALANCED else CURVE_DRAWS


def classic_point(bench: Workbench, settings: Settings, communities: Communities) -> Point:
    def measure() -> Point:
        plan, neighbors = bench.base(settings).classic, bench.units.neighbors
        split = communities.split_by(plan.labels)
        worst = neighbors.worst_close(neighbors.parted(plan.place_labels))
        figures = _figures(np.array([plan.radius]), np.array([plan.drawn]), np.array([plan.spread]), worst, split)
        return Point(
            {"method": "classic", "k": settings.k, "psi": np.nan, **figures, "radius_std_error": 0.0, "draws": 0}, split
        )

    return bench.figures.recall(("classic", lottery_key(settings), communities.key), measure)


def lottery_point(bench: Workbench, settings: Settings, communities: Communities) -> Point:
    def measure() -> Point:
        base, neighbors = bench.base(settings), bench.units.neighbors
        odds = _passing_odds(base, settings)
        people = np.array([np.bincount(plan, bench.units.places.population, base.k) for plan in odds.plans])
        chances = odds.communities(communities)
        worst = odds.split(neighbors.groups.take(np.flatnonzero(neighbors.close))).max(initial=0)
        spreads = np.ptp(people, axis=1) / people.mean(axis=1)
        figures = _figures(base.largest_radii(odds.plans), (people > 0).sum(axis=1), spreads, worst, chances)
        figures["worst_close_pair_std_error"] = float(odds.error(np.array(worst)))
        psi = settings.psi or (odds.delta_km / base.classic.radius if odds.delta_km else np.nan)
        return Point({"method": settings.method, "k": settings.k, "psi": psi, **figures, "draws": odds.draws}, chances)

    return bench.figures.recall((lottery_key(settings), communities.key), measure)


def along_psi(bench: Workbench, settings: Settings, methods: Sequence[str]) -> Iterator[Point]:
    """The classic plan, then each method at each of the slider's values."""
    communities = bench.communities(settings)
    yield classic_point(bench, settings, communities)
    for done, psi in enumerate(PSI_GRID):
        for method in methods:
            report("Trying each ψ", done / len(PSI_GRID))
            with listening(None):
                point = lottery_point(bench, replace(settings, psi=psi, delta_km=None, method=method), communities)
            yield point


def along_k(bench: Workbench, settings: Settings, ks: Sequence[int]) -> Iterator[Point]:
    """The classic plan and the lottery at each k. The communities stay those of the present setting."""
    if settings.sites:
        raise InputError("Fixed sites set the number of districts. Remove them to vary k.")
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
    affordable = curve[curve.radius_km <= radius_km]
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


def cost_sentence(bench: Workbench, settings: Settings) -> str:
    communities = bench.communities(settings)
    classic, fair = (measure(bench, settings, communities).figures for measure in (classic_point, lottery_point))
    return (
        f"At this setting the worst chance for close neighbors goes from {percent(classic['worst_close_pair'])} to "
        f"{chance(fair['worst_close_pair'], fair['worst_close_pair_std_error'])} "
        f"({'estimated' if settings.method == BALANCED else 'exact'}). Over {fair['draws']} sampled draws, the largest "
        f"radius averages {distance(fair['radius_km'])} against the classic {distance(classic['radius_km'])}, and "
        f"{fair['districts']:.1f} of {settings.k} districts are drawn."
    )


def choice_of_k_sentence(points: Sequence[Point], plural: str) -> str:
    """What someone who may pick any of these k can do to a community of their choosing."""
    classic, fair = (np.max([point.chances for point in points[side::2]], axis=0) for side in (0, 1))
    if not (measured := ~np.isnan(fair)).any():
        return f"None of the {plural} has two inhabited units."
    return (
        f"By choosing among these values of k, someone could have any one of {int(np.nansum(classic)):,} of the "
        f"{measured.sum():,} {plural} split for certain under the classic plan. Under the lottery, the most harmful k "
        f"gives the median one a chance of {percent(np.nanmedian(fair))}, and the worst-off one "
        f"{percent(np.nanmax(fair))}."
    )


def _passing_odds(base: Base, settings: Settings) -> Odds:
    """Odds that are used once, and so are kept out of the workbench's memory."""
    return Odds(Sample(base, base.lottery(settings)), curve_draws(settings.method))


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
