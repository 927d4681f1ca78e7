"""What the server keeps for one browser: its projects, its uploads and its search.

Streamlit's session ends with a reload, so a workspace is found by a secret in a cookie. The secret is never in the URL,
and so a copied link gives nobody the data.
"""

import re
import secrets
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

import streamlit as st

from fairdistrict.limits import hours_kept
from fairdistrict.projects.inputs import Inputs, Reader, is_example, listed_name
from fairdistrict.projects.project import Project
from fairdistrict.projects.searches import Search
from fairdistrict.read.table import Upload

Value = TypeVar("Value")

UPLOAD, SCHOOLS = "upload", "schools"
"""The projects with data that the visitor chose on the Data page, and on the Schools page. Others go by a data set."""
KEY_PARAMETER = "key"
SWEEP_SECONDS = 60


@dataclass(frozen=True, eq=False)
class Published:
    """The files that the real draw starts from."""

    files: tuple[Upload, ...]
    project: Project | None
    """The one that they carry, with its data. Without one, they are held against the visitor's."""


@dataclass(eq=False)
class Workspace:
    projects: dict[str, Project] = field(default_factory=dict)
    reader: Reader = field(default_factory=Reader)
    trying: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By project, what the Data page's boxes hold until it is put to use."""
    search: Search | None = None
    commitments: dict[str, Published] = field(default_factory=dict)
    """By page."""
    real_draws: dict[str, list[Any]] = field(default_factory=dict)
    """By fingerprint, so that neither a reload nor a second upload gives a second draw."""
    own_links: set[Hashable] = field(default_factory=set)
    """The rules that this browser's own URLs have named. Such a URL may be older than the project."""
    last_results: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)
    last_seen: float = field(default_factory=time.monotonic)
    opened_as: str | None = None
    """Which project the command opened here. Such a workspace is kept for as long as the server runs."""

    def project(self, name: str) -> Project:
        if name not in self.projects:
            self.projects[name] = Project.of({} if name == SCHOOLS else {"data": name})
        return self.projects[name]

    def note_seen(self) -> None:
        self.last_seen = time.monotonic()
        if self.search:
            self.search.note_seen()

    def clear(self) -> None:
        if self.search:
            self.search.stop()
        vars(self).update(vars(Workspace()))


_workspaces: dict[str, Workspace] = {}


def project_name(inputs: Inputs) -> str:
    return SCHOOLS if is_example(inputs) or "sites" in inputs else listed_name(inputs) or UPLOAD


def current() -> Workspace:
    if "secret" not in st.session_state:
        st.session_state.secret = _secret_of_the_browser()
        _start_sweeping()
    workspace = _workspaces.get(st.session_state.secret) or _workspaces.setdefault(st.session_state.secret, Workspace())
    workspace.note_seen()
    return workspace


def hold(project: Project) -> str:
    """Keeps a project for whoever comes with the secret that this returns."""
    secret, name = secrets.token_hex(16), project_name(project.setup.inputs)
    _workspaces[secret] = Workspace({name: project}, opened_as=name)
    return secret


def _secret_of_the_browser() -> str:
    # Only the command's own secret counts in a link. Otherwise a stranger's link could collect a visitor's uploads.
    linked = st.query_params.get(KEY_PARAMETER, "")
    if linked in _workspaces and _workspaces[linked].opened_as:
        return linked
    kept = str(st.context.cookies.get(_cookie_name()))
    return kept if re.fullmatch(r"[0-9a-f]{32}", kept) else secrets.token_hex(16)


def _cookie_name() -> str:
    """Browsers share cookies between the ports of one host."""
    return f"fairdistrict_{st.get_option('server.port')}"


def set_cookie() -> None:
    cookie = f"{_cookie_name()}={st.session_state.secret}; Path=/; Max-Age=31536000; SameSite=Strict"
    script = f'document.cookie = "{cookie}" + (location.protocol === "https:" ? "; Secure" : "");'
    with st.container(key="delivery-cookie"):
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def forget_idle() -> None:
    oldest = time.monotonic() - hours_kept() * 3600
    for secret, workspace in list(_workspaces.items()):
        if workspace.last_seen < oldest and not workspace.opened_as:
            _workspaces.pop(secret).clear()  # An open tab's buttons may still refer to it.


@cache
def _start_sweeping() -> None:
    """By the clock, so that a quiet server forgets too."""

    def sweep() -> None:
        while True:
            time.sleep(SWEEP_SECONDS)
            forget_idle()

    threading.Thread(target=sweep, name="forgetting", daemon=True).start()


def remembered(name: str, key: Hashable, make: Callable[[], Value]) -> Value:
    """The last result of its kind, until what it depends on changes."""
    results = current().last_results
    last = results.get(name)
    if last is None or last[0] != key:
        last = results[name] = key, make()
    return last[1]
