"""The list of analyses, for the parts of the product that treat them all alike."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Analysis:
    """Its package offers `Settings`, `solve(city, settings)` and `problems(city)`."""

    name: str
    """Of its package, and of its section in `city.toml`."""
    command: str
    title: str
    question: str
    page: str

    @property
    def package(self) -> Any:
        return import_module(f"uam_core.{self.name}")


_ALL = (
    Analysis("planning", "plan", "Vertiport planner", "Where should vertiports go, and what do they earn?",
             "vertiport_planner"),
    Analysis("backup", "backup", "Backup design", "Where should backup vertiports go?", "backup_design"),
    Analysis("schedule", "verify", "Schedule verifier", "Does the schedule survive a closure?", "schedule_verifier"),
    Analysis("routing", "route", "Fair routing", "Is every community served?", "fairness_explorer"),
    Analysis("allocation", "allocate", "Fair allocation", "Is airspace shared fairly among operators?",
             "fairness_explorer"),
)  # fmt: skip

ANALYSES = {analysis.name: analysis for analysis in _ALL}
