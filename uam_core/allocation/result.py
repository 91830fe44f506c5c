"""An allocation of aircraft to routes, and what it costs each operator."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from uam_core.allocation.settings import Settings
from uam_core.solving.result import Figure, Result, counted
from uam_core.solving.risk import tail_weights

PART_LABELS = {
    "flying": "Flying", "relocation": "Relocating", "ground_delay": "Ground delay", "air_delay": "Airborne delay",
    "unserved": "Passengers left",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Allocation(Result):
    """`objective` is (1a): the CVaR of the weighted cost an aircraft. Means are over all scenarios."""

    settings: Settings
    assignments: pd.DataFrame
    """operator, seats, base, route, count, and its stops by id and, in `path`, by name."""
    operators: pd.DataFrame
    """operator, aircraft, flying_aircraft, and the mean cost an aircraft: each part, and `cost` in all."""
    scenarios: pd.DataFrame
    """scenario, probability, cost (2a) and its `summed` and `highest` parts, passengers, unserved, and
    ground and air delay in periods."""
    delays: pd.DataFrame
    """scenario, operator, route, ground, air, count."""
    airspace: pd.DataFrame
    """vertiport, name, and mean passes and utilisation (table 5), the busiest first."""
    history: pd.DataFrame
    """seconds, cost, bound."""

    @property
    def fairness_score(self) -> float:
        """The lowest operator's cost an aircraft over the highest's."""
        costs = self.operators["cost"]
        return float(costs.min() / costs.max()) if costs.max() > 0 else 1.0

    @property
    def total_cost(self) -> float:
        return float(self.operators["cost"].sum())

    def in_tail(self, column: str) -> float:
        """The CVaR of a column of `scenarios`."""
        values = self.scenarios[column].to_numpy()
        return float(tail_weights(values, self.scenarios["probability"].to_numpy(), self.settings.tail) @ values)

    def _mean(self, column: str) -> float:
        return float(self.scenarios["probability"] @ self.scenarios[column])

    def headline(self) -> str:
        seated = 1 - self._mean("unserved") / max(self._mean("passengers"), 1e-9)
        flying, costs = counted(int(self.assignments["count"].sum()), "aircraft", "aircraft"), self.operators["cost"]
        apart = costs.max() / costs.min() - 1 if len(costs) > 1 and costs.min() > 0 else None
        evenness = "" if apart is None else f", and operators' costs differ by up to {apart:.0%}"
        return f"{flying} seat {seated:.0%} of passengers{evenness}."

    def figures(self) -> list[Figure]:
        delay = (
            (self._mean("ground") + self._mean("air"))
            * self.settings.period_minutes
            / max(1, self.assignments["count"].sum())
        )
        return [
            Figure(
                "Cost in the worst scenarios",
                self.objective,
                "{:,.2f}",
                "An aircraft, weighing efficiency and fairness.",
            ),
            Figure("Mean cost, summed", self.total_cost, "{:,.2f}", "Each operator's cost an aircraft, added up."),
            Figure(
                "Fairness score",
                self.fairness_score,
                "{:.2f}",
                "The lowest operator's cost over the highest's. 1 is even.",
            ),
            Figure("Delay a flight", delay, "{:.1f} min", "On average, on the ground and in the air."),
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        labels = {
            "count": "Aircraft", "aircraft": "Fleet", "flying_aircraft": "Aircraft flying", "cost": "Cost an aircraft",
            "ground": "Ground delay (periods)", "air": "Airborne delay (periods)", "passes": "Aircraft passing",
            "utilisation": "Share of capacity used", "path": "Stops", "summed": "Summed over operators",
            "highest": "Highest operator", **PART_LABELS,
        }  # fmt: skip
        frames = {
            "Assignments": self.assignments.drop(columns="stops"), "Operators": self.operators,
            "Scenarios": self.scenarios, "Delays": self.delays, "Airspace": self.airspace,
        }  # fmt: skip
        return {
            title: frame.round(3).rename(columns=lambda c: labels.get(c, c.capitalize()))
            for title, frame in frames.items()
        }

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "assignments": self.assignments.drop(columns=["stops", "path"]).to_dict("records"),
            "fairness_score": self.fairness_score,
            **{name: getattr(self, name).to_dict("records") for name in ("operators", "scenarios", "airspace")},
        }
