"""The lotteries with a guarantee, by name."""

from fairdistrict.cluster.lotteries.carve import Carve
from fairdistrict.cluster.lotteries.lottery import Lottery
from fairdistrict.cluster.lotteries.shift import Shift

LOTTERIES: dict[str, type[Lottery]] = {
    "carve": Carve,
    "shift": Shift,
}

PRESETS = {"Tight": 1 / 16, "Medium": 1 / 4, "Exact": 1.0}
"""The paper's three values of ψ."""
