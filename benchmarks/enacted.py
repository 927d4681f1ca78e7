"""Slates of 100 maps beside enacted plans and the fewest cuts. One part: ``python -m benchmarks.enacted water``."""

import json
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measuring import OUTSIDE, run_command, show
from benchmarks.slate import Measured, run_chosen, searched, show_slate
from fairdistrict import load
from fairdistrict.cluster.arrays import Ints
from fairdistrict.geo.communities import Communities
from fairdistrict.geo.units import Units
from fairdistrict.geo.voronoi import components
from fairdistrict.read.roles.plans import read_plan
from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.scores.compactness import polsby_popper

FOLDERS = {"AL": "alabama", "MD": "maryland", "MI": "michigan", "VA": "virginia"}
COUNTIES = {"kind": "keep_whole", "by": "county"}


@dataclass(frozen=True)
class Chamber:
    state: str
    chamber: str
    k: int
    deviation: float
    fewest_cuts: int

    @property
    def name(self) -> str:
        return f"{self.state} {self.chamber}"

    @property
    def file(self) -> Path:
        return OUTSIDE / FOLDERS[self.state] / f"Geojson_{self.state}.v06.zip"

    @property
    def units(self) -> Units:
        return _loaded(self.file)

    @property
    def enacted(self) -> Path | None:
        plan = self.file.with_name(f"{self.chamber}.csv")
        return plan if plan.exists() else None

    @property
    def fewest_rules(self) -> list[dict[str, Any]]:
        return [{"kind": "deviation", "max": self.deviation}, COUNTIES | {"max_cuts": "fewest"}]


_loaded = cache(load)


def chambers() -> Iterator[Chamber]:
    table = pd.read_csv(OUTSIDE / "fewest_cuts.csv")[["state", "chamber", "k", "deviation", "fewest_cuts"]]
    return (Chamber(*row) for row in table.itertuples(index=False))


def run() -> None:
    for part in PARTS.values():
        part()


def fewest() -> None:
    excesses, total = [], 0
    for each in chambers():
        slate = searched(each.units, k=each.k, rules={"rule": each.fewest_rules})
        cuts = int(_cuts(slate).max())
        excesses.append(cuts - each.fewest_cuts)
        total += cuts
        enacted = each.enacted and read_plan(each.units, SideFile("plan", each.enacted)).plan
        least = round(float(polsby_popper(enacted).mean()), 3) if enacted else None
        show(f"{each.name}, fewest: cuts in the worst map", cuts, most=each.fewest_cuts)
        show(f"{each.name}, fewest: mean Polsby-Popper", slate.compactness, least=least)
        _show_effort(f"{each.name}, fewest", slate)
    show("Fewest: chambers at the proven minimum", np.count_nonzero(np.array(excesses) <= 0), least=8)
    show("Fewest: cuts in all", total, most=241)


def no_rules() -> None:
    total = 0.0
    for each in chambers():
        slate = searched(each.units, k=each.k, max_spread=2 * each.deviation, protect="communities")
        total += _cuts(slate).mean()
        show(f"{each.name}, no rules: cuts, on average", _cuts(slate).mean())
        show(f"{each.name}, no rules: worst county", slate.worst_community, "%")
        _show_effort(f"{each.name}, no rules", slate)
    show("No rules: cuts in all", total, most=300)


def no_worse() -> None:
    for each in (each for each in chambers() if each.enacted):
        towns = [{"kind": "keep_whole", "by": str(each.file.with_name("towns.csv"))}] * (each.state == "MI")
        slate = searched(each.units, today=each.enacted, rules={"rule": [COUNTIES, *towns, {"kind": "no_worse"}]})
        name = f"{each.name}, no worse"
        show(f"{name}: maps that break a rule", sum(bool(slate.book.broken(labels)) for labels in slate.maps), most=0)
        for layer, communities in slate.book.layers.items():
            pieces = communities.inhabited.pieces(slate.maps)
            show(f"{name}: {layer}, cuts on average", (pieces - 1).clip(min=0).sum(axis=1).mean())
            show(f"{name}: {layer}, split on average", (pieces > 1).sum(axis=1).mean())
        show(f"{name}: worst county", round(slate.worst_community, 6), "%", most=60)
        show(f"{name}: mean Polsby-Popper", slate.compactness)
        _show_effort(name, slate, different=80)


