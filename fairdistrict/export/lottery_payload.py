"""What the report needs to answer for any place by itself: the lottery's formula, or else its maps.

web/report/lottery.js reads it. A slate's maps are all there, struck ones too, since the page hashes them. A lottery
with neither a formula nor a slate is represented by sampled draws, and the page marks their figures as estimates.
"""

from collections import ChainMap
from typing import Any

import numpy as np
from scipy.special import roots_sh_legendre

from fairdistrict.cluster.arrays import Ints
from fairdistrict.export.editions import Edition
from fairdistrict.export.payload import pack
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.odds import Formula
from fairdistrict.present import captions, colors, overlays
from fairdistrict.present.canvas import canvas_of
from fairdistrict.present.overlays import Overlay
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import forced, slate_of

FORMULAS_IN_THE_PAGE = ("carve", "shift")
"""The names in web/report/lottery.js."""
MOST_SAMPLED_LABELS = 40_000_000
"""A phone holds every label in memory, so the page of a large data set gets only the first of the sampled draws."""
FIXED_NAMES = {"classic": "the map that would be chosen without a lottery", "audited": "the audited map"}

Header = dict[str, Any]
Arrays = dict[str, np.ndarray]


def lottery_payload(edition: Edition, districts: Overlay) -> bytes:
    """``districts`` has the plan that the page holds the lottery against, and the fair one."""
    comparison, formula = edition.comparison, edition.comparison.odds.formula
    parts = [_plans(comparison, districts)]
    if not edition.is_private:
        parts.append(_figures(comparison, districts.sides[0].plan))
    if comparison.slate:
        parts += [_slate(edition), *([] if edition.is_private else [_in_each_map(comparison)])]
    elif edition.is_private:  # Its chances would come from the homes' distances.
        parts.append(
            ({"statusInPage": "withheld"}, {"maps": _narrow(districts.sides[1].plan.labels, comparison.fair.k)})
        )
    elif formula and formula.name in FORMULAS_IN_THE_PAGE:
        parts.append(_formula(comparison, formula))
    else:
        parts.append(_sample(comparison))
    headers, arrays = zip(*parts, strict=True)
    return pack(dict(ChainMap(*headers)), dict(ChainMap(*arrays)), level=6)


def _plans(comparison: Comparison, districts: Overlay) -> tuple[Header, Arrays]:
    name, (fixed, fair) = overlays.beside(comparison), (side.plan for side in districts.sides)
    header = {
        "isSlate": comparison.slate is not None,
        "hasSites": comparison.settings.sites is not None,
        "titles": fair.titles,
        "fixedTitles": fixed.titles,
        "fixedName": FIXED_NAMES.get(name, "today’s map"),
        "fixedIsToday": name not in FIXED_NAMES,
    }
    return header, {"fixedLabels": fixed.labels.astype(np.int16), "fairLabels": fair.labels.astype(np.int16)}


def _figures(comparison: Comparison, fixed: Plan) -> tuple[Header, Arrays]:
    """The page repeats these, and does not work them out again."""
    arrays: Arrays = {
        "fixedPieces": comparison.communities.pieces(fixed.labels).astype(np.int16),
        "fairPieces": comparison.pieces["fair"].astype(np.int16),
        "communityChances": comparison.community_chances.astype(np.float64),
        "risk": comparison.risk().astype(np.float64),
    }
    return {"reported": {"status": overlays.status_of(comparison.odds), "draws": comparison.odds.draws}}, arrays


def _slate(edition: Edition) -> tuple[Header, Arrays]:
    comparison, maps = edition.comparison, slate_of(edition.comparison).maps
    words, preferred = captions.SlateCaptions(comparison), overlays.slate_colors(comparison, edition.drawn)
    header = {
        "statusInPage": "counted",
        "firstShown": comparison.fair_number,
        "captions": [{"plain": words.of_map(n), "shaded": words.of_chances(n)} for n in range(1, len(maps) + 1)],
        "palette": colors.DISTRICTS,
        "isNumberedByToday": overlays.todays_labels(comparison) is not None,
    }
    plans = (edition.drawn(maps.book.plan(labels)) for labels in maps.labels)
    labels, own_colors = zip(
        *((_narrow(plan.labels, maps.k), colors.colors_near(preferred, plan)) for plan in plans), strict=True
    )
    return header, {"maps": np.array(labels), "mapColors": np.array(own_colors, np.uint8)}


def _in_each_map(comparison: Comparison) -> tuple[Header, Arrays]:
    """Which communities are split, and who moves."""
    maps, communities, drawn = slate_of(comparison).maps, comparison.communities, canvas_of(comparison.units).unit
    arrays: Arrays = {
        "isTooLarge": forced(comparison).astype(np.uint8),
        "splits": (maps.pieces(communities) > 1).astype(np.uint8),
        "cellCommunity": overlays.shown_community(communities)[drawn].astype(np.int32),
    }
    if overlays.moves_are_from_today(comparison):
        arrays["moves"] = np.packbits(maps.moves[:, drawn], bitorder="little")
    return {}, arrays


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
