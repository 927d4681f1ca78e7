"""A seed's plain form, so that two seeds that look the same draw the same. docs/public-draw.md states it."""

import re
import unicodedata
from collections.abc import Iterator

from fairdistrict.errors import listing

BLANKS = re.compile(r"[\t-\r\x1c-\x1f\x85\u1680\u2028\u2029\u2800]")
"""What shows as a gap, and is not made a space by NFKC."""
INVISIBLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e\u2060-\u206f"
    r"\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufffc\U00013430-\U0001343f\U0001bca0-\U0001bca3\U0001d159"
    r"\U0001d173-\U0001d17a\U000e0000-\U000e0fff]"
)
"""Control codes, Unicode's default ignorable characters, and a few more that print nothing.

They are listed, and not looked up, so that a newer Python cannot change a draw.
"""


class Seed(str):
    """A seed that is drawn with just as it stands, and what was typed for it.

    A new one is plain. Only the seed of a stored record may be odd, as earlier releases took any text.
    """

    typed: str

    def __new__(cls, text: str, typed: str | None = None) -> "Seed":
        seed = super().__new__(cls, text)
        seed.typed = str(text) if typed is None else typed
        return seed


def plain_form(text: str) -> str:
    """NFKC, with no invisible characters, single spaces, and none at either end."""
    # The invisible go first, since one of them can keep a letter and its accent apart.
    visible = INVISIBLE.sub("", BLANKS.sub(" ", text))
    return " ".join(unicodedata.normalize("NFKC", visible).split())


def spelled_out(text: str) -> str:
    """The text with the code of each character that could be overlooked or mistaken: ``04[U+0020] 11[U+200B]``."""
    odd_spaces = {space.start() for space in re.finditer(r"^ | \Z| (?= )", text)}
    return "".join(
        f"[{_code(character)}]" if position in odd_spaces or _is_mistakable(character) else character
        for position, character in enumerate(text)
    )


def seed_notes(seed: str | None) -> Iterator[str]:
    """What the public should hear about how a seed is written."""
    if seed is None:
        return
    if isinstance(seed, Seed) and seed.typed != seed:
        typed = spelled_out(seed.typed)
        yield f"The seed was typed as “{typed}”. Its plain form, “{seed}”, is drawn with and recorded."
    lookalikes = dict.fromkeys(filter(_is_mistakable, plain_form(seed)))
    if lookalikes:
        named = (f"{_code(character)} {unicodedata.name(character, 'unnamed')}" for character in lookalikes)
        yield (
            f"The seed has characters that can look like others, which would give another draw: {listing(named)}. "
            "Check that they are the ones that were announced."
        )


def _is_mistakable(character: str) -> bool:
    """Anything but printable ASCII, and Latin letters with an accent."""
    if character.isascii():
        return not character.isprintable()
    parts = unicodedata.normalize("NFD", character)
    has_accent = len(parts) > 1 and parts[0].isascii() and parts[0].isalpha()
    return not (has_accent and unicodedata.is_normalized("NFKC", character))


def _code(character: str) -> str:
    return f"U+{ord(character):04X}"
