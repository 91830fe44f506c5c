"""What a visitor waits for, in Chromium against the real server: `python -m benchmarks.browser [PART…]`."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.measure import reference, report, run_parts
from benchmarks.networks import hub_network
from tests.browser.driver import Server, Tab, chromium
from uam_core import City, load_city
from uam_core.io.workspace import Workspace, new_id


@contextmanager
def _tab() -> Iterator[Tab]:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder, "ws")) as server, chromium() as browser:
        yield Tab(browser.new_context(viewport={"width": 1280, "height": 720}), server)


def _upload(tab: Tab, city: City) -> str:
    return Workspace(tab.server.workspace).create(new_id(), (city, "Open"))


def _until_redrawn(tab: Tab, action: Callable[[], None]) -> float:
    """Seconds from `action` until the first map has been drawn anew."""
    frame = tab.page.locator("iframe[title*='st_folium']").first.element_handle().content_frame()
    assert frame
    frame.evaluate("window.before = window.map.uam.points")
    start = perf_counter()
    action()
    frame.wait_for_function("window.before !== window.map.uam.points", polling=10)
    return perf_counter() - start


def _spread(what: str, seconds: list[float], target: float) -> None:
    text = f"median {median(seconds):.2f} s, slowest {max(seconds):.2f} s"
    report(what, text, f"{target:g} s", max(seconds) <= target)


def slider() -> None:
    city = load_city(reference("backup/dallas") or "dallas-fort-worth")
    with _tab() as tab:
        # From 11, no move lands on a budget that the charts have solved already.
        tab.open(f"backup_design?city={_upload(tab, city)}&backup.budget=11").finish()
        seconds = []
        for _ in range(8):
            seconds.append(_until_redrawn(tab, partial(tab.slider("Budget").press, "PageUp")))
            tab.page.wait_for_timeout(1000)
        _spread(f"{city.name}: budget slider to redrawn map, a move a second", seconds, 1)


def editing() -> None:
    with _tab() as tab:
        for city, target in ((load_city("dallas-fort-worth"), 0.5), (hub_network(150, 450, seed=0), 2)):
            tab.open(f"network_editor?city={_upload(tab, city)}")
            tab.page.get_by_role("radio", name="Add vertiport").click()
            tab.page.wait_for_timeout(8000)
            seconds = []
            for step in range(8):
                seconds.append(_until_redrawn(tab, partial(tab.page.mouse.click, 400, 230 + 30 * step)))
                tab.page.wait_for_timeout(1000)
            _spread(f"{city.name}: a click to a saved vertiport on the map", seconds, target)


if __name__ == "__main__":
    run_parts({"slider": slider, "editing": editing})
