"""Runs the paper's experiments, and writes their tables and plots.

The classic solvers and the lotteries round Scr's plan are held to three measures:
the largest radius; the worst ratio of a pair's chance of separation to d/R, for pairs within R; and
the worst mean number of pieces that a ball of radius R/4 is cut into. The ratio is exact; the others are sampled.
"""

import io
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fairdistrict.cluster.arrays import Floats, Ints, chunks, cores
from fairdistrict.cluster.clustering import Clustering
from fairdistrict.cluster.extent import largest_radii
from fairdistrict.cluster.groups import Groups
from fairdistrict.cluster.lotteries import LOTTERIES, PRESETS
from fairdistrict.cluster.lotteries.lottery import random_tickets
from fairdistrict.cluster.solvers import solve
from fairdistrict.cluster.solvers.scr import scr_for_each
from fairdistrict.errors import InputError
from fairdistrict.export.folder import check_folder, write_all
from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.methods.odds import mean_error
from fairdistrict.options.checks import whole_number
from fairdistrict.paper import instances
from fairdistrict.paper.instances import Instance
from fairdistrict.paper.plots import AXES, PLOTS, SERIES, Plot
from fairdistrict.progress import report

ALGORITHM_NAMES = {"carve": "fair"}
"""The paper's own lottery goes by the paper's name."""
SOLVERS = ("gonzalez", "gonzalez-plus", "scr", "best")


def measure(instance: Instance, k: int, scr_centers: Ints, trials: int) -> Iterator[dict[str, Any]]:
    """One row for each algorithm. Every row is measured against Scr's radius R."""
    space, matrix = instance.space, instance.space.matrix()
    base = Clustering.around(space, np.sort(scr_centers))
    # A repeated point shares its twin's fate, so the measures need only one of them.
    distinct = np.flatnonzero((matrix == 0).argmax(axis=1) == np.arange(len(matrix)))
    apart = matrix[np.ix_(distinct, distinct)]
    pairs = distinct[np.argwhere(np.triu(apart <= base.radius, 1))]
    targets = matrix[pairs[:, 0], pairs[:, 1]] / base.radius
    balls = Groups.from_lists(distinct[row] for row in np.unique(apart <= base.radius / 4, axis=0))

    def row(algorithm: str, psi: float, radii: Floats, separation: Floats, pieces: Floats) -> dict[str, Any]:
        return {
            "instance": instance.name,
            "k": k,
            "algorithm": algorithm,
            "psi": psi,
            "radius": radii.mean(),
            "worst_separation_ratio": (separation / targets).max(initial=0),
            "worst_mean_pieces": pieces.max(),
            "radius_std_error": 0.0 if np.isnan(psi) else float(mean_error(radii)),
            "optimum": instance.optimum,
        }

    for solver in SOLVERS:
        classic = base if solver == "scr" else solve(space, k, solver)
        parted = classic.labels[pairs[:, 0]] != classic.labels[pairs[:, 1]]
        yield row(solver, np.nan, np.array([classic.radius]), parted * 1.0, balls.pieces(classic.labels[None])[0] * 1.0)
    for method, make in LOTTERIES.items():
        for psi in PRESETS.values():
            lottery, generator = make(base, psi * base.radius), np.random.default_rng([k, len(matrix)])
            radii, pieces = np.empty(trials), np.zeros(len(balls))
            for part in chunks(trials, len(matrix)):
                plans = lottery.draw(random_tickets(generator, part.stop - part.start, base.k))
                radii[part] = largest_radii(space, plans)
                pieces += balls.pieces(plans).sum(axis=0)
            separation = lottery.split_probability(Groups.from_pairs(pairs))
            yield row(ALGORITHM_NAMES.get(method, method), psi, radii, separation, pieces / trials)


MEASURES = ["radius", "worst_separation_ratio", "worst_mean_pieces"]


def reproduce(out: Path, data: Path | None, trials: int, only: str | None) -> pd.DataFrame:
    """Write the results to ``out``, and return each algorithm's means. Radii on pmed are then over the optimum."""
    whole_number("--trials", trials, 1, 10**7)
    if only not in (None, "pmed", "adult"):
        raise InputError(f"There is no experiment {only!r}. Give --only pmed or adult.")
    check_folder(out)
    loaded = [] if only == "adult" else [instances.pmed(number, data) for number in range(1, 41)]
    loaded += [] if only == "pmed" else [instances.adult(data)]

    rows = []
    pool = ThreadPoolExecutor(cores())
    try:
        report("Running the experiments")
        # Adult's scan is the longest, so it starts first and is awaited last.
        scans = {each.name: pool.submit(scr_for_each, each.space, each.ks) for each in reversed(loaded)}
        # ``measure`` is a generator, so it is ``list`` that does the work, in the pool.
        jobs = [
            pool.submit(list, measure(each, k, scans[each.name].result()[k], trials))
            for each in loaded
            for k in each.ks
        ]
        for done, job in enumerate(jobs):
            report("Running the experiments", done / len(jobs))
            rows += job.result()
    finally:
        pool.shutdown(cancel_futures=True)

    results = pd.DataFrame(rows)
    experiment = results.instance.str.rstrip("0123456789").rename("experiment")
    tables = {str(name): table for name, table in results.groupby(experiment)}
    data_option = " --data DATA" if data else ""
    only_option = f" --only {only}" if only else ""
    command = f"fairdistrict reproduce --out DIR{data_option} --trials {trials}{only_option}\n"
    files: dict[str, Callable[[], bytes]] = {f"{name}.csv": partial(to_csv, table) for name, table in tables.items()}
    files |= {
        f"{plot.name}.png": partial(_picture, plot, tables[plot.experiment])
        for plot in PLOTS
        if plot.experiment in tables
    }
    write_all(out, files | {"command.txt": command.encode})
    relative = results.assign(
        radius=results.radius / results.optimum.fillna(1),
        psi=results.psi.map("{:g}".format, "ignore").astype("str").fillna(""),
    )
    return relative.groupby([experiment, "algorithm", "psi"], sort=False)[MEASURES].mean().round(3).reset_index()


def _picture(plot: Plot, results: pd.DataFrame) -> bytes:
    figure = Figure(figsize=(7, 4.6), layout="constrained")
    axes = figure.add_subplot(xlabel=AXES[plot.x], ylabel=AXES[plot.y], yscale="log" if plot.logarithmic else "linear")
    points = plot.points(results)
    for series, (color, marker) in SERIES.items():
        rows = points[points.series == series]
        if len(rows):
            line = "-" if plot.x == "k" else ""
            axes.plot(
                rows[plot.x], rows[plot.y], color=color, marker=marker, linestyle=line, markersize=5, label=series
            )
    if plot.x == "k":
        axes.set_xticks(range(2, 21, 2))
    axes.set_title("OR-Library pmed1 to 40" if plot.experiment == "pmed" else "UCI Adult")
    axes.grid(alpha=0.25)
    figure.legend(loc="outside right center", frameon=False)
    output = io.BytesIO()
    figure.savefig(output, format="png", dpi=200)
    return output.getvalue()
