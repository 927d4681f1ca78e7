"""Searches, links and uploaded commitments, without a browser."""

import gzip
import io
import threading
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from fairdistrict import InputError, compare, load
from fairdistrict.methods.slate.method import SlateMethod
from fairdistrict.progress import report
from fairdistrict.projects import searches
from fairdistrict.projects.inputs import Data
from fairdistrict.projects.project import Draft, Project
from fairdistrict.projects.setup import Setup
from fairdistrict.read.table import Upload
from fairdistrict.study.closeup import Company
from fairdistrict.study.commitment import open_commitment
from fairdistrict.study.record import sealed_part
from fairdistrict.study.workbench import Workbench
from tests.samples import grid_town, loaded, squares, upload
from tests.school_samples import private_homes, private_schools
from tests.ui.driver import hand_over, made, opened, press, project_of, struck, turned_to, words, workspace_of

TOWN = {"data": upload(grid_town().rename(columns={"stripes": "district"}))}


@pytest.fixture(scope="module")
def town():
    return load(TOWN["data"])


@pytest.fixture(scope="module")
def committed(town, tmp_path_factory):
    study = compare(town, 4, method="slate", maps=8, strike=[2], seed_source="Balls")
    study.save(folder := tmp_path_factory.mktemp("commitment"), formats=["csv"])
    return study, {name: (folder / name).read_bytes() for name in ("summary.json", "maps.csv.gz")}


def with_slates(inputs, page, **rules):
    return opened(page, inputs, {"method": "slate"}, {"k": 4} | rules)


def test_no_page_searches_without_the_button_and_all_use_the_slate_after_it(town, monkeypatch):
    searched, find_base = [], SlateMethod.find_base
    monkeypatch.setattr(SlateMethod, "find_base", lambda *given: searched.append(1) or find_base(*given))
    app = with_slates(TOWN, "slate", maps=8)
    app.session_state.audit_method = "slate"
    for page in ("compare", "neighborhoods", "audit"):
        assert "No slate has been made" in words(turned_to(app, page))
    for section in ("methods", "psi", "k", "choose", "gallery"):
        app.session_state.section = section
        assert not turned_to(app, "tradeoff").error
    assert not turned_to(app, "method").error and not searched

    assert "These 8 maps split" in words(made(turned_to(app, "slate")))
    for page in ("compare", "neighborhoods", "audit"):
        assert "counted over 8 maps" in words(turned_to(app, page))
    app.session_state.section = "methods"
    assert "Slate, protecting" in words(turned_to(app, "tradeoff"))
    assert searched == [1]


def test_a_link_names_no_file_and_asks_for_no_endless_search(town_csv):
    app = opened("slate", link={"maps": "10000", "current": str(town_csv), "beside": str(town_csv), "strike": "101"})
    assert "maps must be a whole number from 1 to 500" in words(app) and "has no column" in words(app)
    assert "maps" not in project_of(app, "zip:ri").setup.rules and workspace_of(app).search is None


def test_a_slate_stays_near_todays_map_and_the_last_map_cannot_be_struck(town):
    app = with_slates(TOWN, "slate", maps=1, max_spread=0.2)
    app.selectbox(key="rules_current").select("district").run()
    assert "Against the current plan, the maps move" in words(made(app))
    assert "That would strike every map" in words(struck(app, [1])) and not project_of(app).draft.strikes


def test_a_search_that_finds_nothing_says_why(town):
    assert "No map of 60 connected districts" in words(made(with_slates(TOWN, "slate", k=60, maps=1)))


def test_the_classic_solver_does_not_hide_a_slate(town):
    app = made(with_slates(TOWN, "slate", maps=2))
    app.session_state.solver = "gonzalez"
    assert "These 2 maps split" in words(app.run())


