"""First impressions, and a room full of people: `python -m benchmarks.visitors [PART…]`."""

import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import cast

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect
from websockets.typing import Origin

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
        planner.page.wait_for_timeout(5000)
        turns = [until_redrawn([tab], _move)[0] for _ in range(2) for tab in tabs]
        spread("Ten browsers: slider to redrawn map, one after another without a pause", turns, 3)
        paced = []
        for tab in tabs * 2:
            tab.page.wait_for_timeout(2000)
            paced += until_redrawn([tab], _move)
        spread("Ten browsers: the same, two seconds apart", paced, 3)
        tabs[-1].finish()
        spread("Ten browsers: the same, nine at the same moment", until_redrawn(tabs, _move), 3)
        assert planner.text("Solving:").is_visible()
        report("Ten visitors: memory of the server and its workers", f"{sum(_megabytes(planner.server)):,.0f} MB")


def served() -> None:
    """The server's part alone: nine visitors' messages at the same moment, with no browser to share its processors."""
    with new_tab() as planner, ThreadPoolExecutor(9) as threads:
        planner.open("vertiport_planner?city=seattle&planning.gap=0&planning.time_limit=600")
        planner.page.wait_for_timeout(8000)
        rounds = threads.map(partial(_visit, planner.server, threading.Barrier(9)), range(9))
        spread("Nine sliders at the same moment, to the server's new map", [s for own in rounds for s in own], 3)


def _visit(server: Server, together: threading.Barrier, number: int) -> list[float]:
    message, seconds = BackMsg(), []
    message.rerun_script.page_name = "backup_design"
    message.rerun_script.query_string = f"city={SAMPLE_NAMES[number % 5]}&backup.cost_weight={number}e-9"
    address, origin = f"ws://127.0.0.1:{server.port}/_stcore/stream", cast(Origin, server.url)
    with connect(address, origin=origin, proxy=None, max_size=None) as line:
        for step in range(11):
            together.wait(60)
            begun, reply = perf_counter(), ForwardMsg()
            line.send(message.SerializeToString())
            while reply.WhichOneof("type") != "script_finished":
                reply = ForwardMsg.FromString(cast(bytes, line.recv(60)))
                if (element := reply.delta.new_element).HasField("component_instance"):
                    seconds.append(perf_counter() - begun)
                elif element.slider.label == "Budget":
                    del message.rerun_script.widget_states.widgets[:]
                    moved = message.rerun_script.widget_states.widgets.add(id=element.slider.id)
                    moved.double_array_value.data.append(3 + 4 * step)
    return seconds[1:]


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
            before = tab.page.url
            tab.slider("Budget").press("ArrowRight")
            tab.page.wait_for_url(before.__ne__)
            tab.settle()


if __name__ == "__main__":
    run_parts({"start": start, "pages": pages, "crowd": crowd, "served": served, "memory": memory})
