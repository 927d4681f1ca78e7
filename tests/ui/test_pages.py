"""The pages' scripts without a browser: on degenerate data, and where only their words and choices matter."""

import pytest

from fairdistrict import compare, fairest_psi, smallest_psi
from tests.samples import along_equator, squares, town, upload
from tests.ui.driver import hand_over, opened, press, words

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
    choices = dict(choices)
    sites = {"sites": upload(choices.pop("sites")), "sites_in_use": "yes"} if "sites" in choices else {}
    app = opened("method", table.assign(district="A"), {"k": "1"}, side_files=sites)
    for page, view in VIEWS:
        for name, value in (choices | view).items():
            app.session_state[name] = value
        app.switch_page(f"pages/{page}.py").run()
        assert not app.exception, (page, view)
        assert app.session_state.data == "upload"
        errors = [error.value for error in app.error]
        assert len(errors) == (case == "fixed sites" and view.get("section") == "k"), (page, view, errors)


def test_a_link_cannot_name_a_file_on_the_server(town_csv):
    app = opened("data", link={"data": str(town_csv)})
    assert "data must be a data set" in words(app) and '"fd-lead">New York City' in words(app)


def test_the_lower_bound_tallies_and_the_maps_table_come_on_request():
    app = opened("compare")
    assert "No plan has a radius below" in words(press(app, "Could any plan have a smaller radius?"))
    tables = len(app.dataframe)
    assert len(app.toggle[0].set_value(True).run().dataframe) == tables + 1
    assert "no tally “votes”" in words(opened("compare", tally=["votes"]))


def test_psi_is_chosen_for_a_budget_or_a_community_and_applied_with_one_click():
    iowa = compare("zip:ia", 6)
    app = opened("tradeoff", link={"data": "zip:ia", "k": "6", "section": "choose"})
    assert "No ψ on the slider" in words(app.number_input(key="budget_km").set_value(20).run())
    app.number_input(key="budget_km").set_value(130).run()
    assert press(app, "Use this ψ").session_state.psi == fairest_psi(iowa, 130) != 0.25
    app.radio(key="goal").set_value("whole").run().selectbox(key="community").select("Story County").run()
    assert press(app, "Use this ψ").session_state.psi == smallest_psi(iowa, "Story County", 0.9)


def test_a_layer_can_be_chosen(tmp_path):
    file = tmp_path / "layers.gpkg"
    for layer, columns in (("big", 4), ("small", 2)):
        squares(columns).to_file(file, layer=layer)
    app = hand_over(opened("data"), "Units", {file.name: file.read_bytes()})
    assert "12 units" in words(app)
    assert "6 units" in words(next(box for box in app.selectbox if box.label == "Layer").select("small").run())


def test_a_plan_by_block_is_made_or_its_refusal_is_shown(publishers):
    app = opened("compare", {"data": "precincts:md"}, {"k": "2"})
    publishers.faults = [403]
    assert "the server answered 403" in words(press(app, "Districts by Census block (CSV)"))
    press(app, "Districts by Census block (CSV)")
    assert "Save blocks.csv" in [button.label for button in app.download_button] and not app.error
