"""What the commands share: common arguments, JSON and exit statuses."""

import argparse
import dataclasses
import json
import math
import sys
from typing import Any

import numpy as np

from uam_core.city import City, Problem
from uam_core.city.checks import refuse
from uam_core.io.read import read_city
from uam_core.io.samples import SAMPLE_NAMES

DONE, NEGATIVE, BAD_INPUT = 0, 1, 2


def add_city(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("city", metavar="CITY", help=f"a folder, zip or xlsx, or one of: {', '.join(SAMPLE_NAMES)}")
    add_json(parser)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def open_city(source: str) -> City:
    """The city, with any warnings about it printed on standard error."""
    city, problems = read_city(source)
    refuse(problems)
    for problem in problems:
        print(f"Warning: {problem}", file=sys.stderr)
    return city


def problem_dict(problem: Problem) -> dict[str, Any]:
    return dataclasses.asdict(problem) | {"text": str(problem)}


def print_json(value: Any) -> None:
    print(json.dumps(_plain(value), allow_nan=False))


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null. Rounding noise is removed."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.13g}") if math.isfinite(value) else None
    return value
