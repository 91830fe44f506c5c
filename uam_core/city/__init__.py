"""The city: its tables, its checks and its geometry. Imports nothing else of ours."""

from uam_core.city.checks import check
from uam_core.city.city import City
from uam_core.city.problems import InputError, Problem

__all__ = ["City", "InputError", "Problem", "check"]
