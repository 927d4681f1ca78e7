import pytest

from tests.browser.driver import NO_CHROMIUM, Visitor, chromium, dashboard_server, find_chromium
from tests.conftest import unavailable


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        unavailable(NO_CHROMIUM)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def address(browser):
    with dashboard_server() as (address, _):
        yield address


@pytest.fixture(scope="session")
def spare_tabs():
    """Tabs are used again, since a new one takes twice as long to open the dashboard."""
    return []


@pytest.fixture
def visit(browser, address, spare_tabs):
    """Opens a path in another tab, as a visitor who has never been here."""
    visitors = []

    def open_tab(path="", **screen):
        visitors.append(spare_tabs.pop() if spare_tabs else Visitor(browser, address))
        return visitors[-1].use_screen(**screen).open(path)

    yield open_tab
    blocked = [url for visitor in visitors for url in visitor.blocked]
    for visitor in reversed(visitors):
        visitor.forget()
        spare_tabs.append(visitor)
    assert all("tile.openstreetmap.org" in url for url in blocked), blocked
