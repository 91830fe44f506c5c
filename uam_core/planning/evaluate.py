"""Checks a plan against the true, non-convex model, and works out what it earns.

It reads the city's tables itself and shares no code with the solvers, so that a mistake in them shows here.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from pyproj import Geod

from uam_core.city import City
from uam_core.planning.decision import Decision
from uam_core.planning.settings import Settings
from uam_core.solving.aircraft import Aircraft

_SLACK = 1e-6
_EARTH = Geod(ellps="WGS84")


class Rejected(RuntimeError):
    """`broken` names the constraints that the plan breaks."""

    def __init__(self, broken: list[str]) -> None:
        super().__init__(f"The plan breaks: {', '.join(broken)}.")
        self.broken = broken


def _km(a: Any, b: Any) -> float:
    return float(_EARTH.inv(a.lon, a.lat, b.lon, b.lat)[2]) / 1000


def _at_most(value: float, limit: float) -> bool:
    return value <= limit + _SLACK * max(1.0, abs(limit))


class Evaluator:
    def __init__(self, city: City, settings: Settings) -> None:
        self._s, self._aircraft = settings, Aircraft.for_city(city)
        self._zones = {zone.id: zone for zone in city["zones"].fillna({"spread_km": 0}).itertuples()}
        self._sites = {site.id: site for site in city["sites"].fillna({"cost_factor": 1}).itertuples()}
        self._names = city.names("sites")
        trips = city["trips"][["origin", "destination", "trips", "ground_minutes"]]
        trips = trips[(trips["origin"] != trips["destination"]) & (trips["trips"] > 0)].reset_index(drop=True)
        ends = [(self._zones[o], self._zones[d]) for o, d in zip(trips["origin"], trips["destination"], strict=True)]
        self._straight = [_km(o, d) for o, d in ends]
        road = 1.3 * np.array(
            [math.hypot(km, o.spread_km, d.spread_km) for km, (o, d) in zip(self._straight, ends, strict=True)]
        )
        given = trips["ground_minutes"] > 0
        driven = (trips["trips"] * road)[given].sum()
        moving = (trips["trips"] * (trips["ground_minutes"] - 2).clip(lower=0))[given].sum()
        self._minutes_a_km = moving / driven if driven > 0 else 60 / settings.ground_kmh
        self._road_km = road
        self._trips = trips.assign(
            trips=trips["trips"] * settings.demand_scale,
            ground_minutes=trips["ground_minutes"].where(given, 2 + self._minutes_a_km * road),
        )
        self._row = {pair: row for row, pair in enumerate(zip(trips["origin"], trips["destination"], strict=True))}

    def _ride(self, zone: str, site: str) -> tuple[float, float]:
        """Minutes and dollars by road."""
        km = 1.3 * math.hypot(_km(self._zones[zone], self._sites[site]), self._zones[zone].spread_km)
        return 2 + self._minutes_a_km * km, self._s.ground_cost_base + self._s.ground_cost_per_km * km

    def _flight(self, start: str, end: str) -> tuple[float, float, float]:
        """Minutes, dollars and km."""
        s, km = self._s, _km(self._sites[start], self._sites[end])
        return (
            s.takeoff_minutes + km / self._aircraft.cruise_kmh * 60,
            s.flight_cost_base + s.flight_cost_per_km * km,
            km,
        )

    def _fare(self, row: int) -> float:
        return self._s.fare_base + self._s.fare_per_km * self._straight[row]

    def _willing(self, row: int, minutes: float, by_road: float) -> float:
        """The share who would fly: (24) or (21)."""
        s = self._s
        if s.demand == "dro":
            score = max(0.0, (1 - minutes / by_road - s.time_saving) / s.time_saving_spread)
            return score**2 / (1 + score**2)
        flying = -self._fare(row) - s.value_of_time / 60 * minutes
        driving = -s.ground_cost_base - s.ground_cost_per_km * self._road_km[row] - s.value_of_time / 60 * by_road
        return 1 / (1 + math.exp(min(700.0, driving - flying)))

    def _check_network(self, plan: Decision) -> dict[str, bool]:
        s, built = self._s, set(plan.pads)
        pairs = [(m.start, m.end) for m in plan.matches] + list(plan.repositioning)
        free = s.build is None
        return {
            "sizes (1)": built <= set(self._sites)
            and (all(pads in s.pad_sizes for pads in plan.pads.values()) if free else plan.pads == s.build),
            "flights between built vertiports (3), (4)": all(a != b and {a, b} <= built for a, b in pairs),
            "trips that exist (6)": all((m.origin, m.destination) in self._row for m in plan.matches),
            "one level a vertiport (11)": set(plan.reliability) == built
            and all(level in s.reliability_levels for level in plan.reliability.values()),
            "no negative flow": all(m.share > 0 for m in plan.matches)
            and min(plan.repositioning.values(), default=0) >= 0,
            "a whole fleet": plan.fleet == int(plan.fleet),
            "forced sites": not free or (set(s.force_in) <= built and built.isdisjoint(s.force_out)),
            "the number of vertiports": not free or s.vertiports in (None, len(built)),
        }

    def evaluate(self, plan: Decision) -> dict[str, Any]:
        """The fields of a `Plan` that follow from the decision. Raises `Rejected`."""
        _require(self._check_network(plan))
        s, n, hours = self._s, self._s.passengers_per_flight, self._s.operating_hours
        trips, by_road = self._trips["trips"].to_numpy(), self._trips["ground_minutes"].to_numpy()
        rows = [self._row[m.origin, m.destination] for m in plan.matches]
        riders = [m.share * trips[row] / hours for m, row in zip(plan.matches, rows, strict=True)]
        passengers: dict[tuple[str, str], float] = defaultdict(float, dict.fromkeys(plan.repositioning, 0.0))
        for match, count in zip(plan.matches, riders, strict=True):
            passengers[match.start, match.end] += count
        flight = {pair: self._flight(*pair) for pair in passengers}
        wait = {pair: 60 * (n - 1) / count if count else math.nan for pair, count in passengers.items()}

        share, by_air = np.zeros(len(trips)), np.full(len(trips), np.nan)
        revenue = rides = missed = 0.0
        for match, row, count in zip(plan.matches, rows, riders, strict=True):
            pair, unlucky = (match.start, match.end), 1 - plan.reliability[match.start]
            first, last = self._ride(match.origin, match.start), self._ride(match.destination, match.end)
            instead = self._ride(match.destination, match.start)
            detour = unlucky * (instead[0] - flight[pair][0] - last[0])
            by_air[row] = np.fmax(by_air[row], first[0] + flight[pair][0] + last[0] + wait[pair] + detour)
            share[row] += match.share
            revenue += count * self._fare(row)
            rides += count * (first[1] + last[1])
            missed += count * unlucky * (instead[1] - last[1] + s.penalty)

        full = {pair: plan.reliability[pair[0]] * count / n for pair, count in passengers.items()}
        flown = {pair: full[pair] + plan.repositioning.get(pair, 0) for pair in passengers}
        out = {v: sum(rate for pair, rate in flown.items() if pair[0] == v) for v in plan.pads}
        back = {v: sum(rate for pair, rate in flown.items() if pair[1] == v) for v in plan.pads}
        aloft = {v: sum(rate * flight[p][0] / 60 for p, rate in flown.items() if p[0] == v) for v in plan.pads}
        idle = {v: level / (1 - level) for v, level in plan.reliability.items()}
        building = sum(self._sites[v].cost_factor * (s.vertiport_cost + s.pad_cost * q) for v, q in plan.pads.items())
        _require(
            {
                "pads for the fleet (2)": plan.fleet <= sum(plan.pads.values()),
                "demand (5), (8), (21), (24)": all(
                    _at_most(share[r], self._willing(r, by_air[r], by_road[r])) for r in set(rows)
                ),
                "balance (15)": all(_at_most(out[v], back[v]) and _at_most(back[v], out[v]) for v in plan.pads),
                "fleet (16)": _at_most(sum(idle.values()) + sum(aloft.values()), plan.fleet),
                "pads (17)": all(
                    _at_most(plan.reliability[v] ** (q + 1), s.overflow_probability) for v, q in plan.pads.items()
                ),
                "charging (18)": all(_at_most(s.depletion_ratio * aloft[v], idle[v]) for v in plan.pads),
                "range": all(km <= self._aircraft.range_km for _, _, km in flight.values()),
                "the capital budget": s.capital_budget is None
                or _at_most(building + s.aircraft_cost * plan.fleet, s.capital_budget),
            }
        )

        ports = [
            (v, self._names[v], plan.pads[v], plan.reliability[v],
             *(sum(count for pair, count in passengers.items() if pair[end] == v) for end in (0, 1)), out[v] + back[v])
            for v in plan.pads
        ]  # fmt: skip
        flows = [(*p, passengers[p], full[p], flown[p] - full[p], wait[p], flight[p][0]) for p in sorted(passengers)]
        return {
            "vertiports": pd.DataFrame(
                ports, columns=["id", "name", "pads", "reliability", "departures", "arrivals", "movements"]
            ),
            "flows": pd.DataFrame(
                flows, columns=["from", "to", "passengers", "flights", "repositioning", "wait_minutes", "minutes"]
            ),
            "shares": self._trips.assign(share=share, air_minutes=by_air),
            "matches": pd.DataFrame(
                [(*m[:4], count) for m, count in zip(plan.matches, riders, strict=True)],
                columns=["origin", "destination", "from", "to", "passengers"],
            ),
            "accounts": {
                "revenue": hours * revenue,
                "ground_rides": -hours * rides,
                "missed_flights": -hours * missed,
                "flights": -hours * sum(full[p] * flight[p][1] for p in full),
                "empty_flights": -hours * sum(rate * flight[p][1] for p, rate in plan.repositioning.items()),
                "aircraft": -s.aircraft_cost * plan.fleet,
                "vertiports": -building,
            },
        }


def _require(holds: dict[str, bool]) -> None:
    if broken := [name for name, held in holds.items() if not held]:
        raise Rejected(broken)
