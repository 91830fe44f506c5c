"""The benchmarks of the paper's table 6: sites chosen by a simpler rule, then run under the true model."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from uam_core.city import City
from uam_core.planning.market import Market, prepare
from uam_core.planning.paths import paths_over
from uam_core.planning.result import Plan
from uam_core.planning.search import search
from uam_core.planning.settings import Settings
from uam_core.solving import NoPlan
from uam_core.solving.clock import Clock
from uam_core.solving.milp import solve_model, weighted_sum

_NEAREST_SITES, _MOST_WAYS = 3, 3000


def solve_benchmark(city: City, settings: Settings, solve: Callable[[City, Settings], Plan]) -> Plan:
    """The gap and bound are those of running the benchmark's sites, not of choosing sites."""
    clock, market, third = Clock(settings.time_limit), prepare(city, settings), settings.time_limit / 3
    true = settings.replace(sites_by="profit", time_limit=third)
    if settings.sites_by == "p-median":
        count = len(solve(city, true).vertiports) if settings.vertiports is None else settings.vertiports
        sites = p_median(market, count, third)
    else:
        best = solve(city, true).shares
        served = best[best["share"] > 0]
        mean = np.average(served["share"], weights=served["trips"]) if len(served) else 0.0
        shares = best["share"].to_numpy() if settings.sites_by == "fixed-own" else np.full(len(best), mean)
        sites = _for_fixed_demand(market, shares, Clock(third))
    others = [site for site in market.sites if site not in sites]
    plan = solve(
        city, true.replace(force_in=sites, force_out=others, vertiports=None, time_limit=max(third, clock.left))
    )
    note = f"The sites were chosen by {settings.sites_by}. The bound holds for these sites only."
    return replace(plan, settings=settings, seconds=clock.elapsed, notes=(note, *plan.notes))


def p_median(market: Market, count: int, seconds: float) -> list[str]:
    """The sites nearest, by road, to the ends of all trips."""
    zones, sites = range(len(market.zones)), np.flatnonzero(market.size_allowed.any(axis=1)).tolist()
    if not count:
        return []
    ends = sum(np.bincount(end, market.demand, len(zones)) for end in (market.origin, market.destination))
    m: Any = pyo.ConcreteModel()
    m.open = pyo.Var(sites, domain=pyo.Binary, bounds=lambda _, i: (int(market.forced[i]), 1))
    m.serves = pyo.Var(zones, sites, domain=pyo.NonNegativeReals)
    m.count = pyo.Constraint(expr=sum(m.open.values()) == count)
    m.served = pyo.Constraint(zones, rule=lambda m, z: sum(m.serves[z, i] for i in sites) == 1)
    m.if_open = pyo.Constraint(zones, sites, rule=lambda m, z, i: m.serves[z, i] <= m.open[i])
    minutes = np.reshape(ends, (-1, 1)) * market.ride_minutes
    m.minutes = pyo.Objective(expr=weighted_sum((minutes[pair], m.serves[pair]) for pair in m.serves))
    if not solve_model(m, solver=market.settings.solver, seconds=max(seconds, 1)).found:
        raise NoPlan("No p-median network was found in the time limit. Raise it.", "time_limit")
    return [market.sites[i] for i in sites if m.open[i].value > 0.5]


def _for_fixed_demand(market: Market, shares: np.ndarray, clock: Clock) -> list[str]:
    """The best sites found if service changed nothing, among each zone's nearest and the richest ways to fly."""
    ride = np.where(market.size_allowed.any(axis=1), market.ride_minutes, np.inf)
    near = np.argsort(ride, axis=1)[:, :_NEAREST_SITES]
    od = np.flatnonzero(shares * market.demand > 0)
    triples = od[:, None, None], near[market.origin[od]][:, :, None], near[market.destination[od]][:, None, :]
    od, start, end = (part.ravel() for part in np.broadcast_arrays(*triples))
    rides = market.ride_cost[market.origin[od], start] + market.ride_cost[market.destination[od], end]
    seat = market.air_cost[start, end] / market.settings.passengers_per_flight
    worth = market.flyable[start, end] * shares[od] * market.demand[od] * (market.fare[od] - rides - seat)
    kept = np.argsort(-worth)[: min(_MOST_WAYS, (worth > 0).sum())]
    paths = paths_over(market, od[kept], start[kept], end[kept], shares)
    return list(search(market, paths, clock, lambda *_: None)[0].pads)
