"""Slates of 100 maps against their targets, and beside GerryChain. One part: ``python -m benchmarks.slate maryland``.

A search's time is the processor's, summed over the cores. The whole command is timed by the clock.
"""

import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.measuring import OUTSIDE, TEXAS_BLOCK_GROUPS, TEXAS_TRACTS, US_BLOCK_GROUPS, run_command, show
from fairdistrict import load
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.slate.nodes import Nodes
from fairdistrict.methods.slate.search import Rules, search_slate
from fairdistrict.read.table import Upload
from fairdistrict.scores.compactness import polsby_popper

MARYLAND = OUTSIDE / "maryland/Geojson_MD.v06.zip"
OTHER_STATES = {"Colorado": (8, 8), "Georgia": (13, 14), "Ohio": (39, 15), "Washington": (53, 10)}
"""Each one's FIPS code and seats in the House. The defaults were not tuned on these."""


@dataclass(frozen=True)
class Measured:
    units: Units
    k: int
    maps: Ints
    seconds: float

    @property
    def plans(self) -> list[Plan]:
        return [Plan(self.units, labels.astype(np.intp), range(self.k)) for labels in self.maps]

    @property
    def split(self) -> Ints:
        """Whether each map splits each community."""
        return Communities(self.units, self.units.grouping).inhabited.pieces(self.maps) > 1

    @property
    def worst_community(self) -> float:
        """In percent, among those of 1,000 people or more that are not forced to split."""
        people = Communities(self.units, self.units.grouping).population
        spread = max(plan.spread for plan in self.plans)
        largest_district = self.units.population.sum() / self.k * (1 + spread * (self.k - 1) / self.k)
        return 100 * self.split.mean(axis=0)[(people >= 1000) & (people <= largest_district)].max()

    @property
    def worst_pair(self) -> float:
        neighbors = self.units.neighbors
        one, other = self.units.places.unit[neighbors.pairs[neighbors.close]].T
        return 100 * (self.maps[:, one] != self.maps[:, other]).mean(axis=0).max()

    @property
    def compactness(self) -> float:
        return float(np.mean([polsby_popper(plan).mean() for plan in self.plans]))


def run() -> None:
    for part in PARTS.values():
        part()


def new_york() -> None:
    nyc, common = load("nyc"), {"compactness": 0.258}
    _show("New York, communities", _search(nyc, Rules(51, protect="communities")), split=30, community=25, **common)
    _show("New York, both", _search(nyc, Rules(51)), split=62, community=60, pair=45, **common)
    _show("New York, neighbors", _search(nyc, Rules(51, protect="neighbors")), pair=10, **common)


def current() -> None:
    nyc = load("nyc")
    today = Plan(nyc, pd.factorize(nyc.attributes.council_2013)[0], range(51))
    slate = _search(nyc, Rules(51, current=today))
    moved: Floats = (slate.maps != today.labels).mean(axis=0)
    show("New York from 2013: people moved, on average", 100 * np.average(moved, weights=nyc.population), "%", most=4)
    show("New York from 2013: people moved in every map", 100 * np.average(moved == 1, weights=nyc.population), "%")
    _show("New York from 2013", slate)


def maryland() -> None:
    units = load(MARYLAND)
    communities, both = (_search(units, Rules(8, 100, 0.01, protect)) for protect in ("communities", "both"))
    _show("Maryland, communities", communities, split=4.0, community=15)
    _show("Maryland, both", both, split=5.9, community=50, pair=45)


def texas() -> None:
    slate = _search(load(TEXAS_TRACTS), Rules(38, 100, 0.01, "communities"))
    _show("Texas tracts, communities", slate, split=13, community=25)


def one_person() -> None:
    slate = _search(load(TEXAS_BLOCK_GROUPS), Rules(38, max_spread=0))
    gap = max(np.ptp(plan.population) for plan in slate.plans)
    show("Texas block groups, spread 0: the greatest difference, in people", gap, most=1)
    _show("Texas block groups, spread 0", slate)


def other_states() -> None:
    groups = pd.read_csv(US_BLOCK_GROUPS, dtype=str)
    for state, (code, seats) in OTHER_STATES.items():
        table = groups[groups.STATEFP.astype(int) == code]
        units = load(Upload("block groups.csv", table.to_csv(index=False).encode()))
        _show(f"{state} block groups, k = {seats}, both", _search(units, Rules(seats, max_spread=0.01)))


def whole_command() -> None:
    """With reading, and with writing the usual files."""
    with tempfile.TemporaryDirectory() as folder:
        slate = partial(run_command, "run", "--method", "slate", "--out", folder)
        slate("zip:ri", "-k", 2, "--maps", 2)  # Compiles.
        for protect in ("communities", "both", "neighbors"):
            seconds, _ = slate("nyc", "-k", 51, "--protect", protect)
            show(f"New York, {protect}: the whole command, by the clock", seconds, "s", most=45)
        seconds, _ = slate(MARYLAND, "-k", 8, "--max-spread", "1%")
        show("Maryland, both: the whole command, by the clock", seconds, "s", most=10)
        seconds, _ = slate(MARYLAND, "-k", 8, "--max-spread", "1%", "--format", "csv")
        show("Maryland, both: the same, with tables only", seconds, "s", most=10)


