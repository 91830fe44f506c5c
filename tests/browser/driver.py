"""Starts the real dashboard and drives it in Chromium. The benchmarks use it too."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
PATIENCE_MS = 1000 * int(os.environ.get("UAM_TEST_PATIENCE", "45"))
expect.set_options(timeout=PATIENCE_MS)


class Server:
    def __init__(self, workspace, command=(sys.executable, "-m", "uam_core", "dashboard"), cwd=ROOT, env=None):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.workspace, self._cwd = Path(workspace), cwd
        self.log = self.workspace.with_suffix(".log")
        flags = ["--port", str(self.port), "--no-browser"]
        if "run" in command:
            flags = [f"--server.port={self.port}", "--server.headless=true"]
        self._command = [*command, *flags]
        self._env = os.environ | {"UAM_WORKSPACE": str(workspace), **(env or {})}

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(self._command, cwd=self._cwd, env=self._env, stdout=log, stderr=log)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in range(1200):
            try:
                direct.open(f"{self.url}/_stcore/health", timeout=5).close()
                return self
            except OSError:
                if self.process.poll() is not None:
                    break
                time.sleep(0.05)
        self.kill()
        raise RuntimeError(f"The dashboard did not start:\n{self.log.read_text()}")

    def kill(self):
        self.process.kill()
        self.process.wait()

    __enter__ = start

    def __exit__(self, *_):
        self.kill()


@contextmanager
def chromium():
    """The Chromium on PATH, or else Playwright's own. It can resolve no name, so nothing leaves loopback."""
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=found, args=[rules, "--no-proxy-server"])
        yield browser
        browser.close()


class Tab:
    """One page of the dashboard. `outside` lists what it asked of any other host; all of that is blocked."""

    def __init__(self, context, server):
        self.page, self.server = context.new_page(), server
        self.outside, self.errors = [], []
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("request", self._note)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def _note(self, request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https") and address.hostname != "127.0.0.1":
            self.outside.append(request.url)

    def open(self, path=""):
        self.page.goto(f"{self.server.url}/{path}")
        expect(self.headline).to_be_visible()
        return self

    def go(self, title):
        self.page.locator(".st-key-navigation").get_by_role("link", name=title).click()
        expect(self.page).to_have_title(f"{title} · Air taxi planner")
        self.settle()

    @property
    def headline(self):
        return self.page.locator(".uam-headline").first

    def map(self, number=0):
        return self.page.locator("iframe[title*='st_folium']").nth(number).content_frame

    def drawn(self, role, number=0):
        return self.map(number).locator(f".uam-{role}")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).locator("visible=true").first

    def text(self, text):
        return self.page.get_by_text(text).locator("visible=true").first

    def slider(self, label):
        return self.page.get_by_test_id("stSlider").filter(has_text=label).first.get_by_role("slider")

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def type_in_grid(self, keys, *values):
        """From the first row of the first grid, press `keys`, then type `values` down the column."""
        canvas = self.page.get_by_test_id("stDataFrame").first
        canvas.scroll_into_view_if_needed()
        expect(canvas.locator("canvas").first).to_be_visible()
        canvas.click(position={"x": 60, "y": 52})
        for key in keys:
            self.page.keyboard.press(key)
        editor = self.page.locator("#portal textarea, #portal input")
        for value in values:
            self.page.wait_for_timeout(150)
            self.page.keyboard.press("Enter")
            editor.fill(value)
            self.page.keyboard.press("Enter")
            expect(editor).to_have_count(0)

    def upload(self, files):
        self.page.get_by_test_id("stMain").locator("input[type=file]").set_input_files(files)

    def show_tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        self.settle()

    def settle(self):
        """Wait until the page's script has come to rest."""
        self.page.wait_for_timeout(250)
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")

    def finish(self):
        """Wait until nothing is being solved."""
        self.settle()
        expect(self.page.get_by_role("progressbar")).to_have_count(0, timeout=180_000)
        self.settle()

    def assert_clean(self):
        expect(self.page.get_by_test_id("stException")).to_have_count(0)
        assert self.errors == []
