"""The search for a slate: its button, its thread, for which no page waits, and what a visitor sees meanwhile."""

import logging
import threading
import time
from dataclasses import replace

import streamlit as st

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError, counted
from fairdistrict.export.thumbnail import small_pictures
from fairdistrict.geo.plans import Plan
from fairdistrict.methods.settings import Settings
from fairdistrict.methods.slate.previews import watching
from fairdistrict.progress import listening
from fairdistrict.study.workbench import Workbench
from fairdistrict.ui import text
from fairdistrict.ui.slate.shelf import NoSearchWorkbench, shelve, slate_key

SEARCH = "slate_search"
REFRESH_SECONDS = 1.0
MOST_AT_ONCE = 2
"""Each search uses every core, so more at once would only make all of them slower."""
FIRST_MAPS = 6
ABANDONED_SECONDS = 600
"""A search stops once its visitor has not looked at any page for this long."""

_turns = threading.BoundedSemaphore(MOST_AT_ONCE)


class _Stopped(Exception):
    """Ends a search from within its report of progress."""


class Search:
    """Starts at once. A slate that it finds goes on the data's shelf."""

    def __init__(self, data: Workbench, settings: Settings) -> None:
        if not _turns.acquire(blocking=False):
            raise InputError(
                f"This server runs {MOST_AT_ONCE} searches at a time, and other visitors have both. "
                "Try again in a few minutes."
            )
        self.data, self.settings = data, settings
        self.task, self.done = "Starting the search", 0.0
        self.first_maps: list[Ints] = []
        self.maps_found = 0
        self.problem: str | None = None
        self.started = self.last_seen = time.monotonic()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="slate search", daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    @property
    def is_stopped(self) -> bool:
        return self._stopping.is_set()

    def stop(self) -> None:
        """Waits a moment for the thread to end, so that its turn is free for this visitor's next search."""
        self._stopping.set()
        self.wait(2)

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def note_seen(self) -> None:
        self.last_seen = time.monotonic()

    def _run(self) -> None:
        try:
            with listening(self._note_progress), watching(self._note_map):
                base = self.settings.algorithm.find_base(self.data.units, self.settings)
            shelve(self.data, self.settings, base)
        except _Stopped:
            pass
        except InputError as error:
            self.problem = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A search for a slate failed.")
            self.problem = "The search failed. The server’s log says why."
        finally:
            _turns.release()

    def _note_progress(self, task: str, done: float) -> None:
        if time.monotonic() - self.last_seen > ABANDONED_SECONDS:
            self._stopping.set()
        if self.is_stopped:
            raise _Stopped
        self.task, self.done = task, done

    def _note_map(self, unit_labels: Ints) -> None:
        self.maps_found += 1
        if len(self.first_maps) < FIRST_MAPS:
            self.first_maps.append(unit_labels)


def slate_is_made(bench: NoSearchWorkbench, settings: Settings, label: str = "Make the slate") -> bool:
    """Whether ``bench.compare(settings)`` can be asked. Until then this shows the button, or the search."""
    search: Search | None = st.session_state.get(SEARCH)
    # Read first: a search shelves its slate before it ends, so one that has ended without a slate found none.
    is_running = search is not None and search.is_running and not search.is_stopped
    is_made = bench.has_slate(settings)
    is_this_one = search is not None and search.data is bench.data and slate_key(search.settings) == slate_key(settings)
    if search and is_running and not (is_made and is_this_one):
        _watch(search, is_this_one)
    if is_made or (is_running and is_this_one):
        return is_made
    if search and is_this_one and search.problem:
        text.refuse(InputError(search.problem))
    elif search and is_this_one and search.is_stopped:
        st.info("The search was stopped. Its maps are chosen together, so none was kept.")
    if st.button(label, type="primary", icon=":material/play_arrow:"):
        _start(bench, settings)
    return False


def keep_search_alive() -> None:
    """Every page calls this, since a visitor may read others while they wait."""
    if SEARCH in st.session_state:
        st.session_state[SEARCH].note_seen()


def _start(bench: NoSearchWorkbench, settings: Settings) -> None:
    """A visitor has one search at a time."""
    if SEARCH in st.session_state:
        st.session_state[SEARCH].stop()
    try:
        st.session_state[SEARCH] = Search(bench.data, replace(settings, strike=(), pick=None))
    except InputError as error:
        text.refuse(error)
        return
    st.session_state.first_pictures = []
    st.rerun()


@st.fragment(run_every=REFRESH_SECONDS)
def _watch(search: Search, is_this_one: bool) -> None:
    search.note_seen()
    if search.is_stopped or not search.is_running:
        st.rerun()
    settings = search.settings
    with st.container(border=True):
        if not is_this_one:
            rules = f"{counted(settings.k, 'district')}, {settings.algorithm.describe(settings)}"
            text.paragraph(f"Your search under other rules is still running: {rules}.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            seconds = time.monotonic() - search.started
            st.progress(search.done, f"{search.task}… {search.done:.0%} after {seconds:,.0f} s")
            st.button("Stop", icon=":material/stop:", on_click=search.stop)
        if is_this_one and search.first_maps:
            _first_maps(search)


def _first_maps(search: Search) -> None:
    units, k = search.data.units, search.settings.k
    plans = [Plan(units, labels, range(1, k + 1)) for labels in search.first_maps]
    pictures = st.session_state.first_pictures
    pictures += small_pictures(plans[0], plans[len(pictures) :])
    images = (f'<img src="{picture}" alt="Early map {number}">' for number, picture in enumerate(pictures, 1))
    st.html(f'<div class="fd-first-maps">{"".join(images)}</div>')
    st.caption(
        f"The first of {counted(search.maps_found, 'valid map')} found so far. The search goes on to improve them "
        "together. You can use the other pages meanwhile."
    )