def large() -> None:
    from benchmarks.scale import _texas_points  # That module needs a browser's driver, which the other parts do not.

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        slate = partial(run_command, "run", "--method", "slate", "--format", "csv", "--out", folder / "out")
        slate("zip:ri", "-k", 2, "--maps", 2)  # Compiles.
        seconds, memory = slate(_texas_points(700_000, folder), "-k", 38)
    show("700,000 points, k = 38: the whole command, by the clock", seconds, "s", most=600)
    show("700,000 points, k = 38: the whole command", memory, "GB", most=4)


def gerrychain() -> None:
    """On the same graph, with each district within 0.5% of the ideal, for as long as the slate took."""
    units = load(MARYLAND)
    slate = _search(units, Rules(8, 100, 0.01, "communities"))
    ours = slate.split.sum(axis=1)
    for name, in_bursts in (("county-aware ReCom", False), ("short bursts", True)):
        runs = [_gerrychain_run(units, slate.seconds, in_bursts, seed) for seed in range(3)]
        splits = [run.split.sum(axis=1) for run in runs]
        mean, best = np.mean([counts.mean() for counts in splits]), min(counts.min() for counts in splits)
        show(f"GerryChain, {name}: maps kept from a run of {slate.seconds:.1f} s", np.mean(list(map(len, splits))))
        show(f"GerryChain, {name}: mean Polsby-Popper", np.mean([run.compactness for run in runs]))
        show(f"Counties split on average: {mean:.2f} by {name}, and by the slate", ours.mean(), most=round(mean, 2))
        show(f"Counties split at best: {best} by {name} in any run, and by the slate", ours.min(), most=best - 1)


def _gerrychain_run(units: Units, seconds: float, in_bursts: bool, seed: int) -> Measured:
    """The time for its graph and its first plan is not counted against it."""
    from gerrychain import Graph, MarkovChain, Partition, updaters
    from gerrychain.optimization import SingleMetricOptimizer
    from gerrychain.proposals import build_recom_proposal_fn
    from gerrychain.tree import bipartition_tree

    nodes, k, tolerance = Nodes.of(units), 8, 0.005
    counties = np.empty(len(units), int)
    counties[units.grouping.members.members] = units.grouping.members.owners
    network = nx.Graph(nodes.edges.tolist())
    for node, (people, county) in enumerate(zip(nodes.population, counties[nodes.unit], strict=True)):
        network.add_node(node, people=int(people), county=str(county), node=node)
    tallies = {
        "population": updaters.Tally("people", alias="population"),
        "splits": updaters.tally_region_splits(["county"]),
    }
    first = Partition.from_random_assignment(Graph.from_networkx(network), k, tolerance, "people", tallies, rng=seed)
    cut_a_tree = partial(bipartition_tree, max_attempts=100, allow_pair_reselection=True)
    ideal = nodes.population.sum() / k
    recom = build_recom_proposal_fn("people", ideal, tolerance, 0, {"county": 1.0}, cut_a_tree)
    steps: Iterator[Partition] = iter(MarkovChain(recom, [], initial_partition=first, total_steps=10**6, rng=seed))
    if in_bursts:
        optimizer = SingleMetricOptimizer(recom, [], first, lambda plan: plan["splits"]["county"], False, rng=seed)
        steps = optimizer.short_bursts(5, 10**6)

    plans, end = [], time.process_time() + seconds
    while time.process_time() < end:
        plans.append(next(steps))
    # The first half is left out, as the chain is still recovering from its start, which ignores the counties.
    plans = plans[len(plans) // 2 :]
    order = sorted(first.assignment, key=lambda node: first.graph.node_data(node)["node"])
    maps = np.array([[plan.assignment[node] for node in order] for plan in plans])
    return Measured(units, k, maps[:, nodes.of_unit], seconds)


def _search(units: Units, rules: Rules) -> Measured:
    search_slate(load("zip:ri"), Rules(2, maps=1))  # Compiles.
    units.neighbors  # noqa: B018 (Every method needs the borders, so they are not the search's time.)
    start = time.process_time()
    maps = search_slate(units, rules).maps
    return Measured(units, rules.k, maps, time.process_time() - start)


def _show(name: str, slate: Measured, **targets: float) -> None:
    show(f"{name}: split, on average", slate.split.sum(axis=1).mean(), most=targets.get("split"))
    show(f"{name}: split, in the best single map", slate.split.sum(axis=1).min())
    show(f"{name}: worst community", round(slate.worst_community, 6), "%", most=targets.get("community"))
    show(f"{name}: worst close pair", round(slate.worst_pair, 6), "%", most=targets.get("pair"))
    show(f"{name}: mean Polsby-Popper", slate.compactness, least=targets.get("compactness"))
    show(f"{name}: largest radius in any map", max(plan.radius for plan in slate.plans), "km")
    show(f"{name}: different maps", len({labels.tobytes() for labels in slate.maps}))
    show(f"{name}: processor time", slate.seconds, "s")


PARTS = {
    part.__name__: part
    for part in (new_york, current, maryland, texas, one_person, other_states, gerrychain, whole_command, large)
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()!r}. Choose among: {', '.join(PARTS)}.")
    for chosen in sys.argv[1:] or PARTS:
        PARTS[chosen]()
