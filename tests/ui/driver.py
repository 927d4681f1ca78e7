"""Runs the dashboard's pages without a browser, and reads what they say."""

import secrets
from html import unescape

from streamlit.testing.v1 import AppTest

from fairdistrict.projects.project import Draft, Project
from fairdistrict.projects.setup import Setup
from fairdistrict.ui import workspace
from fairdistrict.ui.text import JOINER
from tests.conftest import ROOT
from tests.samples import upload


def opened(page, data=None, link=None, rules=None, side_files=None, secret=None, **choices):
    """``data`` is a table or a project's inputs, in use as the visitor's own. ``choices`` follow the link.

    With the ``secret`` of an earlier visit, this is a reload or a second tab of that browser. With False, the
    dashboard finds the secret for itself.
    """
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    if secret is not False:
        app.session_state.secret = secret = secret or secrets.token_hex(16)
    if data is not None:
        inputs = data if isinstance(data, dict) else {"data": upload(data)}
        name = workspace.SCHOOLS if page == "schools" else workspace.UPLOAD
        project = Project([Draft(Setup(inputs, rules or {}))], side_files=side_files or {})
        workspace._workspaces[secret] = workspace.Workspace({name: project})
    own = {"data": "upload"} if data is not None and page != "schools" else {}
    app.query_params.update({"data": "zip:ri", "k": "4", "draws": "10"} | own | (link or {}))
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception, trace_of(app)
    for name, value in choices.items():
        app.session_state[name] = value
    return turned_to(app, page) if choices else app


def trace_of(app):
    return "\n".join([*app.exception[0].stack_trace[-3:], app.exception[0].message])


def workspace_of(app):
    return workspace._workspaces[app.session_state.secret]


def project_of(app, name="upload"):
    return workspace_of(app).projects[name]


def turned_to(app, page):
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception, trace_of(app)
    return app


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception, trace_of(app)
    return app


def made(app):
    workspace_of(press(app, "Make the slate")).search.wait(120)
    assert not app.run().exception, trace_of(app)
    return app


def struck(app, numbers, by="The chair", why="It divides the harbor"):
    app.multiselect(key="strike_listed_maps").set_value(numbers)
    app.text_input(key="strike_listed_by").input(by)
    app.text_input(key="strike_listed_why").input(why)
    return press(app, "Strike these")


def box_for(app, label):
    return next(box for box in app.file_uploader if box.label.startswith(label))


def hand_over(app, label, files):
    """Uploads files, by name, into the box whose label starts so."""
    box, given = box_for(app, label), [(name, content, "application/octet-stream") for name, content in files.items()]
    box.set_value(given if box.accept_multiple_files else given[0]).run()
    assert not app.exception, trace_of(app)
    return app


def words(app):
    html = [unescape(each.proto.body) for each in app.get("html")]
    markdown = [each.value for each in [*app.warning, *app.error, *app.info, *app.success, *app.caption]]
    return " ".join([*html, *markdown]).replace("\\", "").replace(JOINER, "")


def select(app, label, option):
    next(box for box in app.selectbox if box.label.startswith(label)).select(option).run()
    assert not app.exception, trace_of(app)
    return app
