"""A city and its settings as the arrays of (1) and (2), with aircraft counted, not named.

A *choice* is a row of the fleet on a route. A *stream* is the choices that share an operator, a route and delay
costs. A *pattern* is one way for a stream's aircraft to be delayed. A *market* is an operator's O-D pair.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement, pairwise
from math import comb

import numpy as np
import pandas as pd
from scipy import sparse

from uam_core.allocation.settings import Settings
from uam_core.city import City, InputError, Problem, check
from uam_core.city.checks import missing, probabilities, refuse
from uam_core.city.network import Network
from uam_core.city.tables import split_list
from uam_core.solving.aircraft import flight_minutes, time_problems
from uam_core.solving.fields import refuse_unknown

MOST_PATTERNS, MOST_SLOTS = 300_000, 20_000_000
_COSTS = ("flight_cost", "relocation_cost", "ground_delay_cost", "air_delay_cost")


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    probability: float
    demand: np.ndarray
    """By market."""
    capacity: np.ndarray
    """Vertiports by periods, from period 1."""


@dataclass(frozen=True, eq=False)
class Instance:
    settings: Settings
    network: Network
    operators: list[str]
    aircraft: np.ndarray
    """By operator."""
    fleet: pd.DataFrame
    choices: pd.DataFrame
    """fleet (its row), route, market, stream, operator, seats, flying, relocation."""
    markets: pd.DataFrame
    """operator, origin, destination, penalty."""
    patterns: pd.DataFrame
    """stream, operator, ground, air, ground_cost, air_cost, cost."""
    passes: sparse.csc_array
    """Slots (a vertiport in a period) by patterns."""
    scenarios: list[Scenario]


def problems(city: City) -> list[Problem]:
    """What fair allocation lacks in this city, and the mistakes in the tables that it reads."""
    needs = {"vertiports": [], "corridors": [], "routes": [], "fleet": ["seats", "count"], "passengers": ["passengers"]}
    needs |= {"airspace": ["capacity"]} if "airspace" in city else {}
    found = [p for p in check(city, [*needs, "scenarios", "operating_costs"]) if p.column != "communities"]
    found += missing(city, needs, "Fair allocation") or time_problems(city, "Fair allocation")
    operators = city["fleet"].query("count > 0")["operator"]
    for table in ("passengers", "operating_costs") if len(operators) or "fleet" in city else ():
        named = city[table]["operator"]
        for row in named[~named.isin(operators) & (named != "")].drop_duplicates().index[:10]:
            found.append(city.problem(f"{named[row]!r} has no aircraft. Add some to fleet.", table, row, "operator"))
    return found


def _price(
    rules: list[dict], default: float, name: str, operator: str, seats: float | None, routes: list[str]
) -> float:
    """The most specific row of operating_costs that gives this cost: by route, then by seats, then by operator."""
    for rule in rules:
        fits = rule["operator"] in ("", operator) and rule["route"] in ("", *routes)
        if fits and (np.isnan(rule["seats"]) or rule["seats"] == seats) and not np.isnan(rule[name]):
            return float(rule[name])
    return default


def prepare(city: City, settings: Settings) -> Instance:
    refuse(problems(city))
    network, fleet = Network.of(city), city["fleet"].query("count > 0").reset_index(drop=True)
    refuse_unknown(settings, ["hotspots"], network.vertiports, "vertiports")
    operators, rules = fleet["operator"].unique().tolist(), city["operating_costs"].to_dict("records")
    rules.sort(key=lambda rule: (rule["route"] == "", np.isnan(rule["seats"]), rule["operator"] == ""))
    periods = np.maximum(1, np.ceil(flight_minutes(city)[0] / settings.period_minutes - 1e-9)).astype(int)
    leg, routes = (
        dict(zip(network.corridors, periods.tolist(), strict=True)),
        dict[tuple[str, str], dict[str, list[int]]](),
    )
    for id_, stops in zip(city["routes"]["id"], map(split_list, city["routes"]["stops"]), strict=True):
        routes.setdefault((stops[0], stops[-1]), {})[id_] = [network.position[stop] for stop in stops]

    markets = city["passengers"][["operator", "origin", "destination"]].drop_duplicates(ignore_index=True)
    choices, penalties, streams = [], [], dict[tuple[int, str, float, float], list[int]]()
    for market, (operator, origin, destination) in enumerate(markets.to_numpy()):
        own, number = routes.get((origin, destination), {}), operators.index(operator)
        penalties.append(_price(rules, settings.unserved_cost, "unserved_cost", operator, None, list(own)))
        for row, seats, base in fleet.loc[fleet["operator"] == operator, ["seats", "base"]].itertuples():
            for route, at in own.items():
                flying, moving, *waiting = (
                    _price(rules, getattr(settings, c), c, operator, seats, [route]) for c in _COSTS
                )
                key = number, route, waiting[0], waiting[1]
                streams.setdefault(key, at)
                flying *= sum(map(leg.__getitem__, pairwise(at)))
                choices.append((row, route, market, key, number, seats, flying, moving * (base != origin)))
    table = pd.DataFrame(
        choices, columns=["fleet", "route", "market", "stream", "operator", "seats", "flying", "relocation"]
    )
    numbers = {key: number for number, key in enumerate(streams)}
    table["stream"] = [numbers[key] for key in table["stream"]]
    table = table.astype(
        {
            "fleet": int,
            "market": int,
            "stream": int,
            "operator": int,
            "seats": float,
            "flying": float,
            "relocation": float,
        }
    )
    markets = markets.assign(operator=markets["operator"].map(operators.index), penalty=penalties)
    patterns, passes, horizon = _patterns(streams, leg, len(network.vertiports), settings)
    aircraft = fleet.groupby("operator", sort=False)["count"].sum().to_numpy()
    scenarios = _scenarios(
        city, settings, network, markets.assign(operator=np.array(operators)[markets["operator"]]), horizon
    )
    return Instance(settings, network, operators, aircraft, fleet, table, markets, patterns, passes, scenarios)


def _patterns(
    streams: dict[tuple[int, str, float, float], list[int]],
    leg: dict[tuple[int, int], int],
    ports: int,
    settings: Settings,
) -> tuple[pd.DataFrame, sparse.csc_array, int]:
    in_air = min(settings.max_air_delay, settings.max_delay)
    if sum(comb(len(at) - 1 + in_air, in_air) for at in streams.values()) * (settings.max_delay + 1) > MOST_PATTERNS:
        raise InputError("There are too many ways to delay these flights. Lower max_air_delay or max_delay.")
    rows, entries = list[tuple](), []
    for stream, ((operator, _, on_ground, aloft), at) in enumerate(streams.items()):
        due = np.cumsum([0, *map(leg.__getitem__, pairwise(at))]).tolist()
        # The airborne delay so far, at each stop after the first.
        for late in combinations_with_replacement(range(in_air + 1), len(at) - 1):
            latest = (
                settings.max_delay
                if settings.periods is None
                else min(settings.max_delay, settings.periods - 1 - due[-1])
            )
            for ground in range(latest - late[-1] + 1):
                entries += [
                    (stop, when + ground + more, len(rows))
                    for stop, when, more in zip(at, due, (0, *late), strict=True)
                ]
                rows.append((stream, operator, ground, late[-1], on_ground * ground, aloft * late[-1]))
    stop, period, pattern = np.array(entries, int).reshape(-1, 3).T
    horizon = int(period.max(initial=0)) + 1
    table = pd.DataFrame(rows, columns=["stream", "operator", "ground", "air", "ground_cost", "air_cost"], dtype=float)
    table = table.astype({"stream": int, "operator": int}).assign(cost=table["ground_cost"] + table["air_cost"])
    return (
        table,
        sparse.csc_array((np.ones(len(stop)), (stop * horizon + period, pattern)), shape=(ports * horizon, len(rows))),
        horizon,
    )


def _scenarios(city: City, settings: Settings, network: Network, markets: pd.DataFrame, horizon: int) -> list[Scenario]:
    passengers, airspace, given = city["passengers"], city["airspace"], city["scenarios"]["scenario"].tolist()
    names = list(dict.fromkeys([*given, *passengers["scenario"], *airspace["scenario"]]))
    if given and len(names) > len(given):
        raise InputError(city.problem(f"{names[len(given)]!r} is missing. Add it with its probability.", "scenarios"))
    if len(names) * len(network.vertiports) * horizon > MOST_SLOTS:
        raise InputError("There are too many scenarios and periods. Lengthen period_minutes, or use fewer scenarios.")
    chance = probabilities(city, "scenarios") if given else np.full(len(names), 1 / len(names))
    key, index = ["operator", "origin", "destination"], pd.Index(names)
    demand = np.zeros((len(names), len(markets)))
    market = pd.MultiIndex.from_frame(markets[key]).get_indexer(pd.MultiIndex.from_frame(passengers[key]))
    demand[index.get_indexer(passengers["scenario"]), market] = passengers["passengers"]
    capacity = np.full((len(names), len(network.vertiports), horizon), np.inf)
    for rows in (airspace[airspace["period"].isna()], airspace[airspace["period"] <= horizon]):
        where = index.get_indexer(rows["scenario"]), pd.Index(network.vertiports).get_indexer(rows["vertiport"])
        if rows["period"].isna().all():
            capacity[where] = rows[["capacity"]]
        else:
            capacity[*where, rows["period"].astype(int) - 1] = rows["capacity"]
    capacity[:, [network.position[id_] for id_ in settings.hotspots]] += settings.extra_capacity
    return [Scenario(*parts) for parts in zip(names, chance.tolist(), demand, capacity, strict=True) if parts[1] > 0]
