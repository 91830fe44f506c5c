"""Where a city stands on each question, and what to do next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from uam_core.analyses import ANALYSES
from uam_core.city import City, Problem
from uam_core.city.tables import TABLES
from uam_core.viz.city import adopted_backups


@dataclass(frozen=True)
class Standing:
    answer: Any = None
    trouble: str = ""
    """Why there is no answer: what the city lacks, or why the solve gave none."""
    changed: tuple[str, ...] = ()
    """The tables and settings that have changed since the answer."""


class Step(NamedTuple):
    text: str
    where: str
    """An analysis's name, `editor`, `update` or `report`."""


def what_lacks(city: City, problems: Sequence[Problem]) -> str:
    """The tables that are absent, or else the first mistake."""
    absent = [
        table.label.lower()
        for name, table in TABLES.items()
        if name not in city and any(p.table == name for p in problems)
    ]
    return (
        f"It needs {', '.join(absent[:-1])}{' and ' * (len(absent) > 1)}{absent[-1]}." if absent else str(problems[0])
    )


def next_step(city: City, standings: Mapping[str, Standing]) -> Step:
    """The first link of the chain that is missing: demand, network, backups, a safe schedule, fairness."""
    plan, design, verdict = (standings[name] for name in ("planning", "backup", "schedule"))
    if "vertiports" not in city:
        if "zones" not in city:
            return Step("Import zones and trips, or draw vertiports on the map.", "editor")
        goal = "Give the planner what it lacks" if plan.trouble else "Plan the vertiports"
        return Step(f"{goal}, and use the plan as the city's network.", "planning")
    if "corridors" not in city:
        return Step("Join the vertiports with corridors.", "editor")
    if count := sum(bool(standing.changed) for standing in standings.values()):
        return Step(
            f"Update the {f'{count} answers that are' if count > 1 else 'answer that is'} out of date.", "update"
        )
    if not adopted_backups(city) and (design.answer is None or design.answer.capacities):
        return Step("Design backups, and add them to the city.", "backup")
    if "flights" not in city:
        return Step("Make up or import a schedule, and verify it.", "schedule")
    if verdict.answer and verdict.answer.negative:
        return Step("Repair the schedule, with more pads or small delays.", "schedule")
    for name, standing in standings.items():
        if standing.trouble and (name not in ("planning", "routing") or "zones" in city):
            return Step(f"Give {ANALYSES[name].title.lower()} what it lacks.", name)
    return Step("Make the report.", "report")
