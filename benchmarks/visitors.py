"""First impressions, and a room full of people: `python -m benchmarks.visitors [PART…]`."""

import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

import psutil

from benchmarks.browser import new_tab, spread, until_redrawn
from benchmarks.measure import report, run_parts
from tests.browser.driver import Server, Tab, chromium
from uam_core.io.samples import SAMPLE_NAMES

_VIEW: dict = {"viewport": {"width": 1280, "height": 720}}
_PAGES = {
    "Home": "Next:", "Network editor": "carries", "Vertiport planner": "a day.", "Backup design": "lost flights",
    "Schedule verifier": "afe:", "Fairness explorer": "communities", "Operators": "of passengers",
    "Compare": "Backups for",
}  # fmt: skip


def start() -> None:
    """From the command to the first map, beside a Streamlit app of one line."""
    seconds: dict[bool, list[float]] = {True: [], False: []}
    with chromium() as browser:
        for ours in (True, False) * 5:
            with tempfile.TemporaryDirectory() as folder, browser.new_context(**_VIEW) as context:
                Path(folder, "bare.py").write_text("import streamlit as st; st.title('Bare')")
                bare = (sys.executable, "-m", "streamlit", "run", f"{folder}/bare.py")
                server = Server(Path(folder, "ws")) if ours else Server(Path(folder, "ws"), bare)
                tab = Tab(context, server)
                tab.page.wait_for_timeout(1000)  # The browser is open already.
                begun = perf_counter()
                with server:
                    tab.page.goto(server.url, wait_until="commit")
                    if ours:
                        _until(
                            tab, "document.querySelector('iframe')?.contentDocument?.querySelector('.uam-vertiport')"
                        )
                    else:
                        _until(tab, "document.querySelector('h1')")
                    seconds[ours].append(perf_counter() - begun)
    spread("From the command to the first map", seconds[True], 5)
    report("From the command to a Streamlit page of one line", f"median {median(seconds[False]):.2f} s")


def _until(tab: Tab, condition: str) -> None:
    tab.page.wait_for_function(f"!!({condition})", polling=25)


def pages() -> None:
    """Each page of each sample, seen for the first time by a visitor who moves on after two seconds."""
    seconds: dict[str, list[float]] = {title: [] for title in _PAGES}
    for city in SAMPLE_NAMES:
        with new_tab() as tab:
            tab.open(f"network_editor?city={city}").page.wait_for_timeout(8000)
            for title in [*list(_PAGES)[2:], "Home", "Network editor"]:
                within = tab.page.locator("[data-testid=stSidebar]" if title == "Operators" else ".st-key-navigation")
                link, begun = within.get_by_text(title, exact=True).first, perf_counter()
                link.click()
                where = ".st-key-standing" if title == "Home" else ".uam-headline"
                _until(tab, f"document.querySelector('{where}')?.textContent.includes('{_PAGES[title]}')")
                seconds[title].append(perf_counter() - begun)
                tab.page.wait_for_timeout(2000)
    for title, times in seconds.items():
        spread(f"{title}: a click to its first answer", times, 3)


def crowd() -> None:
    """One visitor runs a plan to a gap of 0, while nine move the budget slider: in turn, then all at once."""
    with new_tab() as planner:
        browser = planner.page.context.browser
        assert browser
        tabs = [Tab(browser.new_context(**_VIEW), planner.server) for _ in range(9)]
        for number, tab in enumerate(tabs):
            # No two ever ask for the same budget, so none is spared a solve.
            tab.open(f"backup_design?city={SAMPLE_NAMES[number % 5]}&backup.budget=3&backup.cost_weight={number}e-9")
            tab.finish()
            tab.slider("Budget").focus()
        planner.open("vertiport_planner?city=seattle&planning.gap=0&planning.time_limit=600")
        turns = [until_redrawn([tab], _move)[0] for _ in range(3) for tab in tabs]
        spread("Ten visitors: slider to redrawn map, one after another without a pause", turns, 3)
        together = []
        for _ in range(3):
            tabs[0].page.wait_for_timeout(3000)
            together += until_redrawn(tabs, _move)
        spread("Ten visitors: the same, nine at the same moment", together, 3)
        assert planner.text("Solving:").is_visible()
        report("Ten visitors: memory of the server and its workers", f"{sum(_megabytes(planner.server)):,.0f} MB")


def _move(tab: Tab) -> None:
    tab.page.keyboard.press("PageUp")


def _megabytes(server: Server) -> tuple[float, float]:
    own = psutil.Process(server.process.pid)
    return _held(own), sum(map(_held, own.children(recursive=True)))


def _held(process: psutil.Process) -> float:
    """Megabytes, with memory that processes share divided among them where the system tells."""
    try:
        memory = process.memory_full_info()
    except psutil.NoSuchProcess:
        return 0
    return float(getattr(memory, "pss", memory.rss)) / 2**20


def memory() -> None:
    """Every step is a new solve, with the page's charts, and every 20th is in a new tab."""
    with new_tab() as tab:
        for step in range(301):
            if step % 20 == 0:
                tab.open(
                    f"backup_design?city={SAMPLE_NAMES[step // 20 % 5]}&backup.budget=1&backup.cost_weight={step}e-9"
                )
                tab.finish()
            if step % 50 == 0:
                report(
                    f"After {step} moves of the slider",
                    "server {:,.0f} MB, workers {:,.0f} MB".format(*_megabytes(tab.server)),
                )
            until_redrawn([tab], lambda tab: tab.slider("Budget").press("ArrowRight"))


if __name__ == "__main__":
    run_parts({"start": start, "pages": pages, "crowd": crowd, "memory": memory})
