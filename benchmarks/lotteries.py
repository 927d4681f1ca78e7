"""Exact probabilities beside sampling, and ``shift`` beside ``carve``."""

from functools import partial

import numpy as np

from benchmarks.measuring import TEXAS_TRACTS, show, timed
from fairdistrict import load
from fairdistrict.cluster.arrays import Floats, Ints
from fairdistrict.cluster.lotteries import LOTTERIES, PRESETS
from fairdistrict.cluster.lotteries.carve import Carve
from fairdistrict.methods.guaranteed import KCenterBase
from fairdistrict.methods.settings import Settings
from fairdistrict.study.workbench import Workbench

DRAWS = 10_000


def run() -> None:
    nyc = Workbench(load("nyc"))
    base, neighbors = nyc.base(Settings(13)), nyc.units.neighbors
    assert isinstance(base, KCenterBase)
    lottery = Carve(base.clustering, base.clustering.radius / 4)
    exact, own = min(
        (timed(partial(lottery.split_probability, neighbors.groups)) for _ in range(5)), key=lambda run: run[1]
    )
    sampled, plain = timed(partial(_sampled_in_numpy, lottery, neighbors.pairs))
    show(
        f"nyc risk: {DRAWS:,} NumPy draws ({plain:.1f} s) over exact ({1000 * own:.0f} ms)", plain / own, "×", least=100
    )
    show("nyc risk: the greatest difference between the two", np.abs(exact - sampled).max())

    at_a_quarter = nyc.compare(Settings(13, 0.25, draws=500))
    radii = base.largest_radii(at_a_quarter.odds.plans)
    show("nyc, k = 13, ψ = 1/4: worst close pair", 100 * at_a_quarter.worst_close_pair(), "%")
    show(f"The same: largest radius, mean of 500 draws (classic {base.classic.radius:.2f} km)", radii.mean(), "km")
    show("The same: that mean's standard error", radii.std(ddof=1) / np.sqrt(len(radii)), "km")

    texas = Workbench(load(TEXAS_TRACTS))
    print(
        "  Texas tracts, k = 38, means of 500 draws: radius / R, districts, stray parts, worst P / (d/R), "
        "counties split"
    )
    for psi in PRESETS.values():
        for method in LOTTERIES:
            comparison = texas.compare(Settings(38, psi, method=method, draws=500))
            odds, radius = comparison.odds, comparison.classic.radius
            plans = [comparison.base.plan(labels) for labels in odds.plans]
            figures = [
                comparison.base.largest_radii(odds.plans).mean() / radius,
                np.mean([plan.drawn for plan in plans]),
                np.mean([plan.parts.sum() - plan.drawn for plan in plans]),
                (odds.neighbors / texas.units.neighbors.distance).max() * radius,
                comparison.expected_splits,
            ]
            print(f"  ψ = {psi:<7g}{method:<6}" + "".join(f"{figure:>9.2f}" for figure in figures), flush=True)


def _sampled_in_numpy(lottery: Carve, pairs: Ints) -> Floats:
    """As someone would write it without the formula, though with the distances measured only once."""
    classic, generator = lottery.classic, np.random.default_rng(0)
    distances = classic.to_centers(np.arange(len(classic.labels)))
    one, other = np.ascontiguousarray(pairs.T)
    parted = np.zeros(len(pairs))
    for _ in range(DRAWS):
        order, radii = generator.permutation(classic.k), classic.radii + generator.exponential(lottery.delta, classic.k)
        labels = (distances[:, order] <= radii[order]).argmax(axis=1)
        parted += labels[one] != labels[other]
    return parted / DRAWS
