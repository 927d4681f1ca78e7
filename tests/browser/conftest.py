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


@pytest.fixture
def visit(browser, address):
    """Opens a path in a new tab, as a visitor who has never been here."""
    visitors = []

    def open_tab(path="", **screen):
        visitors.append(Visitor(browser, address, **screen))
        return visitors[-1].open(path)

    yield open_tab
    for visitor in visitors:
        visitor.context.close()
        assert all("tile.openstreetmap.org" in url for url in visitor.blocked), visitor.blocked
