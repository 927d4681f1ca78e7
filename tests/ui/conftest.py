import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.runtime.pages_manager import PagesManager
from streamlit.testing.v1 import local_script_runner

from tests.places.conftest import publishers

__all__ = ["publishers"]


@pytest.fixture(autouse=True)
def navigation(monkeypatch):
    """AppTest would run each script in pages/ by itself. A server runs app.py first, and with it the sidebar."""
    start = PagesManager.__init__

    def start_with_navigation(*arguments, **keywords):
        monkeypatch.setattr(PagesManager, "uses_pages_directory", False)
        start(*arguments, **keywords)

    monkeypatch.setattr(PagesManager, "__init__", start_with_navigation)


@pytest.fixture(autouse=True)
def quick_runs(monkeypatch):
    """AppTest would search every installed package for components, and poll its script a thousand times a second."""
    poll = local_script_runner.require_widgets_deltas

    def wait(runner, timeout):
        runner._script_thread.join(timeout)
        poll(runner, 1)  # Raises if the script is still running.

    monkeypatch.setattr(local_script_runner, "require_widgets_deltas", wait)
    monkeypatch.setattr(BidiComponentManager, "discover_and_register_components", lambda *_, **__: None)
