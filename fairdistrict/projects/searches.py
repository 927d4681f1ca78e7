"""Searches for slates, each in a thread of its own, so that no page waits for one."""

import logging
import threading
import time

from fairdistrict.cluster.arrays import Ints
from fairdistrict.errors import InputError
from fairdistrict.methods.slate.search import watching
from fairdistrict.progress import listening
from fairdistrict.projects.inputs import Data
from fairdistrict.projects.project import Project
from fairdistrict.projects.setup import search

MOST_AT_ONCE = 2
"""Each search uses every core, so more at once would only make all of them slower."""
FIRST_MAPS = 6
ABANDONED_SECONDS = 600
"""A search stops once its visitor has not looked at any page for this long."""

_turns = threading.BoundedSemaphore(MOST_AT_ONCE)


class _Stopped(Exception):
    """Ends a search from within its report of progress."""


class Search:
    """Starts at once. A slate that it finds is added to the project."""

    def __init__(self, project: Project, data: Data) -> None:
        project.check_room()
        self.project, self.setup, self.data = project, project.setup, data
        self.units, self.settings = self.setup.read(data)
        if not _turns.acquire(blocking=False):
            raise InputError(
                f"This server runs {MOST_AT_ONCE} searches at a time, and other visitors have both. "
                "Try again in a few minutes."
            )
        self.task, self.done = "Starting the search", 0.0
        self.first_maps: list[Ints] = []
        self.maps_found = 0
        self.problem: InputError | None = None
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
                self.project.add_slate(self.setup, search(self.setup, self.data))
        except _Stopped:
            pass
        except InputError as error:
            self.problem = error
        except Exception:
            logging.getLogger(__name__).exception("A search for a slate failed.")
            self.problem = InputError("The search failed. The server’s log says why.")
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
