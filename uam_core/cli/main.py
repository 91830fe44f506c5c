"""Parses the command line."""

import argparse
import sys
from collections.abc import Sequence

from uam_core.cli import dashboard


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 a negative verdict, 2 bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(prog="uam", description="Plan urban air mobility for a city.")
    choices = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, summary: str) -> argparse.ArgumentParser:
        return choices.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    dashboard.configure(add("dashboard", "Start the dashboard."))
    if words[:1] == ["dashboard"]:  # It starts listening first, and loads the rest meanwhile.
        return dashboard.run(parser.parse_args(words))
    from uam_core.cli import commands

    for name, (summary, configure) in commands.COMMANDS.items():
        command = add(name, summary)
        if words[:1] == [name]:  # Configuring a command imports its solver.
            configure(command)
    return commands.run(parser.parse_args(words))
