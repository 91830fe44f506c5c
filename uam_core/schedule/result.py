"""The verdict on a schedule."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from uam_core.city.clock import clock_text
from uam_core.schedule.settings import Settings
from uam_core.solving.result import Answer, Figure, counted


@dataclass(frozen=True, eq=False)
class ClosureVerdict:
    closed: tuple[str, ...]
    name: str
    unsafe_windows: np.ndarray
    """Rows of (from, to) minutes: the closing times that are unsafe."""
    example: float | None
    """A minute in the longest of them…"""
    reason: str
    """…and why it is unsafe."""

    @property
    def safe(self) -> bool:
        return not len(self.unsafe_windows)

    @property
    def unsafe_minutes(self) -> float:
        return float(np.diff(self.unsafe_windows).sum())


@dataclass(frozen=True, eq=False)
class Verdict(Answer):
    settings: Settings
    nominal_conflicts: pd.DataFrame
    """With nothing closed: vertiport, name, from, to, aircraft, pads, flights."""
    closures: list[ClosureVerdict]
    flights: pd.DataFrame
    """id, stops, departure, and the earliest and latest last landing."""
    pad_use: dict[str, pd.DataFrame]
    """By vertiport: from each minute on, the aircraft that may be on its pads."""
    pads: dict[str, float]

    @property
    def safe(self) -> bool:
        return self.nominal_conflicts.empty and all(closure.safe for closure in self.closures)

    @property
    def negative(self) -> bool:
        return not self.safe

    @property
    def unsafe_minutes(self) -> float:
        return sum(closure.unsafe_minutes for closure in self.closures)

    @property
    def worst(self) -> ClosureVerdict:
        return max(self.closures, key=lambda closure: (not closure.safe, closure.unsafe_minutes))

    def headline(self) -> str:
        flights, failed = counted(len(self.flights), "flight"), sum(not closure.safe for closure in self.closures)
        if len(self.nominal_conflicts):
            names = self.nominal_conflicts["name"].unique()
            where = names[0] + (f" and {counted(len(names) - 1, 'other vertiport')}" if len(names) > 1 else "")
            return f"Unsafe with nothing closed: the schedule overfills the pads at {where}."
        if failed:
            which = f"closing {self.worst.name}" if failed == 1 else f"{failed} of {len(self.closures)} closures"
            return f"Unsafe: {which} can leave a flight with no pad."
        what = "any one or two vertiports" if self.settings.pairs else "any one vertiport"
        what = self.closures[0].name if self.settings.close else what
        when = "at any time" if self.settings.at is None else f"at {clock_text(self.settings.at)}"
        if self.settings.case == "best":
            return f"Safe only if flight times fall well: closing {what} {when} may leave a pad for all {flights}."
        return f"Safe: all {flights} have a pad on closing {what} {when}."

    def proof(self) -> str:
        times = "at every moment" if self.settings.at is None else "at one moment"
        checked = f"{counted(len(self.closures), 'closure')} checked {times} in {self.seconds:.2f} s."
        if len(self.nominal_conflicts):
            first = self.nominal_conflicts.iloc[0]
            pads = f"{counted(first['pads'], 'pad')} for {first['aircraft']} aircraft"
            return f"{first['name']} has {pads} from {clock_text(first['from'])}. {checked}"
        return f"{self.worst.reason} {checked}".strip()

    def figures(self) -> list[Figure]:
        survived = sum(closure.safe for closure in self.closures)
        day = f"From {clock_text(self.flights['departure'].min())} to {clock_text(self.flights['latest'].max())}."
        return [
            Figure("Flights", len(self.flights), "{:,.0f}", day),
            Figure(
                "Conflicts, nothing closed",
                len(self.nominal_conflicts),
                "{:,.0f}",
                "Times when pads may overflow anyway.",
            ),
            Figure("Closures survived", survived, f"{{:g}} of {len(self.closures)}", "Safe whenever they happen."),
            Figure(
                "Unsafe minutes", self.unsafe_minutes, "{:,.1f}", "Closing times that are unsafe, over all closures."
            ),
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        closures = sorted(self.closures, key=lambda closure: (closure.safe, -closure.unsafe_minutes))
        windows = [
            (c.name, clock_text(a), clock_text(b), round(b - a, 2))
            for c in closures
            for a, b in c.unsafe_windows.tolist()
        ]
        conflicts, flights = self.nominal_conflicts, self.flights
        tables = {
            "Conflicts with nothing closed": pd.DataFrame({
                "Vertiport": conflicts["name"], "From": conflicts["from"].map(clock_text),
                "To": conflicts["to"].map(clock_text), "Aircraft": conflicts["aircraft"], "Pads": conflicts["pads"],
                "Flights at the peak": conflicts["flights"].map(", ".join),
            }),
            "Closures": pd.DataFrame(
                [(c.name, "Safe" if c.safe else "Unsafe", round(c.unsafe_minutes, 2), c.reason) for c in closures],
                columns=["Closed", "Verdict", "Unsafe minutes", "Reason"],
            ),
            "Unsafe windows": pd.DataFrame(windows, columns=["Closed", "From", "To", "Minutes"]),
            "Flights": pd.DataFrame({
                "Flight": flights["id"], "Stops": flights["stops"], "Departure": flights["departure"].map(clock_text),
                "Lands by": flights["latest"].map(clock_text),
            }),
        }  # fmt: skip
        return {title: table for title, table in tables.items() if len(table)}

    def to_dict(self) -> dict[str, Any]:
        closures = [
            {"closed": c.closed, "safe": c.safe, "unsafe_windows": c.unsafe_windows.tolist(), "reason": c.reason}
            for c in self.closures
        ]
        conflicts = self.nominal_conflicts.to_dict("records")
        own = {"safe": self.safe, "unsafe_minutes": self.unsafe_minutes, "nominal_conflicts": conflicts}
        return own | {"closures": closures} | super().to_dict()
