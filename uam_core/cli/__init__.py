"""The `uam` command."""

from uam_core.cli.main import main

__all__ = ["main"]
