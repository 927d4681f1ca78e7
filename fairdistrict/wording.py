"""Numbers as they are quoted. Rounding never turns a possibility into a certainty, nor breaks a bound."""

import math
import unicodedata
from decimal import Decimal
from fractions import Fraction

from fairdistrict.errors import counted

USEFUL_BOUND = 0.95
ROUNDING = 1e-13
"""A sum of exact chances can miss 1 by this much."""


def percent(share: float) -> str:
    """For an exact figure: "0%" and "100%" are said only of what is certain."""
    if math.isnan(share):
        return "n/a"
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.995 <= share < 1 - ROUNDING:
        return "over 99%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:,.0%}"


def estimate(share: float) -> str:
    """For a frequency among draws, which is never certain: not even if it was all of them, or none."""
    if share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else percent(share)


def spread(share: float) -> str:
    """Population spreads are judged to hundredths of a percent, and one just over the courts' 10% must show it."""
    if 0 < share < 0.0001:
        return "under 0.01%"
    share = round(share, 12)  # Or 42.5%, summed in two orders, would be 42% in one line and 43% in the next.
    return f"{share:.2%}" if share < 0.105 else f"{share:,.0%}"


def precise_percent(share: float) -> str:
    """To four digits, since a limit may be as fine as 0.0001%."""
    return f"{Decimal(f'{100 * share:.4g}'):f}%"


def people(count: float) -> str:
    return counted(round(count), "person", "people") if count >= 10 or count % 1 == 0 else f"{count:.3g} people"


def rounded_up(value: float) -> float:
    """To three decimals, so that a limit that is advised is enough."""
    return math.ceil(round(value * 1000, 6)) / 1000


def chance(probability: float, error: float) -> str:
    """A probability, with its standard error if it is an estimate."""
    if error == 0 or math.isnan(probability):
        return percent(probability)
    return f"{estimate(probability)} ± {max(100 * error, 0.1):.1f}"


def mean(value: float, error: float) -> str:
    """A mean count, with its standard error if it is an estimate. One draw gives no such error."""
    if math.isnan(error):
        return f"{value:,.1f} (one draw)"
    return f"{value:,.1f}" if error == 0 else f"{value:,.1f} ± {max(error, 0.1):.1f}"


def in_maps(share: float, maps: int) -> str:
    """A slate's chance as the count that it is: "in 7 of the 100 maps"."""
    times = round(share * maps)
    if maps == 1:
        return "in the only map" if times else "in no map"
    if times in (0, maps):
        return f"in {'all' if times else 'none of the'} {maps:,} maps"
    return f"in {times:,} of the {maps:,} maps"


def estimated(draws: int) -> str:
    """For many estimates at once: the largest standard error that any of them can have."""
    return f"estimated from {counted(draws, 'draw')}, with standard errors up to {50 / math.sqrt(draws):.1f} points"


def guarantee(bound: float) -> str:
    if math.isnan(bound):
        return "none for this method"
    if bound > USEFUL_BOUND:
        return "no useful guarantee at this size"
    tenths = max(math.ceil(bound * 1000 - 1e-9), 1 if bound > 0 else 0)
    return f"at most {tenths / 10:g}%"


def distance(km: float) -> str:
    return f"{km * 1000:.0f} m" if km < 0.9995 else f"{km:.2f} km" if km < 10 else f"{km:,.1f} km"


def distance_floor(km: float) -> str:
    """Rounded down, for a lower bound."""
    step = 1000 if km < 1 else 100 if km < 10 else 10
    return distance(math.floor(km * step) / step)


def psi_text(psi: float) -> str:
    """1/4 for a power of two. The paper's names are left out: "Exact" would read as a claim about the figures."""
    fraction = Fraction(psi)
    return str(fraction) if fraction.numerator == 1 and fraction.denominator <= 1024 else f"{psi:.3g}"


def loosely(name: str) -> str:
    """The same for names that differ only in case, spacing, the shape of an apostrophe or leading zeros."""
    text = " ".join(unicodedata.normalize("NFKC", name).replace("’", "'").casefold().split()).removeprefix("'")
    return text.lstrip("0") if text.isdigit() else text
