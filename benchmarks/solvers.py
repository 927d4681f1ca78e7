"""The ``best`` solver beside an integer program, farthest-first and the lower bound."""

from functools import partial

import pandas as pd
import pulp
from spopt.locate import PCenter

from benchmarks.measuring import OUTSIDE, TEXAS_BLOCK_GROUPS, TEXAS_TRACTS, show, timed
from fairdistrict import KCenter
from fairdistrict.paper.instances import Instance, pmed

PEER_SECONDS = 120


def run() -> None:
    graphs = [pmed(number, OUTSIDE) for number in range(1, 41)]
    _best(graphs[0])  # Compiles, or loads what was compiled.
    radii, seconds = zip(*(timed(partial(_best, graph)) for graph in graphs), strict=True)
    show(
        "pmed1 to 40: optima that best finds", sum(r == g.optimum for r, g in zip(radii, graphs, strict=True)), least=40
    )
    show("pmed1 to 40: time together", sum(seconds), "s", most=20)
    peer_total = 0.0
    for graph, radius, own in zip(graphs[:5], radii, seconds, strict=False):
        peer_radius, peer = timed(partial(_spopt, graph))
        peer_total += peer
        show(f"{graph.name}: best's radius over spopt's ({peer_radius:g})", radius / peer_radius, "×", most=1)
        show(f"{graph.name}: spopt's time ({peer:.1f} s) over best's ({1000 * own:.0f} ms)", peer / own, "×")
    show("pmed1 to 5 together: spopt's time over best's", peer_total / sum(seconds[:5]), "×", least=500)

    for file, k, reference in (
        (TEXAS_TRACTS, 8, 199.3),
        (TEXAS_TRACTS, 38, 86.5),
        (TEXAS_TRACTS, 150, 39.8),
        (TEXAS_BLOCK_GROUPS, 38, 86.4),
    ):
        points = pd.read_csv(file)[["LONGITUDE", "LATITUDE"]]
        best, own = timed(partial(KCenter(k, metric="great_circle").fit, points))
        bound, proving = timed(best.lower_bound)
        farthest_first = KCenter(k, metric="great_circle", solver="gonzalez").fit(points).radius_
        name, has_target = f"Texas, {len(points):,} units, k = {k}", file == TEXAS_TRACTS and k == 38
        show(f"{name}: best, in {own:.1f} s", best.radius_, "km", most=round(1.01 * reference, 1))
        show(
            f"{name}: below farthest-first ({farthest_first:.1f} km)",
            100 - 100 * best.radius_ / farthest_first,
            "%",
            least=20 if has_target else None,
        )
        show(
            f"{name}: above the bound ({bound:.1f} km, in {proving:.0f} s)",
            100 * best.radius_ / bound - 100,
            "%",
            most=3.5 if has_target else None,
        )


def _best(graph: Instance) -> float:
    return KCenter(graph.ks[0], metric="precomputed").fit(graph.space.matrix()).radius_


def _spopt(graph: Instance) -> float:
    """The radius of the centers that spopt has when it finishes, or when its time is up."""
    matrix = graph.space.matrix()
    model = PCenter.from_cost_matrix(matrix, graph.ks[0])
    model.problem.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=PEER_SECONDS))
    centers = [row for row, chosen in enumerate(model.fac_vars) if (chosen.value() or 0) > 0.5]
    return float(matrix[centers].min(axis=0).max()) if 0 < len(centers) <= graph.ks[0] else float("inf")
