"""Slates of 100 maps against their targets, and beside GerryChain. One part: ``python -m benchmarks.slate maryland``.

A search's time is the processor's, summed over the cores. The whole command is timed by the clock.
"""

import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.measuring import OUTSIDE, TEXAS_BLOCK_GROUPS, TEXAS_TRACTS, US_BLOCK_GROUPS, run_command, show
from fairdistrict import load
from fairdistrict.api.choices import settings_from, units_under_rules, with_rules_file
from fairdistrict.cluster.arrays import Ints
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.slate.rules.book import Rulebook
from fairdistrict.methods.slate.search import Found, search_slate
from fairdistrict.read.table import Upload
from fairdistrict.scores.compactness import polsby_popper

MARYLAND = OUTSIDE / "maryland/Geojson_MD.v06.zip"
OTHER_STATES = {"Colorado": (8, 8), "Georgia": (13, 14), "Ohio": (39, 15), "Washington": (53, 10)}
"""Each one's FIPS code and seats in the House. The defaults were not tuned on these."""


@dataclass(frozen=True)
class Measured:
    book: Rulebook
    maps: Ints
    seconds: float

    @property
    def units(self) -> Units:
        return self.book.units

    @property
    def k(self) -> int:
        return self.book.k

    @property
    def different(self) -> int:
        return len({labels.tobytes() for labels in self.maps})

    @property
    def moved(self) -> list[float]:
        """In percent, for each map."""
        return [100 * self.book.share_moved(self.book.moves(labels)) for labels in self.maps]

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
        """In percent, among the close pairs that no rule parts."""
        neighbors = self.units.neighbors
        pairs = self.units.places.unit[neighbors.pairs[neighbors.close]]
        one, other = pairs[~self.book.parts(pairs)].T
        return 100 * (self.maps[:, one] != self.maps[:, other]).mean(axis=0).max()

    @property
    def compactness(self) -> float:
        return float(np.mean([polsby_popper(plan).mean() for plan in self.plans]))


def run() -> None:
    for part in PARTS.values():
        part()


def new_york() -> None:
    nyc, common = partial(searched, load("nyc"), k=51), {"compactness": 0.258}
    show_slate("New York, communities", nyc(protect="communities"), split=26, community=22, **common)
    show_slate("New York, both", nyc(), split=40, community=49, pair=44, **common)
    show_slate("New York, neighbors", nyc(protect="neighbors"), pair=10, **common)


def maryland() -> None:
    slate = partial(searched, load(MARYLAND), k=8, max_spread=0.01)
    show_slate("Maryland, communities", slate(protect="communities"), split=3.5, community=15)
    show_slate("Maryland, both", slate(), split=4.4, community=50, pair=45)


def texas() -> None:
    slate = searched(load(TEXAS_TRACTS), k=38, max_spread=0.01, protect="communities")
    show_slate("Texas tracts, communities", slate, split=12.5, community=25)


def one_person() -> None:
    slate = searched(load(TEXAS_BLOCK_GROUPS), k=38, max_spread=0)
    gap = max(np.ptp(plan.population) for plan in slate.plans)
    show("Texas block groups, spread 0: the greatest difference, in people", gap, most=1)
    show_slate("Texas block groups, spread 0", slate)


def other_states() -> None:
    groups = pd.read_csv(US_BLOCK_GROUPS, dtype=str)
    for state, (code, seats) in OTHER_STATES.items():
        table = groups[groups.STATEFP.astype(int) == code]
        units = load(Upload("block groups.csv", table.to_csv(index=False).encode()))
        show_slate(f"{state} block groups, k = {seats}, both", searched(units, k=seats, max_spread=0.01))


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
    slate = searched(units, k=8, max_spread=0.01, protect="communities")
    ours = slate.split.sum(axis=1)
    for name, in_bursts in (("county-aware ReCom", False), ("short bursts", True)):
        runs = [_gerrychain_run(slate.book, slate.seconds, in_bursts, seed) for seed in range(3)]
        splits = [run.split.sum(axis=1) for run in runs]
        mean, best = np.mean([counts.mean() for counts in splits]), min(counts.min() for counts in splits)
        show(f"GerryChain, {name}: maps kept from a run of {slate.seconds:.1f} s", np.mean(list(map(len, splits))))
        show(f"GerryChain, {name}: mean Polsby-Popper", np.mean([run.compactness for run in runs]))
        show(f"Counties split on average: {mean:.2f} by {name}, and by the slate", ours.mean(), most=round(mean, 2))
        show(f"Counties split at best: {best} by {name} in any run, and by the slate", ours.min(), most=best - 1)


def _gerrychain_run(book: Rulebook, seconds: float, in_bursts: bool, seed: int) -> Measured:
    """The time for its graph and its first plan is not counted against it."""
    from gerrychain import Graph, MarkovChain, Partition, updaters
    from gerrychain.optimization import SingleMetricOptimizer
    from gerrychain.proposals import build_recom_proposal_fn
    from gerrychain.tree import bipartition_tree

    units, nodes, k, tolerance = book.units, book.demands.nodes, 8, 0.005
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
    return Measured(book, maps[:, nodes.of_unit], seconds)


def searched(units: Units, **options: Any) -> Measured:
    """The slate that these options of ``compare`` give."""
    _book_and_search(load("zip:ri"), k=2, maps=1)[1]()  # Compiles.
    book, search = _book_and_search(units, **options)
    book.units.neighbors  # noqa: B018 (Every method needs the borders, so they are not the search's time.)
    start = time.process_time()
    maps = search().maps
    return Measured(book, maps, time.process_time() - start)


def _book_and_search(units: Units, **options: Any) -> tuple[Rulebook, Callable[[], Found]]:
    options = with_rules_file({"method": "slate", **options})
    units = units_under_rules(units, options)
    settings = settings_from(units, options)
    book = Rulebook.of(units, settings)
    assert settings.maps and settings.protect
    return book, partial(search_slate, book, settings.maps, settings.protect)


def show_slate(name: str, slate: Measured, **targets: float) -> None:
    show(f"{name}: split, on average", slate.split.sum(axis=1).mean(), most=targets.get("split"))
    show(f"{name}: split, in the best single map", slate.split.sum(axis=1).min())
    show(f"{name}: worst community", round(slate.worst_community, 6), "%", most=targets.get("community"))
    show(f"{name}: worst close pair", round(slate.worst_pair, 6), "%", most=targets.get("pair"))
    show(f"{name}: mean Polsby-Popper", slate.compactness, least=targets.get("compactness"))
    show(f"{name}: Polsby-Popper of the worst district", np.mean([polsby_popper(plan).min() for plan in slate.plans]))
    show(f"{name}: largest radius in any map", max(plan.radius for plan in slate.plans), "km")
    show(f"{name}: different maps", slate.different)
    show(f"{name}: processor time", slate.seconds, "s")


PARTS = {
    part.__name__: part
    for part in (new_york, maryland, texas, one_person, other_states, gerrychain, whole_command, large)
}


def run_chosen(parts: dict[str, Callable[[], None]]) -> None:
    """Those that the command line names, or all."""
    warnings.simplefilter("ignore")
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"There is no part {unknown.pop()!r}. Choose among: {', '.join(parts)}.")
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()


if __name__ == "__main__":
    run_chosen(PARTS)
