"""Release 0.2.0 stored the folders in records/0.2.0. Every later release must replay them: never regenerate them."""

import json
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from fairdistrict import draw, replay
from fairdistrict.geo.cells import Cells
from fairdistrict.geo.trips import Trips
from fairdistrict.read.roles import earlier_roads, roads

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


@pytest.mark.parametrize("name", ["slate", "roads", "roads-zones-only", "carve-roads-zones-only"])
def test_what_a_later_release_works_out_otherwise_is_not_checked(name, monkeypatch):
    """Here every trip along roads is longer, and only every third border is found."""
    of_places = Cells.around_places

    def fewer(*arguments):
        cells = of_places(*arguments)
        return replace(cells, contiguity=cells.contiguity[::3])

    def longer(units, sites, values, *arguments, **about):
        return Trips.measured(units, sites, values + 1, *arguments, **about)

    for router in (roads, earlier_roads):
        monkeypatch.setattr(router, "Trips", SimpleNamespace(measured=longer))
    monkeypatch.setattr(Cells, "around_places", fewer)
    verdict = replay(RELEASED / name / "summary.json", INPUTS[name])
    assert verdict.differences == ()
    assert ("borders" if name == "slate" else "finds otherwise") in " ".join(verdict.missing)


@pytest.mark.parametrize(("start", "end"), [("commitment", "slate"), ("zones", "zones"), ("roads", "roads")])
def test_an_older_commitment_draws_the_map_that_its_own_release_drew(start, end):
    released = json.loads((RELEASED / end / "summary.json").read_bytes())
    drawn = draw(RELEASED / start / "summary.json", INPUTS[start], seed="04 11 23").summary
    assert (drawn["base_sha256"], drawn["plan_sha256"]) == (released["base_sha256"], released["plan_sha256"])
