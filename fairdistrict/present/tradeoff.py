"""What fairness costs, in plain words."""

from collections.abc import Sequence

import numpy as np

from fairdistrict.methods.settings import Settings
from fairdistrict.study.overview import Measures
from fairdistrict.study.tradeoff import Point, classic_point, lottery_point
from fairdistrict.study.workbench import Workbench
from fairdistrict.wording import chance, distance, estimate, estimated, mean, percent, spread


def curve_status(settings: Settings) -> str:
    """How the chances along a curve were found."""
    return "exact" if settings.algorithm.odds.exact else estimated(settings.algorithm.curve_draws)


def cost_sentence(bench: Workbench, settings: Settings) -> str:
    communities = bench.communities(settings)
    classic, fair = (measure(bench, settings, communities).figures for measure in (classic_point, lottery_point))
    over = f"{fair['draws']} {'maps' if settings.algorithm.odds.counted else 'sampled draws'}"
    return (
        f"At this setting the worst chance for close neighbors goes from {percent(classic['worst_close_pair'])} to "
        f"{chance(fair['worst_close_pair'], fair['worst_close_pair_std_error'])} "
        f"({'exact' if settings.algorithm.odds.exact else 'estimated'}). Over {over}, the largest "
        f"radius averages {distance(fair['radius_km'])} against the classic {distance(classic['radius_km'])}, and "
        f"{fair['districts']:.1f} of {settings.k} districts are drawn."
    )


def overview_row(measures: Measures) -> list[str]:
    """Splits, the worst close pair's chance and the population spread, each marked if it is an estimate."""
    is_count = measures.splits_error == 0 and measures.splits.is_integer()
    return [
        f"{measures.splits:,.0f}" if is_count else mean(measures.splits, measures.splits_error),
        chance(measures.worst_close_pair, measures.pair_error),
        f"{'about ' if measures.sampled else ''}{spread(measures.spread)}",
    ]


def choice_of_k_sentence(points: Sequence[Point], plural: str, exact: bool) -> str:
    """What someone who may pick any of these k can do to a community of their choosing."""
    classic, fair = (np.max([point.chances for point in points[side::2]], axis=0) for side in (0, 1))
    measured, shown = ~np.isnan(fair), percent if exact else estimate
    if not measured.any():
        return f"None of the {plural} has two inhabited units."
    return (
        f"By choosing among these values of k, someone could have any one of {int(np.nansum(classic)):,} of the "
        f"{measured.sum():,} {plural} split for certain under the classic plan. Under the lottery, the most harmful k "
        f"gives the median one a chance of {shown(np.nanmedian(fair))}, and the worst-off one "
        f"{shown(np.nanmax(fair))}."
    )
