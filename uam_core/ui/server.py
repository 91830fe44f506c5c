"""Runs the dashboard's server in this process."""

import gc
import threading
import time
from importlib import import_module
from typing import Any

from streamlit import runtime
from streamlit.runtime.scriptrunner.script_cache import ScriptCache
from streamlit.web import cli

from uam_core.paths import APP_ROOT


def _load() -> None:
    while not runtime.exists():
        time.sleep(0.01)
    gc.disable()
    try:
        # Not streamlit_folium, whose maps are blank unless a page is the first to import it.
        for module in ("uam_core.reporting.report", "uam_core.ui.controls", "folium.plugins"):
            import_module(module)
    finally:
        gc.freeze()
        gc.enable()


def _load_meanwhile() -> None:
    """Import our libraries while the browser fetches Streamlit's. No page may run until that is done, since two
    threads that import the same packages can each be given a half-made one."""
    loading, read = threading.Thread(target=_load, daemon=True), ScriptCache.get_bytecode

    def read_when_loaded(cache: ScriptCache, script_path: str) -> Any:
        loading.join()
        return read(cache, script_path)

    ScriptCache.get_bytecode = read_when_loaded  # type: ignore[method-assign, assignment]
    loading.start()


def serve(options: list[str]) -> int:
    _load_meanwhile()
    return int(cli.main(["run", str(APP_ROOT / "app.py"), *options], standalone_mode=False) or 0)