def charter() -> None:
    slate = searched(load("nyc"), rules="nyc")
    _show_boroughs("New York's rules", slate)
    show_slate("New York's rules", slate, split=55, community=60, pair=50)


def charter_from_2013() -> None:
    slate, name = searched(load("nyc"), rules="nyc", current="council_2013"), "New York's rules, from 2013"
    _show_boroughs(name, slate)
    show(f"{name}: people moved in the worst map", max(slate.moved), "%", most=14.5)
    show_slate(name, slate, split=85)


def from_2013() -> None:
    slate = searched(load("nyc"), current="council_2013")
    show("New York from 2013: people moved, on average", np.mean(slate.moved), "%", most=7)
    show_slate("New York from 2013", slate, compactness=0.24)


def water() -> None:
    units = next(each for each in chambers() if each.state == "MD").units
    slate, cells = searched(units, k=8, max_spread=0.01), units.cells
    on_land = cells.contiguity[~units.water.crosses]
    inhabited = cells.of_unit[units.inhabited]
    crossing = 0
    for labels in slate.maps:
        parts = components(len(cells.unit), on_land[np.equal(*labels[cells.unit[on_land.T]])])
        crossing += len(np.unique(parts[inhabited])) > 8
    show("Maryland: maps with a district that holds together only across water", crossing, most=10)


def whole_command() -> None:
    with tempfile.TemporaryDirectory() as name:
        rules, out = Path(name, "rules.toml"), Path(name, "out")
        run_command("run", "zip:ri", "-k", 2, "--maps", 2, "--method", "slate", "--out", out)  # Compiles.
        for each in (each for each in chambers() if each.state == "MI"):
            lines = (
                ["[[rule]]", *(f"{key} = {json.dumps(value)}" for key, value in rule.items())]
                for rule in each.fewest_rules
            )
            rules.write_text("\n".join(line for rule in lines for line in rule), "utf-8")
            seconds, _ = run_command("run", each.file, "-k", each.k, "--rules", rules, "--out", out)
            show(f"{each.name}, fewest: the whole command", seconds, "s", most=120 if each.chamber == "house" else 60)
        seconds, _ = run_command("run", "nyc", "--rules", "nyc", "--out", out)
        show("New York's rules: the whole command", seconds, "s", most=120)


def _cuts(slate: Measured) -> Ints:
    pieces = Communities(slate.units, slate.units.grouping).inhabited.pieces(slate.maps)
    return (pieces - 1).clip(min=0).sum(axis=1)


def _show_effort(name: str, slate: Measured, different: int | None = None) -> None:
    show(f"{name}: different maps", slate.different, least=different)
    show(f"{name}: processor time", slate.seconds, "s")


def _show_boroughs(name: str, slate: Measured) -> None:
    inhabited = slate.units.inhabited
    boroughs = slate.units.attributes.borough.to_numpy()[inhabited]
    reaches = np.array([pd.crosstab(labels[inhabited], boroughs).to_numpy() > 0 for labels in slate.maps], int)
    shared = np.triu(reaches.transpose(0, 2, 1) @ reaches, 1)
    show(f"{name}: districts across boroughs, at most", (reaches.sum(axis=2) > 1).sum(axis=1).max(), most=4)
    show(f"{name}: boroughs in one district, at most", reaches.sum(axis=2).max(), most=2)
    show(f"{name}: districts across one pair of boroughs, at most", shared.max(), most=1)


PARTS = {
    part.__name__: part
    for part in (fewest, no_rules, no_worse, charter, charter_from_2013, from_2013, water, whole_command)
}

if __name__ == "__main__":
    run_chosen(PARTS)
