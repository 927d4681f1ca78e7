"""Equal-population plans beside GerryChain's, and on every state's tracts."""

from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
from gerrychain import Graph, Partition, updaters
from gerrychain.proposals import recom

from benchmarks.measuring import TEXAS_TRACTS, US_BLOCK_GROUPS, show, timed
from fairdistrict import load
from fairdistrict.cluster.lotteries.lottery import random_tickets
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.methods.balanced import BalancedBase
from fairdistrict.methods.settings import Settings
from fairdistrict.read.table import Upload
from fairdistrict.scores.compactness import polsby_popper

DRAWS, STEPS = 100, 300
PEOPLE_IN_A_HOUSE_SEAT = 761_169


def run() -> None:
    texas, nyc = load(TEXAS_TRACTS), load("nyc")
    _ = BalancedBase(texas, 2).classic, nyc.cells  # Compiling and finding neighbors are not the plan's time.
    for name, units, k in (("Texas tracts", texas, 38), ("nyc", nyc, 51)):
        has_target = units is texas
        base, building = timed(partial(BalancedBase, units, k))
        classic, rounding = timed(lambda base=base: base.classic)
        show(f"{name}: classic plan", building + rounding, "s", most=3 if has_target else None)
        show(f"{name}: classic plan's mean Polsby-Popper", polsby_popper(classic).mean())
        for psi in (0.25, 1):
            plans, each = _draws(base, psi, DRAWS)
            show(f"{name}, ψ = {psi}: one draw on one core", 1000 * each, "ms", most=100 if has_target else None)
            show(
                f"{name}, ψ = {psi}: worst spread of {DRAWS} draws",
                100 * max(plan.spread for plan in plans),
                "%",
                most=1,
            )
            show(f"{name}, ψ = {psi}: disconnected districts", sum((plan.parts > 1).sum() for plan in plans), most=0)
            show(f"{name}, ψ = {psi}: mean Polsby-Popper", np.mean([polsby_popper(plan).mean() for plan in plans]))
        if has_target:
            _gerrychain(base, building + rounding)

    plans = [
        plan
        for units, k in _states_tracts()
        for psi in (0.25, 1)
        for plan in _draws(BalancedBase(units, k), psi, 20)[0]
    ]
    show(
        f"Every state's tracts, House seats, {len(plans):,} draws: worst spread",
        100 * max(plan.spread for plan in plans),
        "%",
        most=1,
    )
    show("Every state's tracts: disconnected districts", sum((plan.parts > 1).sum() for plan in plans), most=0)


def _draws(base: BalancedBase, psi: float, count: int) -> tuple[list[Plan], float]:
    lottery, tickets = (
        base.lottery(Settings(base.k, psi, method="balanced")),
        random_tickets(np.random.default_rng(1), count, base.k),
    )
    labels, seconds = timed(lambda: [lottery.draw(ticket[None])[0] for ticket in tickets])
    return [base.plan(each) for each in labels], seconds / count


def _gerrychain(base: BalancedBase, own_seconds: float) -> None:
    """On the same graph, with each district within 0.5% of the ideal."""
    people, links = base.units.places.population, base.territory.graph
    network = nx.Graph()
    network.add_nodes_from((place, {"people": int(count), "place": place}) for place, count in enumerate(people))
    network.add_edges_from(zip(links.sources.tolist(), links.targets.tolist(), strict=True))
    graph, tally = Graph.from_networkx(network), {"population": updaters.Tally("people", alias="population")}
    partition, first = timed(
        lambda: Partition.from_random_assignment(graph, base.k, 0.005, "people", updaters=tally, rng=0)
    )
    show(f"GerryChain: first plan ({first:.1f} s) over the classic plan's time", first / own_seconds, "×")
    stepping, scores = 0.0, []
    for step in range(STEPS):
        partition, seconds = timed(partial(recom, partition, "people", people.sum() / base.k, 0.005, rng=step))
        stepping += seconds
        labels = np.empty(len(people), int)
        for node, district in partition.assignment.items():
            labels[partition.graph.node_data(node)["place"]] = district
        scores.append(polsby_popper(base.plan(labels)).mean())
    show("GerryChain: one ReCom step, which redraws two districts", 1000 * stepping / STEPS, "ms")
    show(f"GerryChain: mean Polsby-Popper over {STEPS} steps", np.mean(scores))


def _states_tracts() -> list[tuple[Units, int]]:
    """Tracts, as the population-weighted middles of their block groups, for states with several seats."""
    groups = pd.read_csv(US_BLOCK_GROUPS).query("POPULATION > 0")
    axes = ["LONGITUDE", "LATITUDE"]
    groups["LONGITUDE"] = groups.LONGITUDE.where(groups.LONGITUDE < 0, groups.LONGITUDE - 360)
    groups[axes] = groups[axes].mul(groups.POPULATION, axis=0)
    tracts = groups.groupby(["STATEFP", "COUNTYFP", "TRACTCE"])[["POPULATION", *axes]].sum().reset_index()
    tracts[axes] = tracts[axes].div(tracts.POPULATION, axis=0).round(6)
    return [
        (load(Upload("tracts.csv", state.to_csv(index=False).encode())), seats)
        for _, state in tracts.groupby("STATEFP")
        if (seats := round(state.POPULATION.sum() / PEOPLE_IN_A_HOUSE_SEAT)) > 1
    ]
