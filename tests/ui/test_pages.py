"""The pages' scripts without a browser: on degenerate data, and where only their words and choices matter."""

import re

import pytest

from fairdistrict import compare, fairest_psi, smallest_psi
from tests.publishers import blocks
from tests.samples import along_equator, squares, town, upload
from tests.ui.driver import hand_over, opened, press, select, turned_to, words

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
    publishers.faults = [410]
    assert "the server answered 410" in words(press(app, "Districts by Census block (CSV)"))
    press(app, "Districts by Census block (CSV)")
    assert "Save blocks.csv" in [button.label for button in app.download_button] and not app.error


def test_a_citys_blocks_are_chosen_by_name_and_their_congressional_districts_audited(publishers):
    app = select(opened("data", link={"k": "2"}), "State", "Maryland")
    assert next(button for button in app.button if button.label == "Go").disabled
    select(app, "County, city or school district", "Baltimore City Public Schools")
    app.checkbox(key="place_congress").check().run()
    publishers.faults = [410]
    assert "the server answered 410" in words(press(app, "Go"))
    people, told = blocks().query("x < 4").people.sum(), words(press(app, "Go"))
    assert f"Maryland, blocks, within Baltimore City Public Schools, has 16 units (polygons), {people} people" in told
    assert "not in use yet" in told and "not in use yet" not in words(press(app, "Use this data"))
    assert turned_to(app, "audit").selectbox(key="plan").value == "CD119" and "This plan splits" in words(app)

    assert "forbids selling it" in words(select(turned_to(app, "data"), "Kind of unit", "Precincts"))
    assert "4 units" in words(press(app, "Go"))


def test_texas_block_groups_take_austins_neighborhoods(outside):
    app = opened("data")
    for box, file in (("Units", "census/CenPop2020_Mean_BG48.txt"), ("Communities", "austin/neighborhoods.geojson")):
        hand_over(app, box, {(outside / file).name: (outside / file).read_bytes()})
    assert "18,638 units (points), 29,145,505 people and 70 neighborhoods" in words(app)
    select(turned_to(press(app, "Use this data"), "neighborhoods"), "Choose a neighborhood", "Hyde Park")
    assert re.search(r"Hyde Park: [\d,]+ people", words(app))


def test_a_bad_file_is_explained_and_put_right_with_the_pickers():
    homes = upload(town().rename(columns={"lon": "across", "lat": "up"}))
    app = hand_over(opened("data"), "Units", {"homes.csv": homes.content})
    assert "no longitude column" in words(app) and "Use this data" not in [button.label for button in app.button]
    for box, column in (("Longitude or x", "across"), ("Latitude or y", "up"), ("Population", "children")):
        select(app, box, column)
    assert f"{town().children.sum():,} people" in words(app)
    assert f"{town().children.sum():,} people" in words(turned_to(turned_to(app, "method"), "data"))


@pytest.mark.parametrize("method", ["shift", "balanced"])
def test_the_pages_answer_for_the_other_methods(method):
    status = "estimated" if method == "balanced" else "exact"
    app = opened("neighborhoods", link={"k": "3", "method": method, "community": "Kent County"})
    assert f"Chances are {status}" in words(app) and "Kent County:" in words(app)
    assert f"({status})" in words(turned_to(app, "tradeoff")) and len(app.get("vega_lite_chart")) == 6


def test_an_uploaded_plan_is_audited_with_its_gaps_counted():
    rows = compare("zip:ia", 6).units[["id", "classic"]][3:].to_csv(index=False, header=False, sep="|")
    app = opened("audit", link={"data": "zip:ia"})
    hand_over(app, "An assignment file", {"their_plan.txt": f"{rows}00000|1\n".encode()})
    assert "leaves out 3 units" in words(app) and "1 row of the plan matched no unit" in words(app)
    assert "leaves out 3 units" in words(turned_to(turned_to(app, "method"), "audit"))
