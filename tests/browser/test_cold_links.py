import pytest
from playwright.sync_api import expect

from tests.browser.driver import ROOT, Server, Tab


@pytest.mark.parametrize("page", sorted(page.stem for page in (ROOT / "pages").glob("*.py")))
def test_each_page_can_be_the_first_that_a_server_shows(browser, tmp_path, page):
    with Server(tmp_path / "workspace", env={"UAM_TILE_URL": ""}) as server, browser.new_context() as context:
        tab = Tab(context, server).open(f"{page}?city=atlanta")
        expect(tab.drawn("point").first).to_be_attached()
        tab.assert_clean()
    assert "Traceback" not in server.log.read_text()
