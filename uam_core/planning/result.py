"""A vertiport plan and what it earns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from uam_core.city import City, InputError
from uam_core.planning.adopt import adopt
from uam_core.planning.settings import Settings
from uam_core.solving.result import Figure, Result, counted, dollars


@dataclass(frozen=True, eq=False)
class Plan(Result):
    """Checked against the true model. `objective` is the day's profit (26), in dollars; rates are hourly."""

    settings: Settings
    vertiports: pd.DataFrame
    """id, name, pads, reliability, departures and arrivals of passengers, movements."""
    fleet: int
    flows: pd.DataFrame
    """from, to, passengers, flights, repositioning, wait_minutes, minutes."""
    shares: pd.DataFrame
    """For each pair of zones with trips: origin, destination, trips, share, ground_minutes, air_minutes."""
    matches: pd.DataFrame
    """origin, destination, from, to, passengers: who flies between which vertiports."""
    accounts: dict[str, float]
    """Dollars a day: revenue, then each cost as a negative number."""
    history: pd.DataFrame
    """seconds, profit, bound: how the search went."""
    notes: tuple[str, ...]
    """What was estimated, and if nothing is built, why."""

    @property
    def profit(self) -> float:
        return self.objective

    @property
    def pads(self) -> dict[str, int]:
        return dict(zip(self.vertiports["id"].tolist(), self.vertiports["pads"].tolist(), strict=True))

    @property
    def passengers_a_day(self) -> float:
        return float(self.flows["passengers"].sum() * self.settings.operating_hours)

    def is_network_of(self, city: City) -> bool:
        return bool(self.pads) and self.pads == city["vertiports"].set_index("id")["pads"].to_dict()

    def apply_to(self, city: City) -> City:
        """The city with this plan as its vertiports, corridors and routes, and without what rested on the old ones."""
        if not self.flows["flights"].any():
            raise InputError("This plan flies nobody, so there is no network to use.")
        return adopt(city, self.vertiports, self.flows, self.matches)

    def headline(self) -> str:
        if not len(self.vertiports):
            proven = self.bound <= 0.5
            return "No network pays for itself here." if proven else "No network that pays has been found yet."
        built = f"{counted(len(self.vertiports), 'vertiport')} and {counted(self.fleet, 'aircraft', 'aircraft')}"
        money = f"{'earn' if self.profit >= 0 else 'lose'} {dollars(abs(self.profit))} a day"
        return f"{built} carry {self.passengers_a_day:,.0f} passengers and {money}."

    def figures(self) -> list[Figure]:
        flights, empty = self.flows["flights"].sum(), self.flows["repositioning"].sum()
        waits = np.average(self.flows["wait_minutes"].fillna(0), weights=self.flows["passengers"]) if flights else 0
        share = self.passengers_a_day / max(1e-9, self.shares["trips"].sum())
        return [
            Figure("Profit a day", self.profit, "${:,.0f}", f"No plan earns more than {dollars(self.bound)}."),
            Figure("Revenue a day", self.accounts["revenue"], "${:,.0f}", "Fares, door to door."),
            Figure("Share of trips", share, "{:.1%}", "Of the trips between different zones."),
            Figure("Flights an hour", flights + empty, "{:,.0f}", f"{empty:,.0f} of them empty, to reposition."),
            Figure("Mean pooling wait", waits, "{:.1f} min", "Until a passenger's flight is called."),
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        ports, flows, shares = self.vertiports, self.flows, self.shares[self.shares["share"] > 0]
        names = dict(zip(ports["id"], ports["name"], strict=True))
        return {
            "Vertiports": pd.DataFrame({
                "Site": ports["id"],
                "Name": ports["name"],
                "Pads": ports["pads"],
                "Reliability (%)": 100 * ports["reliability"],
                "Passengers out an hour": ports["departures"].round(1),
                "Passengers in an hour": ports["arrivals"].round(1),
                "Movements an hour": ports["movements"].round(1),
            }),
            "Flights": pd.DataFrame({
                "From": flows["from"].map(names),
                "To": flows["to"].map(names),
                "Passengers an hour": flows["passengers"].round(2),
                "Flights an hour": flows["flights"].round(2),
                "Empty flights an hour": flows["repositioning"].round(2),
                "Pooling wait (minutes)": flows["wait_minutes"].round(1),
            }),
            "Shares": pd.DataFrame({
                "From zone": shares["origin"],
                "To zone": shares["destination"],
                "Trips a day": shares["trips"].round(1),
                "Share who fly (%)": (100 * shares["share"]).round(2),
                "By road (minutes)": shares["ground_minutes"].round(1),
                "By air (minutes)": shares["air_minutes"].round(1),
            }),
            "Accounts": pd.DataFrame({
                "Item": [name.replace("_", " ").capitalize() for name in (*self.accounts, "profit")],
                "Dollars a day": np.round([*self.accounts.values(), self.profit]),
            }),
        }  # fmt: skip

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "vertiports": self.vertiports.set_index("id")[["pads", "reliability"]].to_dict("index"),
            "fleet": self.fleet,
            "profit": self.profit,
            "accounts": self.accounts,
            "shares": self.shares[self.shares["share"] > 0].to_dict("records"),
            "flows": self.flows.to_dict("records"),
            "notes": self.notes,
        }
