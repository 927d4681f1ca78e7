"""A method that is registered in one place is reached from everywhere."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from fairdistrict import InputError, compare, draw, replay
from fairdistrict.methods import METHODS
from fairdistrict.methods.method import Base, Method
from fairdistrict.options.saving import DEFAULT_FORMATS
from fairdistrict.study.seal import base_sha256
from tests.conftest import ROOT
from tests.ui.conftest import navigation

__all__ = ["navigation"]


class StripesBase(Base):
    """Stripes from west to east, whose borders all slide by one random amount."""

    def __init__(self, units, borders):
        self.units, self.borders, self.k = units, np.array(borders), len(borders) + 1

    @property
    def classic(self):
        return self.plan(np.searchsorted(self.borders, self.units.places.degrees[:, 0]))

    @property
    def centers(self):
        return [self.units.ids[self.classic.labels == district][0] for district in range(self.k)]

    def lottery(self, settings):
        return Slide(self)

    def record(self, settings):
        return {"borders": self.borders.tolist()}

    def verify(self, settings, stored):
        stored.checks.expect("the borders are in order", (np.diff(self.borders) > 0).all(), "The stripes cross.")

    def caveats(self, settings, fair):
        yield "Stripes are only a toy."


class Slide:
    def __init__(self, base):
        self.base = base

    def draw(self, tickets):
        lon = self.base.units.places.degrees[:, 0]
        return np.array([np.searchsorted(self.base.borders + (ticket[0, 0] - 0.5) / 50, lon) for ticket in tickets])


class Stripes(Method):
    title = summary = "Stripes from west to east"

    def find_base(self, units, settings):
        return StripesBase(units, np.quantile(units.lon, np.arange(1, settings.k) / settings.k))

    def rebuild(self, units, settings, stored):
        return StripesBase(units, stored.base["borders"])


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(METHODS, "stripes", f"{__name__}:Stripes")


def test_python_draws_and_replays_it(town_csv):
    committed = compare(town_csv, 3, method="stripes", draws=20)
    assert committed.units.sort_values("lon").classic.tolist() == [1] * 20 + [2] * 20 + [3] * 20
    assert (committed.pairs.std_error > 0).all() and "Stripes are only a toy." in committed.summary["warnings"]
    result = draw(committed, town_csv, seed="x").summary
    assert result["plan_sha256"] == compare(town_csv, 3, method="stripes", seed="x").summary["plan_sha256"]
    assert "the borders are in order" in replay(result, town_csv).checked
    result["base"] = {"borders": result["base"]["borders"][::-1]}
    with pytest.raises(InputError, match="The stripes cross"):
        draw(result | {"base_sha256": base_sha256(result)}, town_csv, seed="x")
    with pytest.raises(InputError, match="--psi means nothing for the stripes method"):
        compare(town_csv, 3, method="stripes", psi=1)


@pytest.mark.slow
def test_the_command_exports_and_replays_it(command, town_csv, tmp_path):
    assert {"png", "html"} <= set(DEFAULT_FORMATS)
    assert command("run", town_csv, "-k", 3, "--method", "stripes", "--seed", "x", "--out", tmp_path).exit_code == 0
    assert len(json.loads((tmp_path / "fair.geojson").read_bytes())["features"]) == 3
    assert pd.read_csv(tmp_path / "units.csv").sort_values("lon").fair.is_monotonic_increasing
    assert "Stripes are only a toy." in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    assert command("replay", tmp_path / "summary.json", town_csv).exit_code == 0


def test_a_page_offers_and_shows_it():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.query_params.update(data="zip:ri", k="3", method="stripes", draws="10")
    app.run()
    assert not app.exception and not app.error
    assert app.selectbox(key="method").value == "stripes"
    assert any("Stripes are only a toy" in warning.value for warning in app.warning)


def test_no_code_outside_the_methods_compares_a_methods_name():
    names = "|".join(name for name in METHODS)
    asking = re.compile(
        rf"""(method|\.algorithm\.name)["'\]) ]*\s(==|!=|in|not in)\s[(\[{{]?["']({names})["']"""
        r"""|isinstance\([\w.]*(how|base|odds),"""
    )
    sources = [*(ROOT / "fairdistrict").rglob("*.py"), *(ROOT / "pages").glob("*.py"), ROOT / "app.py"]
    assert asking.search('if settings.method == "balanced":')
    assert [
        path.name for path in sources if "methods" not in path.parts and asking.search(path.read_text("utf-8"))
    ] == []
