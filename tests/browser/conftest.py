import pytest

from tests.browser.driver import Server, Tab, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A fresh server for each file of tests, so that its first test finds it cold."""
    with Server(tmp_path_factory.mktemp("server") / "workspace", env={"UAM_TILE_URL": ""}) as started:
        yield started
    assert "Traceback" not in started.log.read_text()


@pytest.fixture
def visitor(browser, server):
    """Makes tabs: each for a new visitor, or beside another tab for the same one."""
    tabs = []

    def new_tab(beside=None):
        context = beside.page.context if beside else browser.new_context(viewport={"width": 1280, "height": 900})
        tabs.append(Tab(context, server))
        return tabs[-1]

    yield new_tab
    for tab in tabs:
        tab.assert_clean()
        assert tab.outside == []
    for tab in tabs:
        tab.page.context.close()


@pytest.fixture
def tab(visitor):
    return visitor()
