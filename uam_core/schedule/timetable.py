"""A city's flights, pads and alternates, on an exact time line.

Times are whole ticks, so that 0.1 + 0.2 decides nothing, and doubled: an even *position* is an instant, and the
odd one after it is the open stretch up to the next. The closed interval [a, b] is the span from a to b + 1.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from uam_core.city import City, Problem, check, geometry, routes
from uam_core.city.checks import MOST_OF_A_KIND, missing, refuse
from uam_core.city.network import Network
from uam_core.city.tables import split_list
from uam_core.schedule.settings import Settings
from uam_core.solving.aircraft import flight_minutes, time_problems
from uam_core.solving.fields import refuse_unknown

_TICKS_A_MINUTE = 6_000_000  # Whole seconds and millionths of a minute are both exact.
_LATEST_MINUTE = 1e9
UNLIMITED = 2**30


def position(minutes: Any) -> Any:
    return 2 * np.round(np.asarray(minutes, float) * _TICKS_A_MINUTE).astype(np.int64)


def minutes(positions: Any) -> Any:
    """An open stretch counts as the instant before it."""
    return np.asarray(positions) // 2 / _TICKS_A_MINUTE


@dataclass(frozen=True, eq=False)
class Route:
    """Entry l of each array is for the l-th stop, counted from the departure; stop 0 holds no pad."""

    stops: list[int]
    corridors: list[int]
    """The corridor that leads to each stop after the first."""
    earliest: np.ndarray
    """Arrival (1)."""
    latest: np.ndarray
    """Arrival (2)."""
    dwell: np.ndarray
    flights: np.ndarray

    def holds(self, first_stop: int = 1) -> list[tuple[int, int, int]]:
        """The spans in which it may be on a pad, as (place, from, to). One aircraft holds one pad at a time."""
        spans: list[tuple[int, int, int]] = []
        for stop in range(first_stop, len(self.stops)):
            start, end = int(self.earliest[stop]), int(self.latest[stop] + self.dwell[stop]) + 1
            before = max((e for place, _, e in spans if place == self.stops[stop]), default=start)
            spans.append((self.stops[stop], max(start, before), end))
        return [span for span in spans if span[1] < span[2]]


@dataclass(frozen=True, eq=False)
class Timetable:
    """*Places* are the vertiports, then the adopted backups."""

    ids: list[str]
    names: list[str]
    vertiports: int
    pads: np.ndarray
    alternates: list[frozenset[int]]
    """By corridor."""
    routes: list[Route]
    flights: list[str]
    departure: np.ndarray

    @cached_property
    def holds(self) -> np.ndarray:
        """Every flight's spans on a pad with nothing closed, as rows of (place, from, to, flight)."""
        return self.spread([(route, route.holds()) for route in self.routes], times=(1, 2), width=3)

    def spread(self, patterns: list[tuple[Route, list[Any]]], times: tuple[int, ...], width: int) -> np.ndarray:
        """Repeat each route's rows for its flights, adding the departure to the columns in `times`."""
        parts = [np.zeros((0, width + 1), np.int64)]
        for route, rows in patterns:
            if rows:
                flights = np.repeat(route.flights, len(rows))
                part = np.column_stack([np.tile(np.array(rows, np.int64), (len(route.flights), 1)), flights])
                part[:, times] += self.departure[flights, None]
                parts.append(part)
        return np.vstack(parts)


def problems(city: City, *, with_flights: bool = True) -> list[Problem]:
    """What the verifier lacks in this city, and the mistakes in the tables that it reads."""
    needs = {"vertiports": [], "corridors": [], **({"flights": ["departure"]} if with_flights else {})}
    found = check(city, [*needs, "sites"]) + [p for p in check(city, ["routes"]) if p.column != "communities"]
    found += missing(city, needs, "The verifier") or time_problems(city, "The verifier")
    for table, column in (
        ("flights", "departure"),
        ("corridors", "min_minutes"),
        ("corridors", "max_minutes"),
        ("vertiports", "dwell_minutes"),
    ):
        for row in np.flatnonzero(city[table][column] > _LATEST_MINUTE / 100)[:1]:
            found.append(city.problem("This is over 19 years. Give it in minutes.", table, int(row), column))
    return found


