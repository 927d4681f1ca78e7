import numpy as np
import pytest

from fairdistrict import InputError, compare, fairest_psi, smallest_psi, vary_k, vary_psi
from fairdistrict.options.lottery import PSI_GRID
from tests.samples import along_equator, loaded, town

UNITS = loaded(town())


@pytest.mark.slow
@pytest.mark.parametrize("method", ["carve", "shift", "balanced"])
def test_a_point_of_the_curve_matches_a_study_at_that_setting(method):
    curve = vary_psi(compare(UNITS, 4, method=method))
    assert curve.method.tolist() == ["classic"] + [method] * len(PSI_GRID)
    point = curve[curve.psi == 1].iloc[0]
    study = compare(UNITS, 4, psi=1, method=method, draws=int(point.draws))
    close = study.pairs[study.pairs.distance_km <= study.pairs.distance_km.median()]
    assert point.worst_close_pair == pytest.approx(close.probability.max())
    assert point.expected_splits == pytest.approx(study.communities.probability.sum())
    draws = [study._comparison.base.plan(labels) for labels in study._comparison.odds.plans]
    assert point.radius_km == pytest.approx(np.mean([plan.radius for plan in draws]))
    assert point.districts == pytest.approx(np.mean([plan.drawn for plan in draws]))
    assert point.population_spread == pytest.approx(np.mean([plan.spread for plan in draws]))


def test_varying_k_gives_a_classic_and_a_fair_row_for_each():
    curve = vary_k(compare(UNITS, 4), [2, 7])
    assert curve[["method", "k"]].to_numpy().tolist() == [["classic", 2], ["carve", 2], ["classic", 7], ["carve", 7]]
    assert curve.radius_km[2] == compare(UNITS, 7).summary["classic"]["radius_km"]


def test_the_fairest_psi_is_the_best_within_budget_or_none():
    study = compare(UNITS, 4)
    curve, radius = vary_psi(study).iloc[1:].set_index("psi"), study.summary["classic"]["radius_km"]
    chosen = curve.loc[fairest_psi(study, 1.4 * radius)]
    assert chosen.radius_km <= 1.4 * radius
    assert (curve[curve.worst_close_pair < chosen.worst_close_pair].radius_km > 1.4 * radius).all()
    assert fairest_psi(study, radius / 2) is None


def test_the_smallest_psi_that_keeps_a_community_whole_follows_the_formula():
    # R = 1 km, and the pair across the border stays whole with probability exp(−1/ψ).
    study = compare(loaded(along_equator(range(6)).assign(community=["", "", "pair", "pair", "", "lone"])), 2)
    assert smallest_psi(study, "pair", 0.6) == 2
    assert smallest_psi(study, "pair", 0.9) is None
    with pytest.raises(InputError, match="fewer than two"):
        smallest_psi(study, "lone", 0.5)
    with pytest.raises(InputError, match="Choose among: lone, pair"):
        smallest_psi(study, "nowhere", 0.5)
