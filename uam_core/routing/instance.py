"""A city and its settings as the matrices of (14)."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
import scipy
from scipy import sparse

from uam_core.city import City, InputError, Problem, check
from uam_core.city.checks import missing, probabilities, refuse
from uam_core.city.network import Network
from uam_core.city.tables import split_list
from uam_core.routing.settings import Settings


@dataclass(frozen=True, eq=False)
class Instance:
    network: Network
    legs: sparse.csr_array
    """F: corridors by routes."""
    serves: sparse.csr_array
    """H: zones by routes. A route that no aircraft can fly and return from serves nobody."""
    balance: sparse.csr_array
    """E: vertiports by corridors."""
    load: sparse.csr_array
    """Elements by corridors: arrivals at a vertiport (K), or flights on a corridor."""
    capacity: np.ndarray
    """Scenarios by elements. A vertiport's is half its movements, since flows balance."""
    probability: np.ndarray
    weight: np.ndarray
    """By zone, its share of the objective; 0 for one that cannot be served or wants nothing."""
    size: np.ndarray
    """By zone, what its flights are divided by before they are compared."""
    most: np.ndarray
    """By zone, its demand."""


def problems(city: City) -> list[Problem]:
    """What fair routing lacks in this city, and the mistakes in the tables that it reads."""
    needs = {"vertiports": ["capacity"], "corridors": ["capacity"], "zones": [], "routes": []}
    needs |= {table: ["capacity_factor"] for table in ("weather", "local_weather") if table in city}
    found = check(city, needs) + missing(city, needs, "Fair routing")
    if "routes" in city and (city["routes"]["communities"] == "").all():
        found.append(
            city.problem("Fair routing needs the zones that each route serves.", "routes", None, "communities")
        )
    return found


def _counts(pairs: list[tuple[int, int]], shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(pairs)), tuple(np.array(pairs, int).reshape(-1, 2).T)), shape=shape)


def prepare(city: City, settings: Settings) -> Instance:
    refuse(problems(city))
    network, zones, routes, weather = Network.of(city), city["zones"], city["routes"], city["weather"]
    ports, count = len(network.vertiports), len(network.starts)
    probability = probabilities(city, "weather")
    factor = np.outer(weather["capacity_factor"] if len(weather) else [1], np.ones(ports + count))
    for scenario, element, value in city["local_weather"][["scenario", "element", "capacity_factor"]].to_numpy():
        factor[weather["scenario"].tolist().index(scenario), network.position[element]] *= value
    # Only total variation can move weight to weather that has none.
    possible = (probability > 0) | (settings.risk == "tv" and settings.delta > 0)
    capacity = (factor * network.capacity * np.repeat([0.5, 1], [ports, count]))[possible]

    is_open = (capacity > 0).all(axis=0)
    is_open = is_open[ports:] & is_open[network.starts] & is_open[network.ends]
    graph = _counts([pair for pair, ok in zip(network.corridors, is_open, strict=True) if ok], (ports, ports))
    part = scipy.sparse.csgraph.connected_components(graph, connection="strong")[1]
    is_open &= part[network.starts] == part[network.ends]
    corridor, zone = {pair: n for n, pair in enumerate(network.corridors)}, {z: n for n, z in enumerate(zones["id"])}
    used, served = [], []
    for route, (stops, communities) in enumerate(routes[["stops", "communities"]].to_numpy()):
        own = [corridor[leg] for leg in pairwise(network.position[stop] for stop in split_list(stops))]
        used += [(leg, route) for leg in own]
        served += [(zone[id_], route) for id_ in set(split_list(communities)) if is_open[own].all()]
    serves = _counts(served, (len(zones), len(routes)))
    arriving, leaving = (
        _counts(list(zip(ends, range(count), strict=True)), (ports, count)) for ends in (network.ends, network.starts)
    )

    most, size = pd.Series(np.inf, zones.index), np.ones(len(zones))
    if settings.cap_at_demand:
        most = zones["flight_demand"].fillna(zones["population"] * settings.demand_rate / 1e5)
    if settings.by_population or most.isna().any():
        refuse(missing(city, {"zones": ["population"]}, "Weighing by population, or capping at demand,"))
    if settings.by_population:
        if not zones["population"].any():
            raise InputError(
                city.problem("Nobody lives in any zone. Give their populations.", "zones", None, "population")
            )
        size = (zones["population"] / zones["population"].mean()).to_numpy()
    weight = size * (serves.sum(axis=1) > 0) * (most.to_numpy() > 0)
    return Instance(
        network, _counts(used, (count, len(routes))), serves, arriving - leaving,
        sparse.csr_array(sparse.vstack([arriving, sparse.eye_array(count)])), capacity, probability[possible],
        weight / max(weight.sum(), 1e-300), size, most.to_numpy(),
    )  # fmt: skip
