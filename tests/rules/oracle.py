"""Every rule measured on a small grid with sets and NetworkX, sharing no code with the product.

A plan is a tuple of k frozensets of (x, y) squares: district 1 first.
"""

import itertools
import math
from functools import cache

import geopandas as gpd
import networkx as nx
import numpy as np
import shapely

from tests.samples import squares, upload

WIDTH, HEIGHT = 1113.1949, 1105.7428
"""Meters in a hundredth of a degree at the equator, on the WGS 84 ellipsoid."""


def name(square):
    return f"{chr(97 + square[0])}{square[1]}"


class Grid:
    def __init__(self, columns=4, rows=3, seed=0):
        self.graph, self.rows = nx.grid_2d_graph(columns, rows), rows
        self.squares, self._plans = sorted(self.graph), {}
        people = np.random.default_rng(seed).integers(80, 121, len(self.squares)).tolist()
        self.people = dict(zip(self.squares, people, strict=True))
        self.columns = {
            "county": {(x, y): f"C{x // 2}{y // 2}" for x, y in self.squares},
            "town": {(x, y): f"T{(x + 1) // 2}{y}" for x, y in self.squares},
            "old": {square: str(number * 3 // len(self.squares) + 1) for number, square in enumerate(self.squares)},
        }
        values = {column: list(labels.values()) for column, labels in self.columns.items()}
        self.frame = squares(columns, rows, south=0.0).assign(population=people, **values)

    def groups(self, column):
        labels = self.columns[column]
        return {each: frozenset(s for s in self.squares if labels[s] == each) for each in sorted({*labels.values()})}

    @property
    def old(self):
        return tuple(self.groups("old").values())

    def plan(self, labels):
        return tuple(
            frozenset(itertools.compress(self.squares, np.equal(labels, district))) for district in sorted({*labels})
        )

    def count(self, some):
        return sum(self.people[square] for square in some)

    def wall(self, x, top):
        """A line up the west side of column x, past the rows below ``top``."""
        line = shapely.LineString([(10 + x / 100, -1), (10 + x / 100, top / 100)])
        return upload(gpd.GeoDataFrame(geometry=[line], crs=4326))

    def plans(self, k, graph):
        """Every way to cut a graph into k connected districts, in one order each."""
        key = k, frozenset(graph.edges)
        if key not in self._plans:
            self._plans[key] = list(self._cut(k, graph))
        return self._plans[key]

    def _cut(self, k, graph):

        @cache
        def pieces_with(first, allowed):
            found, frontier = {frozenset([first])}, [frozenset([first])]
            while frontier:
                piece = frontier.pop()
                for beside in {other for square in piece for other in graph[square]} & allowed - piece:
                    if piece | {beside} not in found:
                        found.add(piece | {beside})
                        frontier.append(piece | {beside})
            return sorted(found, key=sorted)

        def rest(left, k):
            if k == 1:
                yield from [(left,)] if left and nx.is_connected(graph.subgraph(left)) else []
            elif left:
                for piece in pieces_with(min(left), left):
                    yield from ((piece, *others) for others in rest(left - piece, k - 1))

        return rest(frozenset(self.squares), k)


def compactness(district):
    beside = sum((x + 1, y) in district for x, y in district)
    above = sum((x, y + 1) in district for x, y in district)
    perimeter = 2 * (len(district) - beside) * HEIGHT + 2 * (len(district) - above) * WIDTH
    return 4 * math.pi * len(district) * WIDTH * HEIGHT / perimeter**2


class Oracle:
    def __init__(self, grid, rules, max_spread=None):
        self.grid, self.rules, self.max_spread = grid, rules, max_spread
        self.seats = next((rule["seats"] for rule in rules if rule["kind"] == "seats"), None)
        self.by_name = {name(square): square for square in grid.squares}
        self.graph = grid.graph.copy()
        for rule in rules:
            if rule["kind"] == "barrier":
                self.graph.remove_edges_from([edge for edge in grid.graph.edges if self._is_barred(rule, *edge)])
        for rule in rules:
            if rule["kind"] == "link":
                self.graph.add_edge(*map(self.by_name.get, rule["between"]))

    def _is_barred(self, rule, one, other):
        if "wall" in rule:
            x, top = rule["wall"]
            return {one[0], other[0]} == {x - 1, x} and one[1] < top
        labels, (west, east) = self.grid.columns[rule["by"]], rule["between"]
        return any(labels[a] in west and labels[b] in east for a, b in [(one, other), (other, one)])

    def shares(self, plan, seats=None):
        seats = seats or self.seats or [1] * len(plan)
        ideal = self.grid.count(self.grid.squares) / sum(seats)
        return [self.grid.count(district) / each / ideal for district, each in zip(plan, seats, strict=True)]

    def spread(self, plan):
        return max(self.shares(plan)) - min(self.shares(plan))

    def pieces(self, column, plan):
        return {each: [g & d for d in plan if g & d] for each, g in self.grid.groups(column).items()}

    def cuts(self, column, plan):
        return [len(pieces) - 1 for pieces in self.pieces(column, plan).values()]

    def moved(self, plan):
        kept = (
            sum(self.grid.count(a & b) for a, b in zip(self.grid.old, order, strict=True))
            for order in itertools.permutations(plan)
        )
        return 1 - max(kept) / self.grid.count(self.grid.squares)

    def measure(self, rule, plan):
        """By the names that rules.csv has for them: each value, its limit, and whether that is a floor."""
        kind = rule["kind"]
        if kind == "deviation":
            yield "deviation", max(abs(share - 1) for share in self.shares(plan)), rule["max"], False
        if kind == "compact":
            scores = list(map(compactness, plan))
            yield "mean_compactness", np.mean(scores), rule.get("mean"), True
            yield "least_compactness", min(scores), rule.get("least"), True
        if kind == "move":
            yield "moved", self.moved(plan), rule["max"], False
        if kind == "apart":
            yield "most_together", max(sum(self.by_name[u] in d for u in rule["units"]) for d in plan), 1, False
        if kind == "lock":
            yield "changed", sum(plan[int(n) - 1] != self.grid.old[int(n) - 1] for n in rule["districts"]), 0, False
        if kind == "keep_whole":
            yield from self._layer(rule, plan)
        if kind == "no_worse":
            yield from self._against_old(plan)

    def _layer(self, rule, plan):
        groups, pieces = self.grid.groups(rule["by"]), self.pieces(rule["by"], plan)
        cuts = self.cuts(rule["by"], plan)
        yield "cuts", sum(cuts), rule.get("max_cuts"), False
        yield "split", np.count_nonzero(cuts), rule.get("max_split"), False
        whole = list(groups) if rule.get("whole") is True else rule.get("whole", [])
        yield "whole", sum(len(pieces[each]) > 1 for each in whole), 0 if whole else None, False
        shared = (sum(bool(d & a and d & b) for d in plan) for a, b in itertools.combinations(groups.values(), 2))
        yield "shared", max(shared), rule.get("max_shared"), False
        yield "span", max(sum(bool(d & g) for g in groups.values()) for d in plan), rule.get("max_span"), False
        shares = (self.grid.count(p) / self.grid.count(groups[each]) for each in groups for p in pieces[each])
        yield "least_piece", min(shares), rule.get("min_piece"), True

    def _against_old(self, plan):
        old = self.grid.old
        # The more populous of the old districts are taken to have the more seats.
        old_shares = self.shares(sorted(old, key=self.grid.count), self.seats and sorted(self.seats))
        yield "spread", self.spread(plan), max(old_shares) - min(old_shares), False
        yield "mean_compactness", *(np.mean(list(map(compactness, each))) for each in (plan, old)), True
        for column in [rule["by"] for rule in self.rules if rule["kind"] == "keep_whole"] or ["county"]:
            now, then = self.cuts(column, plan), self.cuts(column, old)
            yield f"cuts:{column}", sum(now), sum(then), False
            yield f"split:{column}", np.count_nonzero(now), np.count_nonzero(then), False

    def keeps(self, plan, leeway=1e-9):
        """A score is known here only to a few millionths. A negative ``leeway`` asks that it clear its floor."""
        if self.max_spread is not None and self.spread(plan) > self.max_spread:
            return False
        for rule in self.rules:
            for measure, value, limit, is_floor in self.measure(rule, plan):
                is_doubtful = "compactness" in measure and set(plan) != set(self.grid.old)
                slack = leeway if is_doubtful else 1e-9
                if limit is not None and (value < limit - slack if is_floor else value > limit + slack):
                    return False
        return all(nx.is_connected(self.graph.subgraph(district)) for district in plan)

    def valid_plans(self, k, leeway=-1e-5):
        numbers_matter = any(rule["kind"] in ("seats", "lock") for rule in self.rules)
        for plan in self.grid.plans(k, self.graph):
            orders = itertools.permutations(plan) if numbers_matter else [plan]
            yield from (order for order in orders if self.keeps(order, leeway))
