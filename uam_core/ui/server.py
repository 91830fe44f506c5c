"""Runs the dashboard's server in this process."""

from streamlit.web import cli

from uam_core.paths import APP_ROOT
from uam_core.ui import workers


def serve(options: list[str]) -> int:
    """Streamlit's own `run`, but with the first worker starting beside the server, not after it."""
    workers.pool()
    return int(cli.main(["run", str(APP_ROOT / "app.py"), *options], standalone_mode=False) or 0)
