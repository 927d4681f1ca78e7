"""A slate's rules in numbers: each limit with every map's value and today's, and the risk in each layer."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairdistrict.cluster.arrays import Bools, Floats
from fairdistrict.geo.communities import Communities
from fairdistrict.methods.slate.rules.keep_whole import least_cuts
from fairdistrict.methods.slate.rules.rule import DECIMALS, Limit, Rule
from fairdistrict.study.comparison import Comparison
from fairdistrict.study.slate import slate_of
from fairdistrict.study.tables import counts


@dataclass(frozen=True, eq=False)
class Measured:
    """One limit of one rule. Every figure is exact."""

    rule: Rule
    limit: Limit
    values: Floats
    """For every map, struck ones too."""
    in_draw: Bools
    others: dict[str, float]
    """The value of "today" and of "audited", where there is such a plan with as many districts."""

    @property
    def worst(self) -> float:
        """Among the maps in the draw."""
        return self.limit.worst(self.values[self.in_draw])

    @property
    def broken_by(self) -> list[int]:
        """The numbers of the maps in the draw that break it."""
        return (np.flatnonzero(~self.limit.holds(self.values) & self.in_draw) + 1).tolist()

    @property
    def is_worth_showing(self) -> bool:
        everything = np.append(self.values, list(self.others.values()))
        return not (self.limit.goes_without_saying and self.limit.holds(everything).all())


def measured(comparison: Comparison) -> list[Measured]:
    slate = slate_of(comparison)
    book, given = slate.maps.book, comparison.given
    plans = {"today": book.today, "audited": given.plan if given else None}
    others = {name: values for name, plan in plans.items() if plan and (values := book.measure_other(plan)) is not None}
    return [
        Measured(rule, limit, of_maps, ~slate.is_struck, {name: float(values[row]) for name, values in others.items()})
        for row, ((rule, limit), of_maps) in enumerate(zip(book.limits, slate.maps.measures.T, strict=True))
    ]


def rules_table(comparison: Comparison) -> pd.DataFrame:
    """A row for each limit of each map, struck ones too; then the same for today's map and an audited one."""
    limits = measured(comparison)
    maps = [*map(str, range(1, len(limits[0].values) + 1)), *limits[0].others]
    blocks = []
    for each in limits:
        values, limit = np.append(each.values, list(each.others.values())), each.limit
        columns = {"map": maps, "rule": str(each.rule.place), "kind": each.rule.kind, "measure": limit.measure}
        bound = np.nan if limit.limit is None else np.round(limit.limit, DECIMALS)
        blocks.append(pd.DataFrame(columns | {"value": values, "limit": bound, "holds": limit.holds(values) * 1}))
    return pd.concat(blocks).sort_index(kind="stable", ignore_index=True)


def layers_table(comparison: Comparison) -> pd.DataFrame:
    """A row for each community of each layer, with its chances counted over the maps in the draw."""
    slate, blocks = slate_of(comparison), []
    for name, layer in slate.maps.book.layers.items():
        pieces = slate.maps.pieces(layer)[slate.rows]
        columns = {"layer": name, "name": pd.array(layer.names, dtype="str"), "population": counts(layer.population)}
        columns["forced"] = slate.maps.forced(layer).astype(int)
        blocks.append(pd.DataFrame(columns | {"probability": (pieces > 1).mean(axis=0), "mean_pieces": pieces.mean(0)}))
    return pd.concat(blocks, ignore_index=True)


@dataclass(frozen=True)
class Cuts:
    """One layer's cuts in the maps that are in the draw."""

    name: str
    layer: Communities
    least: int
    mean: float
    most: int
    bound: int
    """No map within the limits on populations has fewer."""
    today: int | None
    worst_chance: float
    """Of a split, among the communities that would fit in a district."""
    worst_off: str | None


def cuts_by_layer(comparison: Comparison) -> list[Cuts]:
    """For the rules' layers, and for the data's own communities."""
    slate, today = slate_of(comparison), comparison.today
    book, found = slate.maps.book, []
    for name, layer in book.layers_and_communities.items():
        pieces = slate.maps.pieces(layer)[slate.rows]
        cuts = np.maximum(pieces - 1, 0).sum(axis=1)
        chances = np.where(slate.maps.forced(layer), 0, (pieces > 1).mean(axis=0))
        worst = np.lexsort([layer.population, chances])[-1]
        is_comparable = today is not None and today.k == book.k
        found.append(
            Cuts(
                name,
                layer,
                int(cuts.min()),
                float(cuts.mean()),
                int(cuts.max()),
                least_cuts(layer, book.demands),
                int(np.maximum(layer.pieces(today.labels) - 1, 0).sum()) if today and is_comparable else None,
                float(chances[worst]),
                layer.names[worst] if chances[worst] else None,
            )
        )
    return found
