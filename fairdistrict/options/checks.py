"""Checks on options' values. Each returns the value in its standard form, or raises an InputError."""

import math
import re
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from fairdistrict.errors import InputError
from fairdistrict.seeds import Seed, plain_form


def positive_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a finite number above 0, such as 0.25, not {value!r}.")
    if not 1e-100 <= float(value) <= 1e100:
        raise InputError(f"{name} of {value!r} is past what can be computed with. Use a value nearer 1.")
    return float(value)


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}.")
    return int(value)


def share(name: str, value: Any, below: float = math.inf) -> float:
    """A number of 0 or more, written as 0.05 or as "5%".

    Without the sign it must be ``below`` that limit, so that 5 is never taken for 500% when 5% was meant.
    """
    written = value.strip() if isinstance(value, str) else value
    in_percent = isinstance(written, str) and written.endswith("%")
    try:
        number = float(written.removesuffix("%") if in_percent else written)
    except (TypeError, ValueError):
        number = math.nan
    if isinstance(value, bool) or not 0 <= number < math.inf:
        raise InputError(f"{name} must be a share of 0 or more, such as 0.05 or 5%, not {value!r}.")
    # Rounded, so that 7% and 0.07 are the very same number.
    fraction = round(number / 100, 14) if in_percent else number
    if fraction >= below:
        remedy = "Use a smaller one." if in_percent else f"For {number:g} percent, write {number:g}%."
        raise InputError(f"{name} must be a share below {below:g}, such as 0.05 or 5%, not {value!r}. {remedy}")
    return fraction


def one_of(name: str, value: Any, allowed: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"There is no {name} {value!r}. Choose one of: {', '.join(allowed)}.")
    return value


def valid_text(name: str, value: Any) -> str:
    """Text that can be written as UTF-8. A whole number stands for its digits."""
    text = str(value) if isinstance(value, Integral) else value
    if not isinstance(text, str) or any("\ud800" <= letter <= "\udfff" for letter in text):
        raise InputError(f"{name} must be valid text, such as '2026-11-03', not {value!r}.")
    return text


def plain_seed(value: Any) -> Seed:
    if isinstance(value, Seed):
        return value
    typed = valid_text("The seed", value)
    if typed and not plain_form(typed):
        raise InputError("The seed is blank: it has only spaces or invisible characters. Type it again.")
    return Seed(plain_form(typed), typed)


def filled_text(name: str, value: Any) -> str:
    text = valid_text(name, value)
    if not text.strip():
        raise InputError(f"{name} is blank. Fill it in, or leave it out.")
    return text


def several(value: Any) -> tuple[Any, ...]:
    """A repeatable option's values. One may be given by itself."""
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def map_numbers(name: str, value: Any, most: int) -> tuple[int, ...]:
    """Ascending and distinct, from "3,17", from [3, 17], or from a mix of the two."""
    numbers = []
    for item in several(value):
        parts = re.findall(r"[^,;\s]+", item) if isinstance(item, str) else [item]
        for part in parts:
            number = int(part) if isinstance(part, str) and re.fullmatch(r"[0-9]{1,9}", part) else part
            numbers.append(whole_number(f"Each map of {name}, as in 3,17,", number, 1, most))
    return tuple(sorted(set(numbers)))


def two_columns(name: str, value: Any, separator: str, example: str) -> tuple[str, str]:
    """From "A,B", or from a pair, which suits columns that have the separator in their names."""
    parts = value.split(separator) if isinstance(value, str) else several(value)
    if len(parts) != 2 or not all(isinstance(part, str) and part.strip() for part in parts):
        raise InputError(f"{name} takes two columns, such as {example}, not {value!r}.")
    return parts[0].strip(), parts[1].strip()
