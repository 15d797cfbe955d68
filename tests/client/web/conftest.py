import pytest

from oddpath_client import Client
from oddpath_client.web.kinds import KINDS
from tests.support.commands import EXAMPLES
from tests.support.pages import CHROMIUM, Tab, chromium, served


@pytest.fixture(autouse=True)
def _small_heat_map(monkeypatch):
    """Most tests only pass through a ranking, and sixty sites would take most of their time."""
    monkeypatch.setitem(KINDS["sites"].fixed, "top", 10)


@pytest.fixture(scope="module")
def embedded():
    with Client() as client:
        yield client


@pytest.fixture(scope="module")
def address(embedded):
    """That of the map of the example town."""
    with served(EXAMPLES / "riverton.osm", embedded) as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("there is no Chromium on the PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture
def tab(browser):
    """The test fails if a script of the page does, or if it fetches anything that was not meant."""
    tab = Tab(browser)
    yield tab
    tab.page.close()
    assert (tab.problems, tab.outside) == ([], [])
