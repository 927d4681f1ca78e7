"""What FairDistrict raises and warns of."""

import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """A file or setting cannot be used. The message names the cause and a remedy.

    The command prints it, writes nothing, and exits with status 2.
    """


class FairDistrictWarning(UserWarning):
    """The result stands, but something about the input or the plan deserves a look.

    The warnings of a study are also kept in ``study.summary["warnings"]``.
    """


def warn(messages: Iterable[str]) -> None:
    """Issue each message as a warning, attributed to whoever called the public function that calls this."""
    for message in messages:
        warnings.warn(message, FairDistrictWarning, stacklevel=3)


def ignored(flag: str, reason: str) -> str:
    """The warning for an option that has no effect."""
    return f"{flag} was ignored, as {reason}. Leave it out."


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    shown = [str(item) for item in items]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(item if len(item) <= 80 else item[:79] + "…" for item in shown[:most]) + rest


def counted(count: int, singular: str, plural: str | None = None) -> str:
    """``counted(2, "unit")`` is "2 units"."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"
