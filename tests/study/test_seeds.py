"""Whoever types the seed cannot choose the winner."""

import hashlib
import json
import math
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairdistrict import FairDistrictWarning, InputError, compare, draw, replay
from fairdistrict.seeds import plain_form, spelled_out
from fairdistrict.study.seal import seal_sha256
from tests.samples import km
from tests.study.test_released_records import RELEASED, TOWN

SEED = "04 11 23"
LOOK_THE_SAME = [
    *(f"{SEED}{' ' * spaces}" for spaces in (1, 2, 13)),
    *(" 04 11 23", "04  11 23", "04\t11 23\r\n", "04\xa011\u300023", "04\u280011 23", "\uff10\uff14 11 23"),
    *("0\u200b4 11 23", "04 \u2060 11 23", "\ufeff04 11 23\u202e", "04 11\xad 23\ufe0f", "04 11 23\u3164\U000e0041"),
]
COMMITMENT, ODD = RELEASED / "commitment/summary.json", RELEASED / "odd-seed/summary.json"


def winner(seed):
    return min([1, 3, 4, 5], key=lambda number: hashlib.sha256(f"{number}:{seed}".encode()).hexdigest())


@pytest.mark.parametrize("typed", LOOK_THE_SAME)
def test_seeds_that_look_the_same_have_one_plain_form(typed):
    assert plain_form(typed) == SEED != spelled_out(typed)


@given(st.text(st.sampled_from("ae \u0301\u200b\xa8\u034f\u1160\uffa0\n\ufb01") | st.characters(), max_size=6))
def test_a_plain_seed_stays_as_it_is(text):
    assert plain_form(plain_form(text)) == plain_form(text)


def test_a_draw_uses_and_records_the_plain_form_and_says_so():
    typed = "04  11\u200b 23 "
    assert winner(typed) != winner(SEED)
    with pytest.warns(FairDistrictWarning, match=r"typed as “04\[U\+0020\] 11\[U\+200B\] 23\[U\+0020\]”"):
        summary = draw(COMMITMENT, TOWN, seed=typed).summary
    assert (summary["settings"]["seed"], summary["slate"]["drawn"]) == (SEED, winner(SEED))


@pytest.mark.parametrize("method", ["carve", "shift", "balanced"])
def test_so_does_a_run_of_any_method(method):
    plain, odd = (compare(TOWN, 4, psi=1, method=method, seed=seed).summary for seed in ("Café 7", "Cafe\u0301  7"))
    assert odd | {"warnings": odd["warnings"][1:]} == plain


def test_a_carve_draw_follows_the_published_rule():
    study = compare(TOWN, 4, seed=SEED)
    record, units = study.summary, study.units.set_index("id")
    circles = []
    for district, (center, radius) in enumerate(zip(record["centers"], record["base"]["radii_km"], strict=True), 1):
        digits = hashlib.sha256(f"{district}:{SEED}".encode()).hexdigest()
        u, v = ((int(part, 16) + 0.5) / 2**52 for part in (digits[:13], digits[13:26]))
        away = km(units.lon, units.lat, units.lon[center], units.lat[center])
        circles.append((u, district, away <= radius - record["delta_km"] * math.log(v)))
    first = [next(district for _, district, holds in sorted(circles) if holds[row]) for row in range(len(units))]
    assert first == units.fair.tolist() != units.classic.tolist()


def test_a_seed_of_nothing_visible_is_refused():
    for attempt in (lambda: compare(TOWN, 4, seed="\u200b "), lambda: draw(COMMITMENT, TOWN, seed="\u200b")):
        with pytest.raises(InputError, match="seed is blank"):
            attempt()


def test_lookalike_letters_are_named(command, tmp_path):
    run = command("run", TOWN, "-k", 3, "--seed", "M\u0430y 3", "--format", "csv", "--out", tmp_path)
    replayed = command("replay", tmp_path / "summary.json", TOWN, "--seed", "May 3")
    assert "CYRILLIC SMALL LETTER A" in run.stderr and "CYRILLIC SMALL LETTER A" in replayed.stderr
    assert replayed.exit_code == 1 and "seed: M[U+0430]y 3" in replayed.stdout
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        compare(TOWN, 3, seed="Peñasco, 3 May")
    assert not [each for each in caught if "seed" in str(each.message)]


def test_an_older_record_with_an_odd_seed_replays_and_names_the_plain_seeds_map(command):
    result = command("replay", ODD, TOWN)
    assert result.exit_code == 0 and "seed: 04[U+0020] 11[U+200B] 23[U+0020]" in result.stdout
    assert f"gives map {winner(SEED)}, and the record has map 3" in result.stderr
    assert command("replay", ODD, TOWN, "--seed", SEED).exit_code == 1


@pytest.mark.parametrize("claims", [{"version": "0.3.0"}, {"seal_sha256": None}])
def test_a_newer_record_with_an_odd_seed_is_different(claims):
    record = json.loads(ODD.read_bytes()) | claims
    if "seal_sha256" in claims:
        record["seal_sha256"] = seal_sha256(record)
    assert any("draws only with plain seeds" in each for each in replay(record, TOWN).differences)


def test_the_announced_seed_is_compared_in_its_plain_form():
    result = RELEASED / "slate/summary.json"
    assert "the seed is the one that was announced" in replay(result, TOWN, seed="04  11 23\n").checked
    assert not replay(result, TOWN, seed="04 11 24")
    assert not replay(COMMITMENT, TOWN, seed="0")  # The seed of a commitment's example.