def _stops_of_flights(city: City) -> list[tuple[str, ...]]:
    flights = city["flights"]
    stops = {
        id_: tuple(split_list(cell)) for id_, cell in zip(city["routes"]["id"], city["routes"]["stops"], strict=True)
    }
    rows = list(zip(*(flights[name].tolist() for name in ("route", "origin", "destination")), strict=True))
    found = routes.shortest(city, list({(a, b) for route, a, b in rows if not route}))
    lost = [row for row, (route, a, b) in enumerate(rows) if not route and (a, b) not in found]
    message = "No corridors lead here from the flight's origin. Add them, or give the flight a route."
    refuse(city.problem(message, "flights", row, "destination") for row in lost[:MOST_OF_A_KIND])
    return [stops[route] if route else tuple(found[a, b]) for route, a, b in rows]


def prepare(city: City, settings: Settings) -> Timetable:
    refuse(problems(city))
    network, ports = Network.of(city), city["vertiports"]
    refuse_unknown(settings, ["close"], network.vertiports, "vertiports")
    fastest, slowest = map(position, flight_minutes(city))
    slowest = fastest + 2 * np.round((slowest - fastest) // 2 * settings.uncertainty).astype(np.int64)
    dwell, corridor = (
        position(ports["dwell_minutes"].fillna(settings.dwell)),
        {c: n for n, c in enumerate(network.corridors)},
    )
    by_stops: dict[tuple[str, ...], list[int]] = {}
    for flight, stops in enumerate(_stops_of_flights(city)):
        by_stops.setdefault(stops, []).append(flight)
    flown = []
    for ids, flights in by_stops.items():
        at = [network.position[id_] for id_ in ids]
        legs, waits = [corridor[leg] for leg in pairwise(at)], np.append(0, dwell[at[1:]])
        earliest, latest = (np.append(0, np.cumsum(times[legs] + waits[:-1])) for times in (fastest, slowest))
        flown.append(Route(at, legs, earliest, latest, waits, np.array(flights)))

    backups = city["sites"].query("backup_capacity > 0")
    pads = (ports["pads"] + settings.spare_pads).fillna(UNLIMITED)
    pads = np.concatenate([pads, np.ceil(backups["backup_capacity"] / settings.backup_pad_capacity - 1e-9)])
    site_names = city.names("sites")
    return Timetable(
        [*network.vertiports, *backups["id"]],
        [*network.names, *(f"the backup at {site_names[s]}" for s in backups["id"])],
        len(ports),
        pads.clip(max=UNLIMITED).astype(np.int64),
        _alternates(city, network, backups, settings.reserve_km),
        flown,
        city["flights"]["id"].tolist(),
        position(city["flights"]["departure"]),
    )


def _alternates(city: City, network: Network, backups: Any, reserve_km: float) -> list[frozenset[int]]:
    """A flight can reach its destination with its reserve left, so from anywhere on the way it can reach these."""
    ports, count = geometry.points(city["vertiports"]), len(network.vertiports)
    near = (geometry.distance_matrix_km(ports, np.vstack([ports, geometry.points(backups)])) <= reserve_km) & (
        reserve_km > 0
    )
    place = {site: count + number for number, site in enumerate(backups["id"])}
    for port, site in city["backup_links"][["vertiport", "site"]].to_numpy():
        if site in place and port in network.position:
            near[network.position[port], place[site]] = True
    found = []
    for (start, end), cell in zip(network.corridors, city["corridors"]["alternates"].tolist(), strict=True):
        given = [network.position[id_] for id_ in split_list(cell)]
        within = [place for place in np.flatnonzero(near[end]).tolist() if place >= count or not given]
        found.append(frozenset([start, *given, *within]))
    return found