def test_a_community_that_holds_no_unit_can_be_chosen():
    grid = grid_town()
    shapes = [grid.geometry.union_all(), squares(1, 1, west=30).geometry[0]]
    areas = gpd.GeoDataFrame({"name": ["Here", "Elsewhere"]}, geometry=shapes, crs=4326)
    app = made(with_slates({"data": upload(grid), "communities": upload(areas)}, "slate", maps=2))
    assert not app.selectbox(key="community_rule").select("Elsewhere").run().exception
    assert "Elsewhere has fewer than two inhabited units" in words(app)


def test_todays_uploaded_map_stands_beside_the_slate_or_is_said_not_to(town):
    def todays(districts):
        return {"today.csv": upload(pd.DataFrame({"id": town.ids, "district": districts})).content}

    app = with_slates(TOWN, "slate", maps=2)
    rows = np.arange(64) % 8 // 2 + 1
    assert "The plan “today.csv” splits 0 neighborhoods" in words(
        made(hand_over(app, "A file for “Today’s map”", todays(rows)))
    )
    assert "not shown beside" not in words(app)
    made(hand_over(app, "A file for “Today’s map”", todays(np.minimum(rows, 3))))
    assert "today.csv has 3 districts, so it is not shown beside a slate of 4" in words(app)

    app.selectbox(key="data").select("zip:ri").run()
    assert "today.csv" not in words(app), "A file that is no longer used must not look as if it were."


def test_searches_are_limited_and_a_stopped_or_abandoned_one_frees_its_turn(town, monkeypatch):
    def endless(*_):
        while not threading.Event().wait(0.01):
            report("Searching for maps")

    monkeypatch.setattr(SlateMethod, "find_base", endless)
    asked = Project([Draft(Setup(TOWN, {"k": 4}))]), Data(Workbench(town))
    first, second = searches.Search(*asked), searches.Search(*asked)
    with pytest.raises(InputError, match="2 searches at a time"):
        searches.Search(*asked)
    first.stop()
    third = searches.Search(*asked)
    monkeypatch.setattr(searches, "ABANDONED_SECONDS", 0)
    for search in (first, second, third):
        search.wait(10)
        assert not search.is_running and search.problem is None


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(f"published/{name}", content)
    return packed.getvalue()


def test_a_commitment_opens_however_its_files_were_saved(town, committed):
    study, files = committed
    summary, maps = files.values()
    ball = study._comparison.slate.remaining[-1]
    for uploads in (
        files,
        {"commitment.zip": zipped(files)},
        {"summary (1).json": summary, "maps.csv (1).gz": maps},
        {"summary.json": summary, "maps.csv": gzip.decompress(maps)},
    ):
        commitment = open_commitment([Upload(*each) for each in uploads.items()], town)
        assert sealed_part(commitment.comparison)["seal_sha256"] == study.summary["seal_sha256"]
        assert commitment.comparison.is_example and commitment.drawn(None, ball).fair_number == ball


def test_a_commitment_that_does_not_hold_is_refused(town, committed):
    _, files = committed
    rows = gzip.decompress(files["maps.csv.gz"]).splitlines()
    rows[1] = rows[1][:-1] + (b"2" if rows[1].endswith(b"1") else b"1")
    for uploads, problem in (
        (files | {"maps.csv.gz": gzip.compress(b"\n".join(rows))}, "not those that were committed: 8"),
        (files | {"summary.json": files["summary.json"].replace(b"Balls", b"Dice")}, "one was altered"),
        (files | {"summary (1).json": b"{}"}, "two different files"),
        ({"maps.csv.gz": files["maps.csv.gz"]}, "no summary.json"),
        ({"commitment.zip": zipped(files)[:-30]}, "cannot be unzipped"),
    ):
        with pytest.raises(InputError, match=problem):
            open_commitment([Upload(*each) for each in uploads.items()], town)


def drawn_with(app, seed):
    app.text_input(key="real_A public seed").input(seed)
    return words(press(app, "Draw the map"))


