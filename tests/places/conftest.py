import pytest

from tests.publishers import publishers_server


@pytest.fixture
def publishers(tmp_path, monkeypatch):
    with publishers_server(tmp_path / "cache") as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        monkeypatch.setattr("fairdistrict.read.sources.download.BACKOFF_SECONDS", 0)
        yield server
