"""Nothing is lost: reloads, second tabs, links, changed rules and opened files."""

import pytest

from fairdistrict import compare
from fairdistrict.projects import file
from fairdistrict.projects.project import Strike
from fairdistrict.ui import text, workspace
from tests.samples import grid_town, upload
from tests.ui.driver import hand_over, made, opened, press, project_of, struck, turned_to, words, workspace_of

TOWN = {"data": upload(grid_town())}


@pytest.fixture
def app():
    return struck(made(opened("slate", TOWN, rules={"k": 3, "maps": 8, "protect": "neighbors"})), [2])


def second_tab(app):
    return opened("slate", link=dict(app.query_params), secret=app.session_state.secret)


def test_two_tabs_share_a_project_and_a_stranger_with_the_link_gets_nothing(app):
    other = struck(second_tab(app), [3], "Counsel", "Section 2")
    assert "Struck by: The chair" in words(other)
    struck(app, [1])  # This tab has not seen the other's strike yet.
    assert sorted(project_of(app).draft.strikes) == [1, 2, 3] and "Reason: Section 2" in words(app)

    stranger = opened("data", link=dict(app.query_params))
    assert "an upload is private" in stranger.warning[0].value and "New York City" in words(stranger)


def test_a_strike_needs_a_name_and_a_reason_and_can_be_put_back(app):
    assert "by whom and why" in words(struck(app, [3], why=" "))
    assert project_of(app).draft.strikes == {2: Strike("The chair", "It divides the harbor")}
    assert not project_of(press(app, "Put back")).draft.strikes


def test_changing_a_rule_keeps_the_slate_and_its_strikes(app):
    app.number_input(key="rules_k").set_value(2).run()
    assert "A slate with 1 strike. It had districts: 3." in words(app) and "Struck by" not in words(app)
    assert "Struck by: The chair" in words(press(app, "Go back to it"))


def test_a_server_forgets_after_the_time_that_it_states(app, monkeypatch):
    monkeypatch.setenv("FAIRDISTRICT_KEEP_HOURS", "2")
    assert "until 2 hours after your last visit" in words(app.run())
    space = workspace_of(app)
    for idle, is_kept in ((7100, True), (200, False)):
        space.last_seen -= idle
        workspace.forget_idle()
        assert bool(space.projects) == is_kept
    assert "forgotten after a while" in words(turned_to(app, "data"))


def test_opening_a_project_asks_before_it_replaces_work(app):
    saved = {"p.zip": file.saved(project_of(app), workspace_of(app).reader)}
    assert "Struck by: The chair" in words(hand_over(opened("slate"), "A saved project", saved))

    hand_over(struck(app, [3]), "A saved project", saved)
    assert "1 slate and 2 strikes" in words(app) and len(project_of(app).draft.strikes) == 2
    assert len(project_of(press(app, "Replace it")).draft.strikes) == 1
    assert "cannot be unzipped" in words(hand_over(app, "A saved project", {"p.zip": saved["p.zip"][:-40]}))


def test_the_commands_draft_is_struck_further_with_no_search(app, tmp_path):
    compare(TOWN["data"], 5, method="slate", maps=8, protect="neighbors", strike=[4]).save(tmp_path, "csv")
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    search = workspace_of(app).search
    assert "maps of a published draft" in words(hand_over(app, "A saved project", files))
    assert {1, 4} <= set(project_of(struck(app, [1])).draft.strikes) and workspace_of(app).search is search
    assert "A slate with 1 strike" in words(app)


def test_only_the_commands_secret_opens_a_project_from_a_link(app):
    def sees_it(key):
        visitor = opened("data", link={"key": key, "data": "upload"}, secret=False)
        assert "key" not in visitor.query_params
        return "64 units" in words(visitor)

    assert sees_it(workspace.hold(project_of(app))) and not sees_it(app.session_state.secret)


def test_a_link_carries_a_public_slate_and_an_old_one_undoes_nothing():
    app = struck(made(opened("slate", link={"k": "2", "maps": "4", "max_spread": "0.3"})), [2])
    link = dict(app.query_params)
    assert "Map 2. Struck by: not stated" in words(opened("slate", link=link))
    struck(app, [3])
    assert "Map 3. Struck by: The chair" in words(opened("slate", link=link, secret=app.session_state.secret))


def test_the_slates_districts_are_not_those_of_compare():
    app = turned_to(opened("compare", grid_town().rename(columns={"stripes": "district"}), {"k": "3"}), "slate")
    assert app.number_input(key="rules_k").value == 4
    app.number_input(key="rules_k").set_value(5).run()
    assert turned_to(app, "compare").slider(key="k").value == 3


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("Raise --max-fill to 1.1.", "Raise “Fill at most” to 1.1."),
        ("Pass --crs, or give -k.", "Set “Coordinate system”, or give “Districts”."),
        ("To do without, pass --capacity ''.", "To do without, set “Seats” as “None”."),
        ("In a--id.csv, '--id' and --other are text.", "In a--id.csv, '--id' and --other are text."),
    ],
)
def test_messages_name_boxes_and_not_flags(said, shown):
    assert text.without_flags(said) == shown
