"""The browser's own arithmetic and wording, each against Python or a value worked out by hand."""

import hashlib
import json

import pytest

from fairdistrict.export.payload import map_script, web_files
from fairdistrict.wording import percent


@pytest.fixture(scope="module")
def call(browser):
    page = browser.new_page()
    page.add_script_tag(content=map_script() + web_files("report/fingerprints.js"))
    yield lambda function, *arguments: page.evaluate(f"(given) => {function}(...given)", list(arguments))
    page.close()


def test_sha256_agrees_with_hashlib_at_every_kind_of_padding(call):
    for text in ["é𝄞", *("x" * length for length in (0, 1, 55, 56, 63, 64, 65, 119, 120, 100_000))]:
        assert call("sha256OfText", text) == hashlib.sha256(text.encode()).hexdigest()


def test_json_is_written_as_python_writes_it(call):
    value = {"z": ['é"\\/\n\x01\x7f\u2028𝄞</script>', None, 3], "a": {"k": [], "B": {}}}
    value["numbers"] = [0, -86.5, 0.0001, 0.000052, -1.5e-17]
    assert call("canonicalJson", value) == json.dumps(value, sort_keys=True, separators=(",", ":"))


def test_percentages_are_rounded_as_in_python(call):
    for share in (0, 1e-7, 0.00099, 0.001, 0.004, 0.0994, 0.0996, 0.125, 0.5, 0.9949, 0.995, 0.99999, 1):
        assert call("percent", share) == percent(share)


@pytest.mark.parametrize(
    ("share", "status", "draws", "words"),
    [
        (0.9996, "exact", 200, "over 99% (exact)"),
        (1, "exact", 200, "100% (exact)"),
        (199 / 200, "estimated", 200, "over 99% ± 0.5 (estimated)"),
        (1 / 1000, "estimated", 1000, "under 1% ± 0.1 (estimated)"),
        (1, "estimated", 200, "in all 200 sampled draws (estimated)"),
        (0, "estimated", 200, "in none of the 200 sampled draws (estimated)"),
        (0.07, "counted", 100, "in 7 of the 100 maps"),
        (1, "counted", 98, "in all 98 maps"),
        (0, "counted", 1, "in no map"),
    ],
)
def test_no_chance_is_worded_as_a_certainty_that_it_is_not(call, share, status, draws, words):
    assert call("chanceText", share, {"status": status, "draws": draws}) == words


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("40.76, -73.92", [(-73.92, 40.76), (40.76, -73.92)]),
        ("(−122.4 37.8)", [(-122.4, 37.8)]),
        ("40°45\u203236\u2033N 73°55'12\"w", [(-73.92, 40.76)]),
        ("51.2 W, 30.5° S", [(-51.2, -30.5)]),
        ("48,85; 2,35", [(2.35, 48.85), (48.85, 2.35)]),
        ("10001", []),
        ("200, 100", []),
        ("12 Main St", []),
    ],
)
def test_coordinates_are_read_as_people_paste_them(call, text, points):
    assert call("readCoordinates", text) == [pytest.approx(point) for point in points]
