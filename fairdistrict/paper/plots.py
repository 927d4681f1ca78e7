"""The paper's five plots: what each shows, for the command's pictures and the dashboard's charts alike."""

from dataclasses import dataclass

import pandas as pd

from fairdistrict.cluster.lotteries import PRESETS
from fairdistrict.paths import DATA

STORED = DATA / "paper"
AXES = {
    "radius_ratio": "Largest radius ÷ optimum",
    "radius": "Largest radius",
    "k": "Clusters, k",
    "worst_separation_ratio": "Worst P(separated) ÷ (d/R)",
    "worst_mean_pieces": "Worst mean pieces",
}
SERIES = {
    "Gonz1": ("#cc6677", "^"),
    "Gonz+": ("#ddaa33", "s"),
    "Scr": ("#bb5500", "D"),
    "Tight": ("#88ccee", "o"),
    "Medium": ("#3399cc", "o"),
    "Exact": ("#7755dd", "o"),
}
"""Each series' color and marker. The last three are the paper's lottery."""


@dataclass(frozen=True)
class Plot:
    name: str
    experiment: str
    x: str
    y: str

    @property
    def logarithmic(self) -> bool:
        return self.y == "worst_separation_ratio"

    def points(self, results: pd.DataFrame) -> pd.DataFrame:
        """The rows that the paper plots, with their ``series``."""
        solvers = {"scr": "Scr"}
        if self.experiment == "pmed":
            solvers |= {"gonzalez": "Gonz1", "gonzalez-plus": "Gonz+"}
        presets = results.psi.map({psi: name for name, psi in PRESETS.items()}).astype(object)
        series = presets.where(results.algorithm == "fair", results.algorithm.map(solvers))
        return results.assign(series=series, radius_ratio=results.radius / results.optimum).dropna(subset="series")


PLOTS = (
    Plot("pmed-separation", "pmed", "radius_ratio", "worst_separation_ratio"),
    Plot("pmed-pieces", "pmed", "radius_ratio", "worst_mean_pieces"),
    Plot("adult-separation", "adult", "k", "worst_separation_ratio"),
    Plot("adult-pieces", "adult", "k", "worst_mean_pieces"),
    Plot("adult-radius", "adult", "k", "radius"),
)


def stored_results(experiment: str) -> pd.DataFrame:
    return pd.read_csv(STORED / f"{experiment}.csv")


def stored_command() -> str:
    return (STORED / "command.txt").read_text(encoding="utf-8").strip()
