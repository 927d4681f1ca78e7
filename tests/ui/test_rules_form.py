"""The rules form, and the map on show in full, without a browser."""

import json
import re
import tomllib
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from fairdistrict import compare
from fairdistrict.methods.slate.rules import KINDS, rule_class
from fairdistrict.methods.slate.rules.keys import Holds
from fairdistrict.methods.slate.slate import number_ranges
from fairdistrict.projects.file import saved
from fairdistrict.projects.inputs import Reader
from fairdistrict.projects.project import Draft, Project
from fairdistrict.projects.setup import Setup, search
from fairdistrict.ui.slate.rule_keys import PLAIN, WITH_A_MAP
from tests.samples import grid_town, upload
from tests.school_samples import private_homes, private_schools
from tests.ui.driver import hand_over, made, opened, press, project_of, struck, turned_to, words, workspace_of

GRID = grid_town().assign(
    blue=lambda grid: 30 * grid.stripes, red=70, group=lambda grid: 55 * (grid.stripes == 1), all=100
)
GRID["neighborhood"] = [f"Quarter {x // 3}{y // 3}" for x in range(8) for y in range(8)]
TOWN = {"data": upload(GRID)}
RULES = {"k": 4, "maps": 6, "max_spread": "20%", "protect": "neighbors", "today": "stripes"}


def add(app, kind, name="upload"):
    app.session_state[f"add{len(project_of(app, name).setup.rules.get('rule', []))}"] = True
    button = next(each for each in app.run().button if each.label == rule_class(kind).title)
    app.session_state[f"add{len(project_of(app, name).setup.rules.get('rule', []))}"] = True
    assert not button.click().run().exception
    return app


def fill_in(app, **boxes):
    for key, value in boxes.items():
        widgets = [*app.selectbox, *app.multiselect, *app.number_input, *app.text_input, *app.checkbox]
        [box] = [
            each
            for each in widgets
            if (each.key or "").startswith("rule") and each.key.endswith(f"_{key}") and each.key[4].isdigit()
        ]
        assert not box.set_value(value).run().exception
    return app


def test_every_kind_of_key_has_a_box():
    assert {*PLAIN, *WITH_A_MAP} == set(Holds)


def test_every_kind_of_rule_is_entered_without_a_text_editor():
    entered = {
        "deviation": ({"max": 7.5}, {"max": "7.5%"}),
        "keep_whole": (
            {"by": "neighborhood", "max_cuts": "fewest", "slack": 2, "whole": [GRID.neighborhood[0]]},
            {"by": "neighborhood", "max_cuts": "fewest", "slack": 2, "whole": [GRID.neighborhood[0]]},
        ),
        "compact": ({"mean": 0.3}, {"mean": 0.3}),
        "move": ({"max": 50.0}, {"max": "50%"}),
        "apart": ({"units": ["a0", "h7"]}, {"units": ["a0", "h7"]}),
        "lock": ({"districts": ["1"]}, {"districts": ["1"]}),
        "seats": ({"seats": "1, 1 1,1"}, {"seats": [1, 1, 1, 1]}),
        "barrier": (
            {"by": "stripes", "between0": ["1"], "between1": ["2"]},
            {"by": "stripes", "between": [["1"], ["2"]]},
        ),
        "link": (
            {"between0": "a0", "between1": f"{GRID.geometry[9].centroid.x}, {GRID.geometry[9].centroid.y}"},
            {"between": ["a0", list(GRID.geometry[9].centroid.coords[0])]},
        ),
        "no_worse": ({}, {}),
    }
    assert set(entered) == {kind for kind in KINDS if not rule_class(kind).needs_sites}
    app = opened("slate", TOWN, rules=RULES)
    for kind, (typed, _) in entered.items():
        assert not fill_in(add(app, kind), **typed).error, (kind, words(app))
    written = tomllib.loads(project_of(app).setup.rules_file())
    assert written == RULES | {"rule": [{"kind": kind, **meant} for kind, (_, meant) in entered.items()]}

    press(press(app, "Move up"), "Move up")
    assert [table["kind"] for table in project_of(app).setup.rules["rule"][-3:]] == ["no_worse", "barrier", "link"]
    assert len(project_of(press(app, "Remove this rule")).setup.rules["rule"]) == len(entered) - 1


