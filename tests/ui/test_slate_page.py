"""Searches, links and uploaded commitments, without a browser."""

import gzip
import io
import threading
import zipfile

import pytest
from streamlit.testing.v1 import AppTest

from fairdistrict import InputError, compare
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.method import SlateMethod
from fairdistrict.progress import report
from fairdistrict.read.table import Upload
from fairdistrict.study.closeup import Company
from fairdistrict.study.commitment import commitment_sha256, open_commitment
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui.slate import searches
from tests.conftest import ROOT
from tests.samples import grid_town, loaded


@pytest.fixture(scope="module")
def town():
    return loaded(grid_town().rename(columns={"stripes": "district"}))


@pytest.fixture(scope="module")
def committed(town, tmp_path_factory):
    study = compare(town, 4, method="slate", maps=8, strike=[2], seed_source="Balls")
    study.save(folder := tmp_path_factory.mktemp("commitment"), formats=["csv"])
    return study, {name: (folder / name).read_bytes() for name in ("summary.json", "maps.csv.gz")}


def opened(units, page, **link):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.query_params.update({"data": "zip:ri", "k": "4", "method": "slate", "draws": "10"} | link)
    app.session_state.own_bench = Workbench(units)
    app.run()
    app.session_state.data = "upload"
    return turned_to(app, page)


def turned_to(app, page):
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception, page
    return app


def words(app):
    return " ".join(
        [*(each.proto.body for each in app.get("html")), *(each.value for each in [*app.warning, *app.error])]
    )


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
    return app


def made(app):
    press(app, "Make the slate").session_state.slate_search.wait(120)
    return app.run()


def test_no_page_searches_without_the_button_and_all_use_the_slate_after_it(town, monkeypatch):
    searched, find_base = [], SlateMethod.find_base
    monkeypatch.setattr(SlateMethod, "find_base", lambda *given: searched.append(1) or find_base(*given))
    app = opened(town, "slate", maps="8", audit_method="slate")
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


def test_a_link_names_no_file_and_asks_for_no_endless_search(town, town_csv):
    app = opened(town, "slate", maps="10000", current=str(town_csv), beside=str(town_csv), strike="101")
    assert [app.session_state[name] for name in ("maps", "current", "strike")] == [None, None, ()]
    assert "slate_search" not in app.session_state


def test_a_slate_stays_near_todays_map_and_the_last_map_cannot_be_struck(town):
    app = opened(town, "slate", maps="1", max_spread="0.2")
    app.selectbox(key="current_rule").select("district").run()
    assert "Against the current plan, the maps move" in words(made(app))
    assert app.button(key="strike_shown").disabled


def test_a_search_that_finds_nothing_says_why(town):
    assert "No map of 60 connected districts" in words(made(opened(town, "slate", k="60", maps="1")))


def test_searches_are_limited_and_a_stopped_or_abandoned_one_frees_its_turn(town, monkeypatch):
    def endless(*_):
        while not threading.Event().wait(0.01):
            report("Searching for maps")

    monkeypatch.setattr(SlateMethod, "find_base", endless)
    asked = Workbench(town), Settings(4, method="slate")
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
    for uploads in (
        files,
        {"commitment.zip": zipped(files)},
        {"summary (1).json": summary, "maps.csv (1).gz": maps},
        {"summary.json": summary, "maps.csv": gzip.decompress(maps)},
    ):
        commitment = open_commitment([Upload(*each) for each in uploads.items()], town)
        assert commitment.sha256 == commitment_sha256(commitment.comparison) == study.summary["base_sha256"]
        assert commitment.comparison.is_example and commitment.drawn(None, 1).fair_number == 1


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


def test_who_shares_a_homes_district_is_counted_over_the_maps_in_the_draw(town, committed):
    comparison = committed[0]._comparison
    maps = [comparison.slate.maps.labels[number - 1] for number in comparison.slate.remaining]
    chances = Company.of(comparison, 27).by_community()
    for name, rows in zip(town.grouping.names, town.grouping.members, strict=True):
        sharing = sum(town.population[row] for labels in maps for row in rows if labels[row] == labels[27])
        assert chances[name] == pytest.approx(sharing / len(maps) / town.population[rows].sum())
