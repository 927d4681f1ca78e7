"""Runs the dashboard's pages without a browser, and reads what they say."""

from html import unescape

from streamlit.testing.v1 import AppTest

from fairdistrict.study.workbench import Workbench
from fairdistrict.ui.text import JOINER
from tests.conftest import ROOT


def opened(page, units=None, link=None, **choices):
    """``units`` are in use as the visitor's own data, and ``choices`` are made after the link is read."""
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.query_params.update({"data": "zip:ri", "k": "4", "draws": "10"} | (link or {}))
    if units is not None:
        app.session_state.own_bench = Workbench(units)
        choices = {"data": "upload"} | choices
    app.run()
    for name, value in choices.items():
        app.session_state[name] = value
    return turned_to(app, page)


def turned_to(app, page):
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception, page
    return app


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
    return app


def made(app):
    press(app, "Make the slate").session_state.slate_search.wait(120)
    assert not app.run().exception
    return app


def box_for(app, label):
    return next(box for box in app.file_uploader if box.label.startswith(label))


def hand_over(app, label, files):
    """Uploads files, by name, into the box whose label starts so."""
    box, given = box_for(app, label), [(name, content, "application/octet-stream") for name, content in files.items()]
    box.set_value(given if box.accept_multiple_files else given[0]).run()
    assert not app.exception
    return app


def words(app):
    html = [unescape(each.proto.body) for each in app.get("html")]
    markdown = [each.value for each in [*app.warning, *app.error, *app.info, *app.caption]]
    return " ".join([*html, *markdown]).replace("\\", "").replace(JOINER, "")
