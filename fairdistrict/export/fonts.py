"""Fonts for names that Matplotlib's own font cannot print, such as Chinese, Japanese and Korean ones.

Matplotlib takes each character from the first font of a list that has it. So the machine's fonts are searched for the
characters that are missing, and those that supply some are added to the list.
"""

from collections.abc import Iterator
from functools import lru_cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

USUAL = "DejaVu Sans"
PREFERRED = ("Noto Sans", "Source Han Sans", "PingFang", "Hiragino Sans", "Microsoft YaHei", "Yu Gothic", "Malgun")
"""Sans-serif families that suit the usual one. Any other font that has the characters serves too."""


def add_missing_fonts(figure: Figure) -> None:
    texts = figure.findobj(Text)
    written = {character for text in texts for character in text.get_text() if character.isprintable()}
    families = _families_for(frozenset(character for character in written if not character.isascii()))
    if len(families) > 1:
        for text in texts:
            text.set_fontfamily(list(families))


@lru_cache(32)
def _families_for(characters: frozenset[str]) -> tuple[str, ...]:
    families = [USUAL]
    missing = _lacking(USUAL, characters)
    if missing:
        for family in _installed_families():
            still_missing = _lacking(family, missing)
            if still_missing != missing:
                families.append(family)
                missing = still_missing
            if not missing:
                break
    return tuple(families)


def _lacking(family: str, characters: frozenset[str]) -> frozenset[str]:
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        font = FT2Font(path)
    except (OSError, RuntimeError, ValueError):
        return characters
    return frozenset(character for character in characters if not font.get_char_index(ord(character)))


def _installed_families() -> Iterator[str]:
    manager = font_manager.fontManager
    # Matplotlib lists the fonts once and keeps that list, so it does not know of one that was installed since.
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}):
        try:
            manager.addfont(path)
        except (OSError, RuntimeError, ValueError):  # NotImplementedError, for fonts of bitmaps, is a RuntimeError.
            continue
    # A last-resort font claims every character, and draws a box for each.
    names = {font.name for font in manager.ttflist if "lastresort" not in font.name.lower().replace(" ", "")}
    yield from sorted(names, key=lambda name: (not name.startswith(PREFERRED), "CJK" not in name, name))
