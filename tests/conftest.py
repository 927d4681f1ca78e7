import gc
import os
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from fairdistrict import load
from fairdistrict.cli import app
from tests.samples import town

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]
OUTSIDE = Path(os.environ.get("FAIRDISTRICT_TEST_DATA", ROOT.parent / "shared" / "data"))
MIRRORS = ("CENSUS", "CENSUS_ROOT", "PRECINCTS", "OR_LIBRARY", "ADULT")


@pytest.fixture(scope="session", autouse=True)
def no_outside_services(tmp_path_factory):
    """No test, and no server that a test starts, may ask a real publisher or geocoder. They get an empty folder."""
    empty = tmp_path_factory.mktemp("nothing")
    with _serving(empty) as server, pytest.MonkeyPatch.context() as patch:
        for source in MIRRORS:
            patch.setenv(f"FAIRDISTRICT_{source}_URL", server.url)
        patch.setenv("FAIRDISTRICT_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("FAIRDISTRICT_GEOCODER", "")
        yield


def pytest_collection_modifyitems(items):
    """`make check` needs neither Chromium nor the outside data. It also leaves out each test that is marked slow."""
    for item in items:
        if {"browser", "outside"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """What is imported by now stays to the end, so the garbage collector need not go through it again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


def unavailable(reason):
    """Skip, except in CI, where everything must run."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def outside():
    """The folder of outside data that docs/architecture.md describes."""
    if not OUTSIDE.is_dir():
        unavailable("The outside data is absent. Set FAIRDISTRICT_TEST_DATA; see docs/architecture.md.")
    return OUTSIDE


@pytest.fixture(scope="session")
def nyc():
    return load("nyc")


@pytest.fixture(scope="session")
def texas_tracts(outside):
    return load(outside / "census/CenPop2020_Mean_TR48.txt")


@pytest.fixture(scope="session")
def maryland_precincts(outside):
    return load(outside / "maryland/Geojson_MD.v06.zip")


@pytest.fixture
def town_csv(tmp_path):
    town().to_csv(path := tmp_path / "town.csv", index=False)
    return path


@pytest.fixture
def command():
    """Runs the command in this process. A traceback fails the test."""
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


class _Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.server.fault == "error":
            return self.send_error(503)
        if self.server.fault is None:
            return super().do_GET()
        content = Path(self.translate_path(self.path)).read_bytes()
        self.send_response(200)
        if self.server.fault == "cut off":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[:-5])

    def log_message(self, *_):
        pass


@contextmanager
def _serving(folder):
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, directory=folder))
    server.folder, server.fault, server.requests = folder, None, []
    server.url = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.05}, daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


@pytest.fixture
def web_server(tmp_path, monkeypatch):
    """Serves ``folder`` on localhost, in place of every public source. Set ``fault`` to make it fail."""
    (tmp_path / "served").mkdir()
    with _serving(tmp_path / "served") as server:
        server.cache = tmp_path / "cache"
        for source in MIRRORS:
            monkeypatch.setenv(f"FAIRDISTRICT_{source}_URL", server.url)
        monkeypatch.setenv("FAIRDISTRICT_CACHE", str(server.cache))
        monkeypatch.setattr("fairdistrict.read.sources.download.BACKOFF_SECONDS", 0)
        yield server
