"""Runs the experiments, and writes their tables and plots."""

import io
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from fairdistrict.cluster.arrays import cores
from fairdistrict.cluster.solvers.scr import scr_for_each
from fairdistrict.errors import InputError
from fairdistrict.export.folder import check_folder, write_all
from fairdistrict.export.spreadsheet import to_csv
from fairdistrict.options.checks import whole_number
from fairdistrict.paper import instances
from fairdistrict.paper.experiments import measure
from fairdistrict.paper.plots import AXES, PLOTS, SERIES, Plot
from fairdistrict.progress import report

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
