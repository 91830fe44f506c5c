"""What a visitor waits for, in Chromium against the real server: `python -m benchmarks.browser [PART…]`."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from time import time

from benchmarks.measure import reference, report, run_parts
from benchmarks.networks import hub_network
from tests.browser.driver import Server, Tab, chromium
from uam_core import City, load_city
from uam_core.io.workspace import Workspace, new_id

_STOPWATCH = """() => {
    const before = window.map.uam.points;
    window.redrawn = 0;
    const timer = setInterval(() => {
        if (before !== window.map.uam.points) { window.redrawn = Date.now(); clearInterval(timer); }
    }, 10);
}"""


@contextmanager
def new_tab() -> Iterator[Tab]:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder, "ws")) as server, chromium() as browser:
        yield Tab(browser.new_context(viewport={"width": 1280, "height": 720}), server)


def _upload(tab: Tab, city: City) -> str:
    return Workspace(tab.server.workspace).create(new_id(), (city, "Open"))


def until_redrawn(tabs: Sequence[Tab], action: Callable[[Tab], None]) -> list[float]:
    """For each tab, the seconds from `action` until its first map has been drawn anew, by the browser's clock."""
    frames = [tab.page.locator("iframe[title*='st_folium']").first.element_handle().content_frame() for tab in tabs]
    for frame in filter(None, frames):
        frame.evaluate(_STOPWATCH)
    starts = []
    for tab in tabs:
        starts.append(time())
        action(tab)
    ends = [frame.wait_for_function("window.redrawn", polling=25).json_value() for frame in filter(None, frames)]
    return [end / 1000 - start for start, end in zip(starts, ends, strict=True)]


def spread(what: str, seconds: list[float], target: float) -> None:
    text = f"median {median(seconds):.2f} s, slowest {max(seconds):.2f} s"
    report(what, text, f"{target:g} s", max(seconds) <= target)


def slider() -> None:
    city = load_city(reference("backup/dallas") or "dallas-fort-worth")
    with new_tab() as tab:
        # From 11, no move lands on a budget that the charts have solved already.
        tab.open(f"backup_design?city={_upload(tab, city)}&backup.budget=11").finish()
        seconds = []
        for _ in range(8):
            seconds += until_redrawn([tab], lambda tab: tab.slider("Budget").press("PageUp"))
            tab.page.wait_for_timeout(1000)
        spread(f"{city.name}: budget slider to redrawn map, a move a second", seconds, 1)


def _click(y: int, tab: Tab) -> None:
    tab.page.mouse.click(400, y)


def editing() -> None:
    with new_tab() as tab:
        for city, target in ((load_city("dallas-fort-worth"), 0.5), (hub_network(150, 450, seed=0), 2)):
            tab.open(f"network_editor?city={_upload(tab, city)}")
            tab.page.get_by_role("radio", name="Add vertiport").click()
            tab.page.wait_for_timeout(8000)
            seconds = []
            for step in range(8):
                seconds += until_redrawn([tab], partial(_click, 230 + 30 * step))
                tab.page.wait_for_timeout(1000)
            spread(f"{city.name}: a click to a saved vertiport on the map", seconds, target)


if __name__ == "__main__":
    run_parts({"slider": slider, "editing": editing})
