"""A city and its settings as the arrays that the planner's solvers work on. Rates are hourly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from uam_core.city import City, InputError, Problem, check, geometry
from uam_core.city.checks import missing, refuse
from uam_core.planning.settings import Settings
from uam_core.solving import NoPlan
from uam_core.solving.aircraft import Aircraft
from uam_core.solving.fields import refuse_unknown

ROAD_KM_PER_KM = 1.3
ROAD_START_MINUTES = 2
MOST_SITES = 200
MOST_ZONES = 300


@dataclass(frozen=True, eq=False)
class Market:
    """An *od* is a pair of different zones with trips. Its share is `f(appeal − haste · minutes)`."""

    settings: Settings
    zones: list[str]
    sites: list[str]
    origin: np.ndarray
    destination: np.ndarray
    demand: np.ndarray
    road_minutes: np.ndarray
    fare: np.ndarray
    appeal: np.ndarray
    haste: np.ndarray
    ride_minutes: np.ndarray
    """Zones by sites, by road, either way."""
    ride_cost: np.ndarray
    air_minutes: np.ndarray
    """Sites by sites."""
    air_cost: np.ndarray
    flyable: np.ndarray
    levels: np.ndarray
    sizes: np.ndarray
    site_cost: np.ndarray
    """Sites by sizes, a day."""
    size_allowed: np.ndarray
    """Sites by sizes."""
    supports: np.ndarray
    """Sizes by levels: (17)."""
    forced: np.ndarray
    count: int | None
    """How many vertiports must be built."""

    @property
    def idle(self) -> np.ndarray:
        """By level, the mean number of aircraft that wait at a vertiport."""
        return self.levels / (1 - self.levels)

    @cached_property
    def level_allowed(self) -> np.ndarray:
        """Sites by levels."""
        return self.size_allowed @ self.supports


def problems(city: City) -> list[Problem]:
    """What the planner lacks in this city, and the mistakes in the tables that it reads."""
    needs = {"sites": ["lat", "lon"], "zones": ["lat", "lon"], "trips": ["trips"]}
    found = check(city, needs) + missing(city, needs, "The planner")
    for table, most, fix in (("sites", MOST_SITES, "Remove some"), ("zones", MOST_ZONES, "Merge them")):
        if (rows := city.row_counts.get(table, 0)) > most:
            found.append(city.problem(f"The planner takes at most {most} {table}, not {rows:,}. {fix}.", table))
    return found


def prepare(city: City, settings: Settings) -> Market:
    refuse(problems(city))
    zones, sites, aircraft = city["zones"], city["sites"], Aircraft.for_city(city)
    site_ids = sites["id"].tolist()
    refuse_unknown(settings, ("force_in", "force_out", "build"), site_ids, "sites")
    trips = city["trips"]
    trips = trips[(trips["origin"] != trips["destination"]) & (trips["trips"] > 0)]
    origin, destination = (pd.Index(zones["id"]).get_indexer(trips[end]) for end in ("origin", "destination"))
    at, spread, places = geometry.points(zones), zones["spread_km"].fillna(0).to_numpy(), geometry.points(sites)

    straight_km = geometry.distance_km(at[origin], at[destination])
    road_km = ROAD_KM_PER_KM * np.sqrt(straight_km**2 + spread[origin] ** 2 + spread[destination] ** 2)
    given, count = trips["ground_minutes"].to_numpy(), trips["trips"].to_numpy()
    timed, pace = given > 0, 60 / settings.ground_kmh
    if (timed_km := count[timed] @ road_km[timed]) > 0:
        pace = count[timed] @ np.maximum(given[timed] - ROAD_START_MINUTES, 0) / timed_km
    road_minutes = np.where(timed, given, ROAD_START_MINUTES + pace * road_km)
    ride_km = ROAD_KM_PER_KM * np.hypot(geometry.distance_matrix_km(at, places), spread[:, None])
    air_km = geometry.distance_matrix_km(places, places)
    fare = settings.fare_base + settings.fare_per_km * straight_km
    if settings.demand == "dro":
        haste = 1 / (settings.time_saving_spread * road_minutes)
        appeal = np.full(len(fare), (1 - settings.time_saving) / settings.time_saving_spread)
    else:
        haste = np.full(len(fare), settings.value_of_time / 60)
        appeal = settings.ground_cost_base + settings.ground_cost_per_km * road_km - fare + haste * road_minutes

    levels = np.array(settings.reliability_levels)
    sizes = np.array(settings.pad_sizes if settings.build is None else sorted(set(settings.build.values())) or [1])
    supports = levels[None, :] <= settings.overflow_probability ** (1 / (sizes[:, None] + 1)) + 1e-12
    if settings.build is None:
        size_allowed = ~np.isin(site_ids, settings.force_out)[:, None] & supports.any(axis=1)
        forced, wanted = np.isin(site_ids, settings.force_in), settings.vertiports
    else:
        size_allowed = np.array([settings.build.get(site, 0) for site in site_ids])[:, None] == sizes
        forced, wanted = size_allowed.any(axis=1), None
    if small := sizes[~supports.any(axis=1)].tolist() if settings.build or not supports.any() else []:
        least = np.ceil(np.log(settings.overflow_probability) / np.log(levels[0]) - 1)
        raise InputError(
            f"{small[-1]} pads are too few for the lowest reliability level, {levels[0]:g}, which needs {least:g}. "
            "Give more pads, or add a lower level to reliability_levels."
        )
    factor = sites["cost_factor"].fillna(1).to_numpy()
    market = Market(
        settings, zones["id"].tolist(), site_ids, origin, destination,
        count * settings.demand_scale / settings.operating_hours, road_minutes, fare, appeal, haste,
        ROAD_START_MINUTES + pace * ride_km, settings.ground_cost_base + settings.ground_cost_per_km * ride_km,
        settings.takeoff_minutes + 60 * air_km / aircraft.cruise_kmh,
        settings.flight_cost_base + settings.flight_cost_per_km * air_km,
        (air_km <= aircraft.range_km) & ~np.eye(len(places), dtype=bool),
        levels, sizes, factor[:, None] * (settings.vertiport_cost + settings.pad_cost * sizes), size_allowed,
        supports, forced, wanted,
    )  # fmt: skip
    least_network(market)
    return market


def least_network(market: Market) -> np.ndarray:
    """The sites of the cheapest network that meets the conditions. Raises `NoPlan` if there is none."""
    settings, forced = market.settings, int(market.forced.sum())
    cheapest = np.where(market.size_allowed, market.site_cost, np.inf).min(axis=1)
    count, available = forced if market.count is None else market.count, int(np.isfinite(cheapest).sum())
    if not forced <= count <= available:
        raise NoPlan(
            f"{count} vertiports are asked for, but {forced} must be built and {available} can be. "
            "Change the number, or the forced sites."
        )
    chosen = np.lexsort((cheapest, ~market.forced))[:count]
    cost = cheapest[chosen].sum() + settings.aircraft_cost * np.ceil(count * market.idle[0] - 1e-9)
    if settings.capital_budget is not None and cost > settings.capital_budget:
        raise NoPlan(
            f"The {count} vertiports asked for cost at least ${cost:,.0f} a day with their aircraft, and the "
            f"capital budget is ${settings.capital_budget:,.0f}. Raise it, or ask for fewer."
        )
    return chosen
