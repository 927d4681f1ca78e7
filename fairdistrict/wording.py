"""Numbers as they are quoted. Rounding never turns a possibility into a certainty, nor breaks a bound."""

import math
from fractions import Fraction

from fairdistrict.cluster.lotteries import PRESETS
from fairdistrict.errors import counted

USEFUL_BOUND = 0.95


def percent(share: float) -> str:
    if math.isnan(share):
        return "n/a"
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.995 <= share < 1 - 1e-9:
        return "over 99%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:,.0%}"


def spread(share: float) -> str:
    """Population spreads are judged to hundredths of a percent."""
    return f"{share:.2%}" if share < 0.1 else f"{share:,.0%}"


def chance(probability: float, error: float) -> str:
    """A probability, with its standard error if it is an estimate."""
    return percent(probability) if error == 0 else f"{probability:.0%} ± {100 * error:.1f}"


def estimated(draws: int) -> str:
    """For many estimates at once: the largest standard error that any of them can have."""
    return f"estimated from {counted(draws, 'draw')}, with standard errors up to {50 / math.sqrt(draws):.1f} points"


def guarantee(bound: float) -> str:
    if math.isnan(bound):
        return "none for this method"
    if bound > USEFUL_BOUND:
        return "no useful guarantee at this size"
    return f"at most {math.ceil(bound * 1000 - 1e-9) / 10:g}%"


def distance(km: float) -> str:
    return f"{km * 1000:.0f} m" if km < 0.9995 else f"{km:.2f} km" if km < 10 else f"{km:,.1f} km"


def distance_floor(km: float) -> str:
    """Rounded down, for a lower bound."""
    step = 1000 if km < 1 else 100 if km < 10 else 10
    return distance(math.floor(km * step) / step)


def psi_text(psi: float) -> str:
    """1/4 for a power of two, with the paper's name for it if it has one."""
    fraction = Fraction(psi)
    text = str(fraction) if fraction.numerator == 1 and fraction.denominator <= 1024 else f"{psi:.3g}"
    return text + "".join(f" ({name})" for name, value in PRESETS.items() if value == psi)
