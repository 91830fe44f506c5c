"""The same analysis over a grid of settings."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

from uam_core.city import City
from uam_core.solving.jobs import Call
from uam_core.solving.settings import BaseSettings

Grid = Mapping[str, Sequence[Any]]
"""The values to try for each setting."""


def points(grid: Grid) -> list[dict[str, Any]]:
    """Every combination of the grid's values."""
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def calls(
    solve: Callable[..., Any], city: City, settings: BaseSettings, changes: Sequence[Mapping[str, Any]]
) -> list[Call]:
    """One call for each set of changes to `settings`."""
    return [Call(solve, (city, settings.replace(**change))) for change in changes]
