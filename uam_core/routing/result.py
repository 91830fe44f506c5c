"""A fair routing and whom it serves."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from uam_core.routing.settings import Settings
from uam_core.solving.result import Figure, Result, counted


@dataclass(frozen=True, eq=False)
class Routing(Result):
    """Flows are flights an hour. `objective` is Σψ of (8), or at α = ∞ the least service; `gap` is on `fair_level`."""

    settings: Settings
    zones: pd.DataFrame
    """id, name, population, income, served, and reachable by a route. A flight counts for each zone that it serves."""
    routes: pd.DataFrame
    """id, stops, flow."""
    corridors: pd.DataFrame
    """from, to, name, flights, and those of them that carry a payload."""
    elements: pd.DataFrame
    """element, name, and the share by which one more unit of its capacity raises the fair level; best first."""
    fair_level: float
    risk: float
    most_total: float
    """The total at α = 0."""

    @property
    def total(self) -> float:
        return float(self.zones["served"].sum())

    @property
    def price_of_fairness(self) -> float:
        return max(0.0, 1 - self.total / self.most_total) if self.most_total else 0.0

    @property
    def worst_served(self) -> float:
        """Among the communities that a route can serve."""
        return float(min(self.zones.loc[self.zones["reachable"], "served"], default=0))

    @property
    def gini(self) -> float:
        served = np.sort(self.zones["served"])
        return (
            float((2 * np.arange(len(served)) + 1 - len(served)) @ served / len(served) / self.total)
            if self.total
            else 0.0
        )

    def headline(self) -> str:
        reached, count = int((self.zones["served"] > 1e-4).sum()), len(self.zones)
        if not reached:
            return "No route can be flown and returned from, so no community is served."
        who = f"{reached} of {count} communities" if reached < count else f"All {count} communities"
        least = self.zones.loc[self.zones["served"] > 1e-4, "served"].min()
        price = f", for {self.price_of_fairness:.0%} less service in all" if self.price_of_fairness >= 0.005 else ""
        return f"{who} get at least {least:,.2f} flights an hour{price}."

    def proof(self) -> str:
        notes = [super().proof()]
        if self.settings.alpha == 0:
            notes.append("Of the routings with the most service, this is the one that serves the worst off best.")
        if lost := int((~self.zones["reachable"]).sum()):
            notes.append(f"No usable route serves {counted(lost, 'community', 'communities')}.")
        return " ".join(notes)

    def figures(self) -> list[Figure]:
        return [
            Figure(
                "Service in all",
                self.total,
                "{:,.1f}",
                "Flights an hour, counted once for each community that they serve.",
            ),
            Figure("Worst served", self.worst_served, "{:,.2f}", "Flights an hour, among communities with a route."),
            Figure("Unevenness (Gini)", self.gini, "{:.2f}", "0 is equal service; 1 is all to one community."),
            Figure(
                "Price of fairness",
                self.price_of_fairness,
                "{:.1%}",
                f"The most service would be {self.most_total:,.1f}.",
            ),
            Figure("Risk of overload", self.risk, "{:.1%}", f"The limit is {self.settings.epsilon:.1%}."),
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        def labelled(frame: pd.DataFrame, **labels: str) -> pd.DataFrame:
            return frame[list(labels)].rename(columns=labels).round(4).dropna(axis=1, how="all")

        enlarging = self.elements.assign(gain=100 * self.elements["gain"]).query("gain > 1e-4")
        return {
            "Communities": labelled(
                self.zones, id="Zone", name="Name", served="Flights an hour", population="People", income="Income ($)"
            ),
            "Routes": labelled(self.routes, id="Route", stops="Stops", flow="Flights an hour"),
            "Corridors": labelled(self.corridors, name="Corridor", flights="Flights an hour", payload="With a payload"),
            "Worth enlarging": labelled(enlarging, name="Element", gain="Gain in fair service for one more unit (%)"),
        }

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "served": dict(zip(self.zones["id"], self.zones["served"], strict=True)),
            "route_flows": dict(zip(self.routes["id"], self.routes["flow"], strict=True)),
            "corridor_flows": self.corridors[["from", "to", "flights"]].to_dict("records"),
            "worth_enlarging": self.elements[["element", "gain"]].head(10).to_dict("records"),
            **{name: getattr(self, name) for name in ("total", "risk", "fair_level", "gini", "price_of_fairness")},
        }
