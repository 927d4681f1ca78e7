"""Power diagrams with equal masses: point u goes to the center i with least |u − c_i|² − w_i.

The cells are convex, and raising a center's weight w_i enlarges its cell. The weights that make all masses equal are
the prices of a transport problem from points to centers, so they maximize its dual, a concave function of k numbers.
"""

import numpy as np

from fairdistrict.cluster.arrays import Floats, Ints, compiled

FAINT = 14.0
"""A center this many softnesses behind a point's best gets none of its mass."""


def equalizing_weights(
    points: Floats, masses: Floats, centers: Floats, weights: Floats, softness: Floats, tolerance: float
) -> Floats:
    """Weights that give every center the same mass, within a relative ``tolerance``, starting from ``weights``.

    Each point shares its mass by a softmax on its own ``softness``. That makes the dual of the transport problem
    smooth and concave, and it is climbed by Newton steps that are damped whenever one fails.
    """
    k = len(centers)
    target = masses.sum() / k
    axes = centers.T.copy()

    def measure(weights: Floats) -> tuple[float, Floats, Floats]:
        """The dual, its gradient (the mass that each center lacks), and its curvature."""
        held, curvature = np.zeros(k), np.zeros((k, k))
        value = _soft_assign(points, masses, softness, axes, weights, held, curvature)
        return value + target * weights.sum(), target - held, curvature

    value, lacking, curvature = measure(weights)
    # Adding one number to all weights changes nothing, so the curvature is singular without a little on its diagonal.
    floor = (masses / softness).sum() / k * 1e-7
    damping = 1e-3
    for _ in range(80):
        if np.abs(lacking).max() <= tolerance * target or damping > 1e14:
            break
        diagonal = np.diag(curvature)
        damped = curvature + np.diag(damping * (diagonal + 1e3 * floor) + floor)
        trial = weights + _solve_positive(damped, lacking)
        measured = measure(trial)
        if measured[0] > value:
            weights = trial
            value, lacking, curvature = measured
            damping /= 5
        else:
            damping = max(damping * 8, 0.05)
    return weights - weights.mean()


def power_labels(points: Floats, centers: Floats, weights: Floats) -> Ints:
    """Each point's center."""
    labels = np.empty(len(points), np.int64)
    _hard_assign(points, centers.T.copy(), weights, labels)
    return labels


@compiled
def _costs(x: float, y: float, axes: Floats, weights: Floats, costs: Floats) -> int:
    """Fill in one point's cost at each center, and return the cheapest. Two loops let the first be vectorized."""
    xs, ys = axes[0], axes[1]
    for center in range(len(costs)):
        costs[center] = (x - xs[center]) ** 2 + (y - ys[center]) ** 2 - weights[center]
    best, least = 0, costs[0]
    for center in range(len(costs)):
        if costs[center] < least:
            best, least = center, costs[center]
    return best


@compiled
def _hard_assign(points: Floats, axes: Floats, weights: Floats, labels: Ints) -> None:
    costs = np.empty(len(weights))
    for point in range(len(points)):
        labels[point] = _costs(points[point, 0], points[point, 1], axes, weights, costs)


@compiled
def _soft_assign(
    points: Floats, masses: Floats, softness: Floats, axes: Floats, weights: Floats, held: Floats, curvature: Floats
) -> float:
    """Add each point's shares to ``held`` and ``curvature``, and return the sum of mass × the soft minimum of cost."""
    k = len(weights)
    costs, shares, sharers = np.empty(k), np.empty(k), np.empty(k, np.int64)
    value = 0.0
    for point in range(len(points)):
        best = _costs(points[point, 0], points[point, 1], axes, weights, costs)
        least, mass, soft = costs[best], masses[point], softness[point]
        count, total = 0, 0.0
        for center in range(k):
            if costs[center] < least + FAINT * soft and center != best:
                sharers[count], shares[count] = center, np.exp((least - costs[center]) / soft)
                total += shares[count]
                count += 1
        if count == 0:  # Most points lie deep inside one cell.
            held[best] += mass
            value += mass * least
            continue
        sharers[count], shares[count] = best, 1.0
        total += 1.0
        value += mass * (least - soft * np.log(total))
        scale = mass / (soft * total * total)
        for first in range(count + 1):
            held[sharers[first]] += mass * shares[first] / total
            # Raising one center's weight draws mass from another in proportion to both their shares.
            for second in range(first):
                a, b, flow = sharers[first], sharers[second], scale * shares[first] * shares[second]
                curvature[a, b] -= flow
                curvature[b, a] -= flow
                curvature[a, a] += flow
                curvature[b, b] += flow
    return value


@compiled
def _solve_positive(matrix: Floats, right: Floats) -> Floats:
    """Gaussian elimination, in place. LAPACK's rounding varies with its threads, and a plan must not."""
    k, solution = len(right), right.copy()
    for pivot in range(k):
        for row in range(pivot + 1, k):
            if matrix[row, pivot] != 0:
                factor = matrix[row, pivot] / matrix[pivot, pivot]
                for column in range(pivot + 1, k):
                    matrix[row, column] -= factor * matrix[pivot, column]
                solution[row] -= factor * solution[pivot]
    for row in range(k - 1, -1, -1):
        for column in range(row + 1, k):
            solution[row] -= matrix[row, column] * solution[column]
        solution[row] /= matrix[row, row]
    return solution
