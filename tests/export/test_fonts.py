import re

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from fairdistrict import compare
from fairdistrict.export import fonts
from tests.samples import loaded, town, upload

NAMES = {"Chinese": "学校", "Japanese": "さくら", "Korean": "학교"}


def font_of_triangles(path, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((450, 900))
    pen.lineTo((900, 0))
    pen.closePath()
    builder, triangle = FontBuilder(1000), pen.glyph()
    builder.setupGlyphOrder([".notdef", "triangle"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, characters), "triangle"))
    builder.setupGlyf({".notdef": triangle, "triangle": triangle})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "triangle": (1000, 0)})
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": path.stem, "styleName": "Regular", "psName": path.stem})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.fixture
def new_fonts(tmp_path, monkeypatch):
    """A machine whose only fonts, one for each script, were installed after Matplotlib made its list."""
    paths = [font_of_triangles(tmp_path / f"{script}.ttf", name) for script, name in NAMES.items()]
    bundled = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", bundled)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    fonts._families_for.cache_clear()
    yield
    fonts._families_for.cache_clear()


def test_names_are_printed_in_whichever_fonts_have_their_characters(new_fonts, tmp_path):
    sites = town(3, seed=9)[["lon", "lat"]].assign(name=list(NAMES.values()))
    compare(loaded(town()), sites=upload(sites)).save(tmp_path / "out", ["pdf"])
    embedded = b" ".join(re.findall(rb"/BaseFont /(\S+)", (tmp_path / "out/map.pdf").read_bytes())).decode()
    assert all(script in embedded for script in NAMES)
    assert "LastResort" not in embedded
