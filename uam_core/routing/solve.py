"""Route flights fairly."""

from dataclasses import replace

import numpy as np
import pandas as pd

from uam_core.city import City
from uam_core.city.tables import split_list
from uam_core.routing.instance import Instance, prepare
from uam_core.routing.linear import Linear
from uam_core.routing.model import Solution, fair_level, solve_conic
from uam_core.routing.result import Routing
from uam_core.routing.risk import risk_of
from uam_core.routing.settings import Settings
from uam_core.solving import highs
from uam_core.solving.clock import Clock
from uam_core.solving.matrix import Matrix
from uam_core.solving.result import relative_gap, status_for


def solve(city: City, settings: Settings | None = None) -> Routing:
    """The α-fair routing whose risk of overload is within ε. Raises `InputError` for bad input."""
    settings = Settings.for_city(city, settings)
    clock, instance, alpha = Clock(settings.time_limit), prepare(city, settings), settings.alpha
    network, counts = instance.network, instance.weight > 0
    solution, most = (
        Solution(
            np.zeros(instance.legs.shape[0]), np.zeros(instance.legs.shape[1]), 0, np.zeros(len(network.capacity))
        ),
        0.0,
    )
    if counts.any():
        linear = Linear(instance, settings, clock)
        most = linear.most_service()
        solution = _optimise(instance, settings, linear, most, clock)
    flights, payload = _feasible(instance, settings, solution)
    served = np.minimum(instance.serves @ payload, instance.most)
    level = fair_level(served[counts] / instance.size[counts], instance.weight[counts], alpha) if counts.any() else 0.0
    bound, people = max(level, solution.bound), instance.size[counts].sum()
    gap, names, zones = relative_gap(level, bound), city.names("vertiports"), city["zones"]
    stops = [" → ".join(names[stop] for stop in split_list(cell)) for cell in city["routes"]["stops"]]
    elements = pd.DataFrame({"element": network.elements, "name": network.labels, "gain": solution.gain.round(7)})
    return Routing(
        settings=settings,
        status="within_gap"
        if status_for(gap, settings.gap) == "time_limit" and clock.left
        else status_for(gap, settings.gap),
        objective=_utility(level, people, alpha),
        bound=_utility(bound, people, alpha),
        gap=gap,
        zones=zones[["id", "population", "income"]].assign(
            name=list(city.names("zones").values()), served=served, reachable=instance.serves.sum(axis=1) > 0
        ),
        routes=city["routes"][["id"]].assign(stops=stops, flow=payload),
        corridors=city["corridors"][["from", "to"]].assign(
            name=network.labels[len(names) :], flights=flights, payload=instance.legs @ payload
        ),
        elements=elements.sort_values("gain", ascending=False, kind="stable", ignore_index=True),
        fair_level=level,
        risk=risk_of(instance, flights, settings),
        most_total=most * people,
        seconds=clock.elapsed,
    )


def _optimise(instance: Instance, settings: Settings, linear: Linear, most: float, clock: Clock) -> Solution:
    alpha = settings.alpha
    if 0 < alpha < np.inf and (solution := solve_conic(instance, settings, clock.left)):
        return solution
    solution = linear.solve(most_first=alpha < 1)
    if alpha in (0, np.inf):
        return solution
    # An α too near an end for the cones gets that end's answer, with a bound that holds all the same.
    with np.errstate(over="ignore", divide="ignore"):
        spread = (
            np.power(instance.weight[instance.weight > 0].min(), -1 / np.float64(alpha - 1)) if alpha > 1 else np.inf
        )
    return replace(solution, bound=min(most, solution.bound * spread))


def _feasible(instance: Instance, settings: Settings, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """The fewest balanced flights that carry the payload, checked against (4), (5) and (13) outside the model."""
    payload, m = np.where(solution.payload > 1e-7 * solution.payload.max(), solution.payload, 0), Matrix()
    carried, slack = instance.legs @ payload, 1e-7 * solution.flights.max()
    room = np.where(solution.flights > 1e-2 * slack, np.maximum(carried, solution.flights) + slack, carried)
    columns = m.columns(len(carried), cost=1, lower=carried, upper=room)
    m.add(m.rows(instance.balance.shape[0], 0, 0), columns, instance.balance)
    lp = m.load()
    lp.run()
    flights = np.array(lp.getSolution().col_value) if highs.is_optimal(lp) else np.maximum(carried, solution.flights)
    # Rounding may leave the risk a hair over its limit. Scaling down keeps the other constraints.
    for shrink in (0, *(10 ** (power / 2) for power in range(-18, -7))):
        if risk_of(instance, flights * (1 - shrink), settings) <= settings.epsilon + 1e-12:
            if np.abs(instance.balance @ flights).max() <= 1e-5 * max(1, flights.max()):
                return flights * (1 - shrink), payload * (1 - shrink)
            break
    raise RuntimeError("The solver's routing failed the check of its balance or its risk.")


def _utility(level: float, people: float, alpha: float) -> float:
    """Σψ of a routing with this fair level."""
    if np.isinf(alpha) or not people:
        return level
    with np.errstate(over="ignore", divide="ignore"):
        return float(people * (np.log(level) if alpha == 1 else np.float64(level) ** (1 - alpha) / (1 - alpha)))
