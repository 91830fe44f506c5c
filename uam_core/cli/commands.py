"""The commands that work on cities, and how their errors become messages and exit statuses."""

import argparse
import os
import sys
from collections.abc import Callable
from functools import partial

from uam_core.analyses import ANALYSES
from uam_core.city import InputError
from uam_core.cli import analyse, cities, from_files, sweep
from uam_core.cli.output import BAD_INPUT, print_json, problem_dict


def _configure_report(parser: argparse.ArgumentParser) -> None:
    from uam_core.cli import report  # It loads the libraries that draw, which no other command should pay for.

    report.configure(parser)


# Each command's summary, and the function that gives its parser arguments and a `run`.
COMMANDS: dict[str, tuple[str, Callable[[argparse.ArgumentParser], None]]] = {
    "check": ("List a city's tables and all its problems.", cities.configure_check),
    "convert": ("Save a city as a folder, a zip, a workbook or a map file.", cities.configure_convert),
    "import": ("Make or extend a city from tables and map files.", from_files.configure),
    **{a.command: (a.question, partial(analyse.configure, a)) for a in ANALYSES.values()},
    "sweep": ("Run one analysis over a grid of settings.", sweep.configure),
    "report": ("Answer all five questions in one HTML file.", _configure_report),
}


def run(arguments: argparse.Namespace) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # A Windows console cannot print every name.
    try:
        status = int(arguments.run(arguments))
        sys.stdout.flush()
        return status
    except InputError as error:
        print(error, file=sys.stderr)
        if getattr(arguments, "json", False):
            print_json({"error": str(error), "problems": [problem_dict(p) for p in error.problems]})
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again as it exits.
        return 141
