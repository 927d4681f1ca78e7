import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, milp

from fairdistrict.cluster.solvers import solve
from fairdistrict.cluster.solvers.lower_bound import lower_bound
from fairdistrict.cluster.solvers.scr import scr_for_each
from fairdistrict.paper import instances
from fairdistrict.paper.plots import stored_results
from fairdistrict.paper.reproduce import measure

MEASURES = ["radius", "worst_separation_ratio", "worst_mean_pieces"]


@pytest.fixture(scope="module")
def graphs(outside):
    return [instances.pmed(number, outside) for number in range(1, 41)]


def by_algorithm(experiment, measure):
    results = stored_results(experiment)
    names = results.psi.map({1 / 16: "Tight", 1 / 4: "Medium", 1: "Exact"}).where(
        results.algorithm == "fair", results.algorithm
    )
    return (
        results[results.algorithm != "shift"]
        .assign(name=names)
        .pivot(index=["instance", "k"], columns="name", values=measure)
    )


@pytest.mark.parametrize(("solver", "ratio"), [("scr", 1.058), ("gonzalez", 1.398), ("gonzalez-plus", 1.303)])
def test_the_classic_solvers_have_their_published_mean_ratios(graphs, outside, solver, ratio):
    listed = pd.read_csv(outside / "or-library/optima.csv").optimal_radius
    radii = [solve(graph.space, graph.ks[0], solver).radius for graph in graphs]
    assert (radii / listed).mean() == pytest.approx(ratio, abs=1e-3)


def test_best_finds_all_40_optima_and_the_lower_bound_never_exceeds_one(graphs):
    for graph in graphs:
        assert solve(graph.space, graph.ks[0], "best").radius == graph.optimum, graph.name
        assert 0.9 * graph.optimum <= lower_bound(graph.space, graph.ks[0], 1.5 * graph.optimum) <= graph.optimum


def test_the_optima_are_the_listed_ones_except_pmed13_which_cannot_reach_35(graphs, outside):
    listed = pd.read_csv(outside / "or-library/optima.csv").set_index("instance").optimal_radius
    assert {graph.name for graph in graphs if graph.optimum != listed[graph.name]} <= {"pmed13"}
    covers = LinearConstraint(graphs[12].space.matrix() <= 35, lb=1)
    assert round(milp(np.ones(300), constraints=covers, integrality=np.ones(300)).fun) == 32 > graphs[12].ks[0]


def test_the_stored_adult_results_match_the_authors(outside):
    both = pd.read_csv(outside / "adult/published.csv").merge(stored_results("adult"), on=["k", "algorithm", "psi"])
    error = pd.DataFrame({name: both[f"{name}_y"] / both[f"{name}_x"] - 1 for name in MEASURES}).abs()
    assert len(both) == 19 * 4
    assert (error[both.algorithm == "scr"] < 1e-4).all(axis=None)
    assert (error[["radius", "worst_mean_pieces"]] < 0.015).all(axis=None)
    # The authors take a maximum of sampled ratios, which overshoots the exact one: see docs/paper.md.
    exceptions = both[error.worst_separation_ratio > 0.06]
    assert exceptions[["k", "psi"]].to_numpy().tolist() == [[7, 1], [8, 1], [17, 1]]
    assert (exceptions.worst_separation_ratio_y < exceptions.worst_separation_ratio_x).all()


def test_the_stored_results_are_what_the_code_computes_today(graphs, outside):
    for experiment, instance, k in (("pmed", graphs[1], 10), ("adult", instances.adult(outside), 20)):
        fresh = pd.DataFrame(measure(instance, k, scr_for_each(instance.space, [k])[k], 10_000))
        stored = stored_results(experiment).query("instance == @instance.name and k == @k")
        assert fresh[MEASURES].to_numpy() == pytest.approx(stored[MEASURES].to_numpy(), rel=0.02)


def test_the_papers_claims_stand_as_the_docs_report():
    radius, ratio, pieces = (by_algorithm("pmed", name) for name in MEASURES)
    classic = ["gonzalez", "gonzalez-plus", "scr"]
    assert (ratio.Tight < ratio[classic].min(axis=1)).sum() == 38
    assert (pieces.Tight < pieces[classic].min(axis=1)).sum() == 35
    assert (ratio.Exact.max() < 1, ratio.Medium.max() < 4, pieces.Exact.max() < 2) == (True, True, True)
    assert (pieces.scr >= 6).sum() == 4
    assert ((ratio.Tight > ratio.Medium) & (ratio.Medium > ratio.Exact)).all()
    assert ((radius.Tight < radius.Medium) & (radius.Medium < radius.Exact)).sum() == 23
    for name in MEASURES[1:]:
        adult = by_algorithm("adult", name)[["scr", "Tight", "Medium", "Exact"]]
        assert (adult.diff(axis=1).iloc[:, 1:] < 0).all(axis=None)
        assert (adult.max() - adult.min()).is_monotonic_decreasing


@pytest.fixture
def sources(web_server, monkeypatch):
    """Each pmed file is a path of six nodes, with its first edge listed twice, and Adult is made up."""
    for number in range(1, 41):
        (web_server.folder / f"pmed{number}.txt").write_text("6 6 2\n1 2 50\n2 3 10\n3 4 30\n4 5 10\n5 6 10\n2 1 10\n")
    monkeypatch.setattr(instances, "ADULT_SAMPLE", 60)
    people = np.random.default_rng(0).integers(1, 5, (90, 3))
    lines = (f"{a}, x, 1, x, {b}, x, x, x, x, x, 0, 0, {c}, x, <=50K\n" for a, b, c in people)
    (web_server.folder / "adult.data").write_text("".join(lines))
    return web_server


@pytest.mark.slow
def test_reproduce_downloads_once_and_writes_the_tables_and_five_plots(sources, command, tmp_path):
    assert command("reproduce", "--out", tmp_path / "all", "--trials", 20).exit_code == 0
    assert command("reproduce", "--out", tmp_path / "again", "--trials", 20, "--only", "adult").exit_code == 0
    assert len(sources.requests) == 41
    assert len(list((tmp_path / "all").glob("*.png"))) == 5
    pmed = pd.read_csv(tmp_path / "all/pmed.csv")
    assert list(pmed.columns[:7]) == ["instance", "k", "algorithm", "psi", *MEASURES]
    assert set(pmed.algorithm) == {"gonzalez", "gonzalez-plus", "scr", "best", "fair", "shift"}
    assert pmed.query("algorithm == 'best'").radius.tolist() == [10] * 40
    assert (tmp_path / "all/adult.csv").read_bytes() == (tmp_path / "again/adult.csv").read_bytes()


@pytest.mark.parametrize("only", ["pmed", "adult"])
@pytest.mark.parametrize("fault", ["error", "cut off", "cut off without a length"])
def test_a_failed_download_says_how_to_use_a_folder(sources, command, tmp_path, only, fault):
    sources.fault = fault
    result = command("reproduce", "--out", tmp_path / "out", "--only", only)
    assert result.exit_code == 2
    assert "--data" in result.stderr
    assert not (tmp_path / "out").exists()
