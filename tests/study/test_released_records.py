"""Release 0.2.0 stored the folders in records/0.2.0. Every later release must replay them: never regenerate them."""

import json
from pathlib import Path

import pytest

from fairdistrict import draw, replay

RELEASED = Path(__file__).with_name("records") / "0.2.0"
TOWN, HOMES = RELEASED.parent / "town.csv", RELEASED / "homes.csv"
INPUTS = {
    **dict.fromkeys(["commitment", "slate", "odd-seed", "given"], TOWN),
    **dict.fromkeys(["zones", "roads", "roads-zones-only", "carve-roads-zones-only"], HOMES),
}


@pytest.mark.parametrize("name", INPUTS)
def test_an_honest_older_record_is_never_different(name):
    verdict = replay(RELEASED / name / "summary.json", INPUTS[name])
    assert verdict.differences == ()
    assert "zones-only" in name or "the draw gives plan_sha256" in verdict.checked


@pytest.mark.parametrize(("start", "end"), [("commitment", "slate"), ("zones", "zones"), ("roads", "roads")])
def test_an_older_commitment_draws_the_map_that_its_own_release_drew(start, end):
    released = json.loads((RELEASED / end / "summary.json").read_bytes())
    drawn = draw(RELEASED / start / "summary.json", INPUTS[start], seed="04 11 23").summary
    assert (drawn["base_sha256"], drawn["plan_sha256"]) == (released["base_sha256"], released["plan_sha256"])
