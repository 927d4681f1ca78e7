"""Makes a slate's maps of those that were read from a file."""

import numpy as np

from fairdistrict.cluster.arrays import Ints
from fairdistrict.cluster.partition.matching import matched_labels
from fairdistrict.geo.plans import Plan
from fairdistrict.geo.units import Units
from fairdistrict.progress import report
from fairdistrict.read.roles.slates import GivenSlate


def adopted_labels(units: Units, given: GivenSlate, current: Plan | None) -> Ints:
    """Every unit's district in every map. Our own file's are never renumbered, or their hashes would change."""
    labels = completed(units, given.labels)
    if given.own:
        return labels
    if current is not None:
        labels[0] = matched_labels(labels[0], current.labels, units.population, given.k)
    reference = labels[0] if current is None else current.labels
    for row in range(1, len(labels)):
        report("Matching the maps’ districts", row / len(labels))
        labels[row] = matched_labels(labels[row], reference, units.population, given.k)
    return labels


def completed(units: Units, labels: Ints) -> Ints:
    """A copy, in which an uninhabited unit that a map leaves out joins the nearest inhabited one by shared borders."""
    if labels.min() >= 0:
        return labels.copy()
    cells = units.cells
    nearest_place = cells.anchors(units.places, units.inhabited, units.points)[cells.of_unit]
    return np.where(labels >= 0, labels, labels[:, units.places.unit[nearest_place]])