def test_a_commitment_waits_for_its_data_and_a_refused_one_can_be_put_away(town, committed):
    app = with_slates(TOWN, "slate")
    app.selectbox(key="data").select("zip:ri").run()
    assert "The input differs" in words(hand_over(app, "The published commitment", committed[1]))
    assert "The commitment holds" in words(app.selectbox(key="data").select("upload").run())
    assert "The input differs" in words(app.selectbox(key="data").select("zip:ri").run())
    assert "The input differs" not in words(press(app, "Put this commitment away"))


def test_a_result_opens_on_its_map_and_no_commitment_is_drawn_twice(town, committed, tmp_path):
    result = compare(town, 4, method="slate", maps=8, pick=5)
    result.save(tmp_path, formats=["csv"])
    of_result = {name: (tmp_path / name).read_bytes() for name in committed[1]}
    app = hand_over(with_slates(TOWN, "slate"), "The published commitment", committed[1])
    assert "The result: map" in drawn_with(app, "first")

    hand_over(press(app, "Put this commitment away"), "The published commitment", of_result)
    assert "Map <b>5</b> of 8" in words(app) and "With ball 5, the draw gave map 5." in words(app)
    assert "Map <b>6</b> of 8" in words(press(app, "Next"))
    app.radio(key="real_way").set_value("A numbered ball").run()
    for ball in ("4", "5"):
        app.text_input(key="real_A numbered ball").input(ball)
        assert ("not the result" in words(press(app, "Draw the map"))) == (ball == "4")
    app.radio(key="real_way").set_value("A public seed").run()

    hand_over(press(app, "Put this commitment away"), "The published commitment", committed[1])
    assert "already drawn here, with the seed “first”" in drawn_with(app, "second")


def test_the_page_draws_with_the_plain_seed_and_offers_only_the_first_draw(town, committed):
    def offered(app):
        return any("Download the result" in button.proto.label for button in app.get("download_button"))

    app = hand_over(with_slates(TOWN, "slate"), "The published commitment", committed[1])
    told = drawn_with(app, "a  b\u200b")
    assert "With the seed “a b”" in told and "was typed as" in told and offered(app)
    assert "not the result" in drawn_with(app, "c") and not offered(app)
    assert "not the result" not in drawn_with(app, "a b") and offered(app)


def test_a_commitment_with_another_population_column_holds(tmp_path):
    table = grid_town().assign(adults=lambda table: table.population - 30)
    compare(loaded(table, population="adults"), 4, method="slate", maps=2).save(tmp_path, [])
    files = {name: (tmp_path / name).read_bytes() for name in ("summary.json", "maps.csv.gz")}
    app = hand_over(with_slates({"data": upload(table)}, "slate"), "The published commitment", files)
    assert "The commitment holds" in words(app) and "The result: map" in drawn_with(app, "seed")


def test_a_result_for_students_homes_can_be_published_without_them(tmp_path):
    homes = loaded(private_homes(), population="students")
    compare(homes, sites=upload(private_schools()), method="slate", maps=2).save(tmp_path, "csv")
    files = {name: (tmp_path / name).read_bytes() for name in ("summary.json", "maps.csv.gz")}
    app = hand_over(
        with_slates({"data": upload(private_homes()), "population": "students"}, "slate"),
        "The published commitment",
        files,
    )
    assert "Publish only the first" in drawn_with(app, "seed")


def test_who_shares_a_homes_district_is_counted_over_the_maps_in_the_draw(town, committed):
    comparison = committed[0]._comparison
    maps = [comparison.slate.maps.labels[number - 1] for number in comparison.slate.remaining]
    chances = Company.of(comparison, 27).by_community()
    for name, rows in zip(town.grouping.names, town.grouping.members, strict=True):
        sharing = sum(town.population[row] for labels in maps for row in rows if labels[row] == labels[27])
        assert chances[name] == pytest.approx(sharing / len(maps) / town.population[rows].sum())
