"""A slate in numbers: who runs the highest risk, what its maps score, and slate.csv."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Bools
from fairdistrict.methods.slate.rules.keep_whole import least_cuts
from fairdistrict.methods.slate.slate import Slate
from fairdistrict.study.comparison import Comparison

NAMED_FIRST = ["population_spread", "communities_split", "neighbors_separated", "polsby_popper", "radius_km"]


@dataclass(frozen=True)
class Outlook:
    """What the maps that are in the draw hold in store. Every figure is exact."""

    maps: int
    different: int
    forced: int
    """How many communities are too populous for one district."""
    worst_community: float
    """The highest chance of a split among the others."""
    community: int | None
    """Which one runs it, if any runs a risk at all; of several, the most populous."""
    worst_close_pair: float
    pair: tuple[int, int] | None
    """The rows of two close neighbors who run it."""
    means: dict[str, float]
    """Of each score."""
    worst_free_pair: float | None = None
    """Like ``worst_close_pair``, without those whom the rules part. None if they part nobody."""

    def recorded(self) -> dict[str, Any]:
        means = {f"mean_{name}": None if np.isnan(value) else value for name, value in self.means.items()}
        counts: dict[str, Any] = {"maps": self.maps, "different": self.different}
        worst_pair = None if np.isnan(self.worst_close_pair) else self.worst_close_pair
        counts |= {} if self.worst_free_pair is None else {"worst_free_pair": self.worst_free_pair}
        return counts | {"worst_community": self.worst_community, "worst_close_pair": worst_pair} | means


def slate_of(comparison: Comparison) -> Slate:
    assert comparison.slate is not None
    return comparison.slate


def forced(comparison: Comparison) -> Bools:
    return slate_of(comparison).maps.forced(comparison.communities)


def outlook(comparison: Comparison) -> Outlook:
    slate, communities, neighbors = slate_of(comparison), comparison.communities, comparison.units.neighbors
    is_forced = forced(comparison)
    chances = np.where(is_forced, 0, np.nan_to_num(comparison.community_chances))
    community = _worst(chances, communities.population)
    pair_chances = comparison.odds.neighbors * neighbors.close
    pair = _worst(pair_chances, neighbors.places.population[neighbors.pairs].min(axis=1))
    rows = None if pair is None else neighbors.places.unit[neighbors.pairs[pair]].tolist()
    means = {name: float(column.mean()) for name, column in comparison.draw_scores.items()}
    means |= {name: float(values[slate.rows].mean()) for name, values in slate.maps.own_figures().items()}
    by_rules = slate.maps.book.parts(neighbors.places.unit[neighbors.pairs]) & neighbors.close
    return Outlook(
        maps=len(slate.remaining),
        different=slate.different,
        forced=int((is_forced & ~communities.too_small).sum()),
        worst_community=float(chances.max(initial=0)),
        community=community,
        worst_close_pair=neighbors.worst_close(pair_chances),
        pair=None if rows is None else (rows[0], rows[1]),
        means=means,
        worst_free_pair=float(pair_chances[~by_rules].max(initial=0)) if by_rules.any() else None,
    )


def _worst(chances: np.ndarray, people: np.ndarray) -> int | None:
    highest = chances.max(initial=0)
    return int(np.where(chances == highest, people, -1).argmax()) if highest > 0 else None


def slate_record(comparison: Comparison) -> dict[str, Any]:
    """The ``slate`` of summary.json."""
    slate, has_own = slate_of(comparison), comparison.units.grouping is not None
    return {
        "maps": len(slate.maps),
        "struck": slate.struck,
        "drawn": None if comparison.settings.is_commitment else comparison.drawn_number,
        "classic": slate.classic,
        "before_strikes": outlook(comparison.before_strikes).recorded(),
        "after_strikes": outlook(comparison).recorded(),
        **({"cuts_bound": least_cuts(comparison.communities, slate.maps.book.demands)} if has_own else {}),
        **({"added_share": slate.added_share} if slate.maps.added else {}),
    }


def slate_table(comparison: Comparison) -> pd.DataFrame:
    """A row for every map, struck ones too."""
    slate = slate_of(comparison)
    maps = slate.maps
    numbers = np.arange(1, len(maps) + 1)
    scores = maps.scores(comparison.communities, comparison.electorate)
    figures = scores.assign(neighbors_separated=maps.neighbors_separated, radius_km=maps.radius)
    columns = {
        "map": numbers,
        "struck": slate.is_struck.astype(int),
        "copy_of": pd.Series(maps.original, dtype="Int64").mask(maps.original == numbers),
        **{name: figures[name] for name in NAMED_FIRST},
        "plan_sha256": maps.hashes,
        **maps.own_figures(),
    }
    columns |= {name: scores[name] for name in scores if name not in columns}
    if maps.added:
        own = "given" if comparison.settings.given_maps else "searched"
        columns["origin"] = [own] * (len(maps) - len(maps.added)) + list(maps.added)
    return pd.DataFrame(columns)


def chance_moved(comparison: Comparison) -> np.ndarray:
    """Each unit's chance of leaving its district of the current plan, or else of today's; NaN if it has none."""
    slate = slate_of(comparison)
    before = slate.maps.book.moved_from
    assert before is not None
    return np.where(before.labels >= 0, slate.maps.moves[slate.rows].mean(axis=0), np.nan)
