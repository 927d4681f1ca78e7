"""The search for a slate: valid maps, chosen together so that nobody loses in many of them.

``problem`` and ``limits`` say what a valid map is, and ``objective`` what one map costs. ``one_map``
lowers that cost from one of the ``starts``, by ``annealing`` on the ``levels`` of a coarsened graph; ``settling`` evens
out the last few people. ``search`` makes many maps on the ``workers``, under ``prices`` that rise for whoever loses
most often, and keeps the best of them by ``choosing``.
"""

from fairdistrict.cluster.partition.slate.limits import Layer, Tally
from fairdistrict.cluster.partition.slate.prices import AIMS, Aim
from fairdistrict.cluster.partition.slate.problem import Problem
from fairdistrict.cluster.partition.slate.search import FoundMaps, NoValidMap, SlackGain, find_maps

__all__ = ["AIMS", "Aim", "FoundMaps", "Layer", "NoValidMap", "Problem", "SlackGain", "Tally", "find_maps"]
