"""Planning for urban air mobility: load a city, solve, draw.

The public interface is what this package and its subpackages list in `__all__`. Names load on first use, so
that a command pays only for the libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from uam_core import allocation, backup, planning, routing, schedule, viz
    from uam_core.city import City, InputError
    from uam_core.io import load_city, save_city
    from uam_core.solving import NoPlan

__all__ = [
    "City", "InputError", "NoPlan", "allocation", "backup", "load_city", "planning", "routing", "save_city",
    "schedule", "viz",
]  # fmt: skip

_HOMES = {"City": "city", "InputError": "city", "NoPlan": "solving", "load_city": "io", "save_city": "io"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"uam_core.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"uam_core.{name}")
    raise AttributeError(f"module 'uam_core' has no attribute {name!r}")
