"""Every page's script on degenerate data, without a browser."""

import pytest
from streamlit.testing.v1 import AppTest

from fairdistrict.read.roles.side_files import SideFile
from fairdistrict.read.roles.sites import read_sites
from fairdistrict.study.workbench import Workbench
from tests.conftest import ROOT
from tests.samples import along_equator, loaded, town, upload

VIEWS = [
    *(("compare", {"overlay": overlay}) for overlay in ("districts", "risk", "fractured", "here")),
    *(("neighborhoods", {"define": way, "picked": ["u0", "u1"]}) for way in ("named", "circle", "places")),
    *(("tradeoff", {"section": section}) for section in ("psi", "k", "choose", "gallery")),
    ("audit", {}),
    ("data", {}),
    ("method", {}),
]
CASES = {
    "one unit": (along_equator([0]), {"k": 1}),
    "a center on every place": (along_equator([0, 1, 2]), {"k": 3, "delta_km": 2.0}),
    "balanced, communities too small": (
        along_equator([0, 1, 5]).assign(county=list("abc")),
        {"k": 2, "method": "balanced"},
    ),
    "fixed sites": (town(20), {"sites": town(3, seed=2), "method": "shift"}),
}


@pytest.mark.parametrize("case", CASES)
def test_every_page_answers_or_explains(case):
    table, choices = CASES[case]
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.query_params.update(data="zip:ri", draws="10")
    app.session_state.own_bench = Workbench(loaded(table.assign(district="A")))
    app.run()
    if "sites" in choices:
        choices = choices | {"sites": read_sites(SideFile("sites", upload(choices["sites"])))}
    for page, view in VIEWS:
        for name, value in ({"data": "upload"} | choices | view).items():
            app.session_state[name] = value
        app.switch_page(f"pages/{page}.py").run()
        assert not app.exception, (page, view)
        assert app.session_state.data == "upload"
        errors = [error.value for error in app.error]
        assert len(errors) == (case == "fixed sites" and view.get("section") == "k"), (page, view, errors)
