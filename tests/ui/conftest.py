import pytest
from streamlit.runtime.pages_manager import PagesManager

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
