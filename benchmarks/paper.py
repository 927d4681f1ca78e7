"""The whole reproduction's time, and why three of the authors' ratios lie above the exact ones."""

import tempfile

import numpy as np
import pandas as pd

from benchmarks.measuring import OUTSIDE, run_command, show
from fairdistrict import FairKCenter
from fairdistrict.cluster.solvers.scr import scr_for_each
from fairdistrict.paper.instances import adult

TRIALS, REPEATS = 10_000, 40


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        show("reproduce, 10,000 draws", run_command("reproduce", "--data", OUTSIDE, "--out", folder)[0], "s", most=300)
    space = adult(OUTSIDE).space
    matrix, published = space.matrix(), pd.read_csv(OUTSIDE / "adult/published.csv").query("psi == 1").set_index("k")
    distinct = (matrix == 0).argmax(axis=1) == np.arange(len(matrix))
    for k, centers in sorted(scr_for_each(space, [7, 8, 17]).items()):
        fair = FairKCenter(centers=np.sort(centers), psi=1, metric="precomputed").fit(matrix)
        # Pairs farther apart than R/2 are nowhere near the worst ratio.
        pairs = np.argwhere(np.triu(matrix <= fair.delta_ / 2, 1) & distinct & distinct[:, None])
        targets = matrix[tuple(pairs.T)] / fair.delta_
        worst = []
        for repeat in range(REPEATS):
            labels = np.ascontiguousarray(fair.sample(TRIALS, random_state=repeat).T, np.int8)
            parted = [np.count_nonzero(labels[one] != labels[other]) for one, other in pairs]
            worst.append((np.array(parted) / TRIALS / targets).max())
        print(
            f"  Adult, k = {k}, ψ = 1: exact {(fair.split_probability(pairs) / targets).max():.3f}, published "
            f"{published.worst_separation_ratio[k]:.3f}, {REPEATS} sampled runs {min(worst):.3f} to {max(worst):.3f}",
            flush=True,
        )