def test_a_boards_rules_are_entered_and_each_school_shows_its_fills_and_feeders():
    homes = private_homes(90).assign(later=lambda homes: homes.students + 1, poor=lambda homes: homes.students // 2)
    inputs = {"data": upload(homes), "population": "students", "sites": upload(private_schools())}
    app = opened("schools", inputs, rules={"maps": 2})
    fill_in(add(app, "walk_zone", "schools"), within=0.1)
    assert any("1 km goes to their nearest site" in each.label for each in app.expander)
    fill_in(add(app, "fill", "schools"), population="later", capacity="900", max=150.0)
    fill_in(add(app, "balance", "schools"), share0="poor", share1="students", max=60.0)
    fill_in(add(app, "keep_whole", "schools"), by="today", min_piece=1.0)
    table = shown_table(made(app)).set_index("School")

    comparison = project_of(app, "schools").draft.comparison(workspace_of(app).reader.data(inputs))
    school = pd.Series(np.array(comparison.settings.sites.names)[comparison.slate.maps.labels[0]], comparison.units.ids)
    sums = homes.groupby(school[homes.id].to_numpy())[["later", "poor", "students"]].sum()
    assert np.allclose(table["Full: later"], sums.later / 900) and np.allclose(table.poor, sums.poor / sums.students)
    assert all(name in feeders for name, feeders in table.filter(like="Feeders").iloc[:, 0].items())


def shown_table(app):
    table = app.dataframe[0]
    headings = {name: column["label"] for name, column in json.loads(table.proto.columns).items() if "label" in column}
    return table.value.rename(columns=headings)


def test_a_refusal_stands_under_its_rule():
    tables = [
        {"kind": "compact", "mean": 0.1},
        {"kind": "keep_whole", "by": "stripes", "whole": ["Nowhere"]},
        {"kind": "no_worse"},
    ]
    app = opened("slate", TOWN, rules=RULES | {"rule": tables})
    in_order = [getattr(each, "label", each.type) for each in app.main if each.type in ("expander", "error")]
    assert in_order[in_order.index("error") - 1].startswith("**2") and "no community called 'Nowhere'" in words(app)


def test_an_uploaded_rules_file_gives_the_commands_slate_and_reads_no_file_of_the_servers(tmp_path):
    GRID[["id", "neighborhood"]].to_csv(layer := tmp_path / "areas.csv", index=False)
    text = 'k = 4\nmaps = 4\nmax_spread = "20%"\nvotes = "blue,red"\n'
    text += f'[[rule]]\nkind = "keep_whole"\nby = "{layer.as_posix()}"\n'
    (file := tmp_path / "rules.toml").write_text(text)
    app = hand_over(opened("slate", TOWN), "Upload a rules file", {"rules.toml": text.encode()})
    assert "rule 1 (keep_whole)" in words(app) and "has no column" in words(app)

    made(hand_over(app, "Upload a rules file", {"areas.csv": layer.read_bytes()}))
    assert compare(TOWN["data"], rules=file).summary["seal_sha256"] in words(app) and "Seats for blue" in words(app)
    assert "line 2" in words(hand_over(app, "Upload a rules file", {"rules.toml": b'[[rule]]\nkind = "compakt"'}))
    assert project_of(app).draft.found


@pytest.fixture(scope="module")
def saved_slate():
    """Six maps made by hand. Each test opens its own copy of the project."""
    x, y = np.divmod(np.arange(64), 8)
    plain = [x // 2 + 1, y // 2 + 1, x // 4 * 2 + y // 4 + 1]
    maps = [*plain, *(np.where(GRID.id == unit, 2, each) for unit, each in zip(("b0", "b1", "a3"), plain, strict=True))]
    file = upload(pd.DataFrame({"id": GRID.id, **dict(zip("ABCDEF", maps, strict=True))}), "maps.csv")
    rules = {"k": 4, "max_spread": "50%", "today": "stripes", "slate": file.name}
    project = Project(
        [Draft(Setup(TOWN, rules | {"rule": [{"kind": "apart", "units": ["a0", "h7"]}]}, {file.name: file}))]
    )
    project.add_slate(project.setup, search(project.setup, (reader := Reader()).data(TOWN)))
    maps = project.draft.comparison(reader.data(TOWN)).slate.maps
    return saved(project, reader), pd.DataFrame(maps.labels.T + 1, maps.units.ids, range(1, 7)).loc[
        GRID.id
    ].reset_index(drop=True)


@pytest.fixture
def app(saved_slate):
    return hand_over(opened("slate"), "A saved project", {"project.zip": saved_slate[0]})


def on_tab(app, title):
    app.session_state.tabDistricts = title
    assert not app.run().exception
    return app


def test_the_map_on_show_has_its_districts_cuts_moves_and_rules(app, saved_slate):
    districts = saved_slate[1][3]
    for name, value in {"map": 3, "votes": ("blue", "red")}.items():
        app.session_state[name] = value
    table, sums = shown_table(app.run()), GRID.groupby(districts)[["population", "blue", "red"]].sum()
    assert table.People.tolist() == sums.population.tolist()
    assert np.allclose(table.Deviation, sums.population / sums.population.mean() - 1)
    assert np.allclose(table.blue, sums.blue / (sums.blue + sums.red))
    inside = GRID.groupby(districts).neighborhood.agg(set).tolist()
    assert [{name.partition(" (")[0] for name in names.split("; ")} for names in table.Neighborhoods] == inside

    pieces = districts.groupby(GRID.neighborhood).nunique()
    assert shown_table(on_tab(app, "What it cuts")).set_index("Name").Pieces.to_dict() == pieces[pieces > 1].to_dict()
    moved = GRID.population[districts != GRID.stripes].sum()
    assert shown_table(on_tab(app, "Who moves")).People.sum() == moved and f"district: {moved:,}" in words(app)
    spread = np.ptp(sums.population) / sums.population.mean()
    assert re.search(rf"at most 50%</td><td>{spread * 100:.1f}"[:-2], words(on_tab(app, "Rules")))


def test_the_range_of_seats_is_told_and_one_warning_names_its_maps(app, saved_slate):
    for name, value in {"votes": ("blue", "red"), "group": (("group", "all"),)}.items():
        app.session_state[name] = value
    sums = [GRID.groupby(districts)[["blue", "red", "group", "all"]].sum() for _, districts in saved_slate[1].items()]
    seats = Counter((each.blue > each.red).sum() for each in sums)
    fewer = [number for number, each in enumerate(sums, 1) if not (each.group > each["all"] / 2).any()]
    told = words(app.run())
    assert len(seats) > 1 and all(f"{count} in {maps} map" in told for count, maps in seats.items())
    assert told.count("Voting Rights Act:") == 1 and f" {number_ranges(fewer)}. The Act" in told


def test_added_maps_join_or_are_told_the_rule_that_they_break(app, saved_slate):
    def assignment(districts):
        return upload(pd.DataFrame({"id": GRID.id, "district": districts})).content

    files = {
        "rows.csv": assignment(np.where(GRID.id == "a1", 2, np.arange(64) % 8 // 2 + 1)),
        "copy.csv": assignment(saved_slate[1][2]),
    }
    files["ends.csv"] = assignment(GRID.stripes.where(GRID.id != "h7", 1))
    told = words(hand_over(app, "Maps to add", files))
    assert "map 7 from rows.csv" in told and "copy.csv, which is a copy of map" in told
    assert re.search(r"ends.csv, which has .*rule 1", told)
    assert "has 3 districts, not 4" in words(hand_over(app, "Maps to add", {"a.csv": assignment(GRID.stripes.clip(2))}))

    struck(app, [7])
    for _ in files:
        next(button for button in app.button if button.label.startswith("Take back")).click().run()
    assert not project_of(app).draft.strikes and "of 6</p>" in words(app)


def test_a_rule_that_was_only_just_added_is_no_mistake():
    for kind in ("barrier", "compact", "move"):
        app = opened("slate", TOWN, rules=RULES | {"rule": [{"kind": kind}]})
        assert not app.error and "Now fill in this rule" in words(app)
    assert opened("slate", TOWN, rules={"k": 4, "rule": [{"kind": "no_worse"}]}).error, "It has no plan to beat."


def test_todays_uploaded_map_offers_its_size_and_is_audited_against_the_slate():
    app = opened("slate", TOWN, rules={"k": 3, "maps": 2, "max_spread": "20%"})
    hand_over(app, "A file for “Today’s map”", {"now.csv": upload(GRID[["id", "stripes"]]).content})
    assert "Today’s map has 4 districts, and the slate would have 3" in words(app)
    assert "would have" not in words(press(app, "Make it 4"))
    splits = (GRID.groupby("neighborhood").stripes.nunique() > 1).sum()
    told = words(turned_to(made(app), "audit"))
    assert f"This plan splits {splits} neighborhoods" in told and "the slate’s 2 maps" in told


def test_the_headline_says_that_every_map_beats_todays_only_under_that_rule():
    rules = RULES | {"maps": 2, "rule": [{"kind": "no_worse"}]}
    app = made(opened("slate", TOWN, rules=rules))
    assert "Every one of these 2 maps" in words(app) and "The slate, at worst" in words(app)
    told = words(app.selectbox(key="beside_box").select("none").run())
    assert "Every one of these" not in told and "The slate, at worst" not in told
