"""A backup design and what it is worth."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from uam_core.backup.settings import Settings
from uam_core.city import City
from uam_core.solving.result import Figure, Result, counted


@dataclass(frozen=True, eq=False)
class Design(Result):
    """Throughputs and gains are flights an hour. `objective` is (36); `gap` is measured on the gain in it."""

    settings: Settings
    sites: pd.DataFrame
    """The sites to build: id, name, capacity, cost, the vertiports backed up, and how many corridors."""
    corridors: pd.DataFrame
    """from, to, name, the sites that are its detours, diversity, landing_km."""
    elements: pd.DataFrame
    """Vertiports and corridors, the most harmful first. `loss` is the mean loss while one is disrupted."""
    scenarios: pd.DataFrame
    """element, capacity_left, probability, throughput, throughput_with_backups."""
    cost: float
    nominal_throughput: float
    expected_throughput: float
    expected_gain: float
    """(47)."""
    total_gain: float
    """(46)."""
    expected_loss: float
    """What disruptions take from the nominal throughput when there are no backups."""
    restored_gain: float
    """The part of `expected_gain` that restores lost flights; the rest is above the nominal throughput."""

    @property
    def restored_share(self) -> float:
        return self.restored_gain / self.expected_loss if self.expected_loss > 1e-12 else 0.0

    @property
    def capacities(self) -> dict[str, float]:
        return dict(zip(self.sites["id"].tolist(), self.sites["capacity"].tolist(), strict=True))

    def apply_to(self, city: City) -> City:
        """The city with this design, and no other, in the `backup_capacity` column of its sites."""
        sites = city["sites"]
        return city.with_tables(sites=sites.assign(backup_capacity=sites["id"].map(self.capacities)))

    def headline(self) -> str:
        count = len(self.sites)
        if not count:
            return f"No backup is built: disruptions cost {self.expected_loss:,.2f} flights an hour on average."
        subject, s = f"{counted(count, 'backup site')} for {self.cost:,.10g}", "s" if count == 1 else ""
        if self.expected_loss <= 1e-12:
            return f"{subject} add{s} {self.expected_gain:,.2f} flights an hour; no disruption loses any."
        if self.restored_share < 1 - 1e-9:
            return f"{subject} win{s} back {min(self.restored_share, 0.99):.0%} of lost flights."
        beyond = self.expected_gain - self.restored_gain
        more = f", and carr{'ies' if s else 'y'} {beyond:,.2f} an hour more" if beyond >= 0.005 else ""
        return f"{subject} win{s} back all lost flights{more}."

    def figures(self) -> list[Figure]:
        diversity, landing = self.corridors["diversity"], self.corridors["landing_km"]
        figures = [
            Figure(
                "Expected flights an hour", self.expected_throughput, "{:,.2f}",
                f"Averaged over all disruptions: {self.expected_throughput - self.expected_gain:,.2f} without "
                f"backups. An undisturbed network carries {self.nominal_throughput:,.2f}.",
            ),
            Figure(
                "Gain, flights an hour", self.expected_gain, "{:,.3f}",
                f"{self.restored_gain:,.3f} restores lost flights. The rest is above normal service, where "
                "backups give a disrupted element more room than it had.",
            ),
            Figure("Cost", self.cost, "{:,.10g}", f"The budget is {self.settings.budget:,.10g}."),
            Figure(
                "Paths, worst corridor", diversity.min(), "{:g}",
                f"The corridor itself and its detours. The median corridor has {diversity.median():g}.",
            ),
        ]  # fmt: skip
        if landing.notna().all():
            note = f"The worst point of any corridor. On the median corridor it is {landing.median():.1f} km."
            figures.append(Figure("Farthest from a pad", landing.max(), "{:.1f} km", note))
        return figures

    def tables(self) -> dict[str, pd.DataFrame]:
        sites, elements, corridors = self.sites, self.elements, self.corridors
        names = dict(zip(elements["element"], elements["name"], strict=True))
        return {
            "Backup sites": pd.DataFrame({
                "Site": sites["id"],
                "Name": sites["name"],
                "Capacity (movements an hour)": sites["capacity"],
                "Cost": sites["cost"],
                "Vertiports backed up": sites["vertiports"].map(len),
                "Corridors given a detour": sites["corridors"],
            }),
            "What hurts most": pd.DataFrame({
                "Element": elements["name"],
                "Chance of disruption (%)": 100 * elements["probability"],
                "Flights an hour lost while disrupted": elements["loss"],
                "Lost with backups": elements["loss_with_backups"],
                "Backup capacity": elements["backup_capacity"],
            }),
            "Corridors": pd.DataFrame({
                "Corridor": corridors["name"],
                "Paths": corridors["diversity"],
                "Detour sites": corridors["detours"].map(", ".join),
                "Farthest from a pad (km)": corridors["landing_km"],
            }),
            "Disruptions": pd.DataFrame({
                "Element": self.scenarios["element"].map(names),
                "Capacity left": self.scenarios["capacity_left"],
                "Chance (%)": 100 * self.scenarios["probability"],
                "Flights an hour without backups": self.scenarios["throughput"],
                "With backups": self.scenarios["throughput_with_backups"],
            }),
        }  # fmt: skip

    def to_dict(self) -> dict[str, Any]:
        diversity, landing = self.corridors["diversity"], self.corridors["landing_km"]
        numbers = (
            "cost", "nominal_throughput", "expected_throughput", "expected_gain", "total_gain",
            "expected_loss", "restored_gain", "restored_share",
        )  # fmt: skip
        worst = self.elements[self.elements["loss"] > 0].head(10)
        return super().to_dict() | {
            "sites": self.capacities,
            **{name: getattr(self, name) for name in numbers},
            "diversity": {"median": diversity.median(), "min": diversity.min()},
            "landing_km": {"median": landing.median(), "max": landing.max()},
            "most_harmful": worst[["element", "expected_loss", "loss", "loss_with_backups"]].to_dict("records"),
        }
