"""What the report needs to answer for any place by itself: the lottery's formula, or else its maps.

web/report/lottery.js reads it. A slate's maps are all there, struck ones too, since the page hashes them. A lottery
with neither a formula nor a slate is represented by sampled draws, and the page marks their figures as estimates.
"""

from typing import Any

import numpy as np
from scipy.special import roots_sh_legendre

from fairdistrict.cluster.arrays import Ints
from fairdistrict.export.payload import pack
from fairdistrict.methods.odds import Formula
from fairdistrict.present import captions, colors, overlays
from fairdistrict.present.canvas import canvas_of
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import forced, slate_of

FORMULAS_IN_THE_PAGE = ("carve", "shift")
"""The names in web/report/lottery.js."""
MOST_SAMPLED_LABELS = 40_000_000
"""A phone holds every label in memory, so the page of a large data set gets only the first of the sampled draws."""
FIXED_NAMES = {"classic": "the map that would be chosen without a lottery", "audited": "the audited map"}

Header = dict[str, Any]
Arrays = dict[str, np.ndarray]


def lottery_payload(comparison: Comparison, fixed: str) -> bytes:
    """``fixed`` names the plan that the page holds the lottery against."""
    header, arrays = _figures(comparison, fixed)
    formula = comparison.odds.formula
    if comparison.slate:
        own_header, own_arrays = _slate(comparison)
    elif formula and formula.name in FORMULAS_IN_THE_PAGE:
        own_header, own_arrays = _formula(comparison, formula)
    else:
        own_header, own_arrays = _sample(comparison)
    return pack(header | own_header, arrays | own_arrays, level=6)


def _figures(comparison: Comparison, fixed: str) -> tuple[Header, Arrays]:
    """What every lottery has. The page repeats these figures, and does not work them out again."""
    plan, odds, communities = overlays.fixed_plans(comparison)[fixed], comparison.odds, comparison.communities
    header = {
        "isSlate": comparison.slate is not None,
        "hasSites": comparison.settings.sites is not None,
        "titles": comparison.fair.titles,
        "fixedTitles": plan.titles,
        "fixedName": FIXED_NAMES.get(fixed, "today’s map"),
        "fixedIsToday": fixed not in FIXED_NAMES,
        "reported": {"status": overlays.status_of(odds), "draws": odds.draws},
    }
    arrays: Arrays = {
        "fixedLabels": plan.labels.astype(np.int16),
        "fairLabels": comparison.fair.labels.astype(np.int16),
        "fixedPieces": communities.pieces(plan.labels).astype(np.int16),
        "fairPieces": comparison.pieces["fair"].astype(np.int16),
        "communityChances": comparison.community_chances.astype(np.float64),
        "risk": comparison.risk().astype(np.float64),
    }
    return header, arrays


def _slate(comparison: Comparison) -> tuple[Header, Arrays]:
    maps, communities = slate_of(comparison).maps, comparison.communities
    words, preferred = captions.SlateCaptions(comparison), overlays.slate_colors(comparison)
    numbers = range(1, len(maps) + 1)
    header = {
        "statusInPage": "counted",
        "firstShown": comparison.fair_number,
        "captions": [{"plain": words.of_map(number), "shaded": words.of_chances(number)} for number in numbers],
        "palette": colors.DISTRICTS,
        "isNumberedByToday": overlays.todays_labels(comparison) is not None,
    }
    arrays: Arrays = {
        "maps": _narrow(maps.labels, maps.k),
        "mapColors": np.array([colors.colors_near(preferred, maps.book.plan(row)) for row in maps.labels], np.uint8),
        "isTooLarge": forced(comparison).astype(np.uint8),
        "splits": (maps.pieces(communities) > 1).astype(np.uint8),
        "cellCommunity": overlays.shown_community(communities)[canvas_of(maps.units).unit].astype(np.int32),
    }
    if overlays.moves_are_from_today(comparison):
        arrays["moves"] = np.packbits(maps.moves[:, canvas_of(maps.units).unit], bitorder="little")
    return header, arrays


def _formula(comparison: Comparison, formula: Formula) -> tuple[Header, Arrays]:
    k, places = len(formula.radii), comparison.units.places
    if formula.delta == 0:
        # With a scale of 0 the classic plan is the only outcome, and a count over it is exact.
        return {"statusInPage": "exact"}, {"maps": _narrow(comparison.classic.labels, k)}
    # As many nodes as cluster/lotteries/carve.py takes where every circle touches.
    nodes, weights = roots_sh_legendre(min(k // 2 + 1, int(5 + 2.5 * np.sqrt(k))))
    terms = {
        "name": formula.name,
        "delta": formula.delta,
        "radii": formula.radii.tolist(),
        "centers": formula.centers.tolist() if formula.trips is None and formula.centers is not None else None,
        "nodes": nodes.tolist(),
        "nodeWeights": weights.tolist(),
    }
    arrays: Arrays = {
        "maps": np.empty(0, np.uint8),
        "unitPlace": places.of_unit.astype(np.int32),
        "placeUnit": places.unit.astype(np.int32),
    }
    if formula.trips is not None:
        arrays["trips"] = formula.trips.astype(np.float32)
    return {"statusInPage": "exact", "formula": terms}, arrays


def _sample(comparison: Comparison) -> tuple[Header, Arrays]:
    units = comparison.units
    plans = comparison.odds.plans[: max(MOST_SAMPLED_LABELS // len(units), 1)]
    _, subtitle = captions.of_chances(comparison, draws=len(plans))
    maps = _narrow(plans, comparison.base.k).take(units.places.of_unit, axis=1)
    return {"statusInPage": "estimated", "subtitleInPage": subtitle}, {"maps": maps}


def _narrow(labels: Ints, k: int) -> np.ndarray:
    return labels.astype(np.uint8 if k <= 256 else np.uint16)
