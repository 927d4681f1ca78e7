import numpy as np
import ot
import pytest
from scipy.spatial.distance import cdist

from fairdistrict.cluster.partition.power_diagram import equalizing_weights, power_labels


@pytest.mark.parametrize("seed", range(5))
def test_the_weights_agree_with_an_exact_transport_solver(seed):
    generator = np.random.default_rng(seed)
    points, centers, masses = generator.random((150, 2)), generator.random((5, 2)), generator.uniform(1, 9, 150)
    flows, solution = ot.emd(masses, np.full(5, masses.sum() / 5), cdist(points, centers, "sqeuclidean"), log=True)
    weights = np.zeros(5)
    for softness in 0.1 / 3 ** np.arange(9):
        weights = equalizing_weights(points, masses, centers, weights, np.full(150, softness), 1e-6)
    assert weights == pytest.approx(solution["v"] - solution["v"].mean(), abs=3e-4)
    undivided = (flows > 0).sum(axis=1) == 1
    assert (power_labels(points, centers, weights) == flows.argmax(axis=1))[undivided].all()
