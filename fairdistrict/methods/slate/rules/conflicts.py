"""What arithmetic rules out when several rules meet. It is refused before any search."""

import math
from itertools import combinations

import numpy as np

from fairdistrict.cluster.arrays import sums_by
from fairdistrict.cluster.partition.slate import Problem
from fairdistrict.errors import counted, listing
from fairdistrict.geo.voronoi import components
from fairdistrict.methods.slate.rules.demands import Demands
from fairdistrict.wording import people

ROUNDING = 1e-9


def refuse_conflicts(demands: Demands) -> None:
    _refuse_two_districts_for_a_unit(demands)
    if demands.together:
        _refuse_heavy_nodes(demands)
    _refuse_sides_that_do_not_divide(demands)


def _refuse_two_districts_for_a_unit(demands: Demands) -> None:
    units, nodes = demands.book.units, demands.nodes
    for (rule, one), (other_rule, other) in combinations(demands.fixed.items(), 2):
        disputed = (one >= 0) & (other >= 0) & (one != other)
        if disputed.any():
            cause = f"They put these units in different districts: {listing(units.ids[disputed])}. Loosen one of them."
            raise rule.refusal(cause, other_rule)
    for rule, districts in demands.fixed.items():
        of_node = demands.fixed_nodes[nodes.of_unit]
        is_shut_out = (districts < 0) & (of_node >= 0) & np.isin(of_node, districts) & demands.closed[of_node]
        torn = ((districts >= 0) & (districts != of_node) | is_shut_out) & (units.population > 0)
        if torn.any():
            why = "are kept whole with" if demands.together else "share their coordinates with"
            cause = f"These units {why} others that must be in another district: {listing(units.ids[torn])}."
            raise rule.refusal(f"{cause} Loosen the rule.", *demands.together)


def _refuse_heavy_nodes(demands: Demands) -> None:
    nodes, (rule, *others) = demands.nodes, demands.together
    heaviest = int(nodes.population.argmax())
    is_merged = np.count_nonzero(nodes.of_unit[nodes.units.inhabited] == heaviest) > 1
    if is_merged and nodes.population[heaviest] > demands.high.max() * (1 + ROUNDING):
        raise rule.refusal(
            f"Communities that are kept whole overlap, and so bind {people(nodes.population[heaviest])} together round "
            f"unit {nodes.units.ids[nodes.unit[heaviest]]}. A district can have at most "
            f"{people(math.floor(demands.high.max()))}. Keep fewer of them whole.",
            *others,
            *demands.bounded_by,
        )
    if len(nodes) < demands.book.k:
        cause = f"What is kept whole leaves {counted(len(nodes), 'area')} for {demands.book.k:,} districts."
        raise rule.refusal(f"{cause} Keep fewer communities whole.", *others)


def _refuse_sides_that_do_not_divide(demands: Demands) -> None:
    """Barriers and locked districts can cut the area in parts, each of which must hold whole districts."""
    book, nodes = demands.book, demands.nodes
    dividers = [rule for rule in book.written if len(rule.barred) or rule.locked is not None]
    is_free = np.ones(len(nodes), bool) if book.locked is None else nodes.labels(book.locked) < 0
    if not dividers or not is_free.any():
        return
    side = components(len(nodes), nodes.edges[is_free[nodes.edges].all(axis=1)])
    sides, example = np.unique(side[is_free], return_index=True)
    masses, open_districts = sums_by(side, nodes.population)[sides], int((~demands.closed).sum())
    least, most = demands.low[~demands.closed].min(initial=np.inf), demands.high[~demands.closed].max(initial=ROUNDING)
    fewest = np.ceil(masses / most - ROUNDING)
    most_districts = np.floor(masses / max(least, ROUNDING) + ROUNDING)
    if (fewest <= most_districts).all() and fewest.sum() <= open_districts <= most_districts.sum():
        return
    worst = int(np.argmin(np.where(fewest > most_districts, masses, masses + masses.sum())))
    unit = book.units.ids[nodes.unit[is_free][example[worst]]]
    remedy = "Join it to the rest by a link" if len(sides) > 1 else "Lock other districts"
    raise dividers[0].refusal(
        f"That leaves {counted(len(sides), 'separate part')} to be shared among {counted(open_districts, 'district')} "
        f"of {least:,.0f} to {most:,.0f} people, and the part with unit {unit} has {people(masses[worst])}. "
        f"{remedy}, or allow districts that are less equal.",
        *dividers[1:],
        *demands.bounded_by,
    )


def refuse_stranded_units(demands: Demands, problem: Problem) -> None:
    """The units that are fixed to a district must be able to join up, without passing through another's."""
    if not demands.fixed or problem.fixed is None:
        return
    fixed, nodes, (rule, *others) = problem.fixed, demands.nodes, demands.fixed
    for district in np.unique(fixed[fixed >= 0]):
        own = np.flatnonzero(fixed == district)
        is_usable = (fixed == district) | (fixed < 0) & ~demands.closed[district]
        part = components(problem.size, nodes.edges[is_usable[nodes.edges].all(axis=1)])[own]
        stranded = own[part != sums_by(part, problem.masses[own]).argmax()]
        if len(stranded):
            name = demands.book.plan(fixed[nodes.of_unit].clip(0)).titles[district]
            raise rule.refusal(
                f"These units must be in {name}, but are cut off from the rest of it: "
                f"{listing(nodes.units.ids[nodes.unit[stranded]])}. Join them to it by a link, or loosen the rule.",
                *others,
                *(each for each in demands.book.written if len(each.barred)),
            )
