"""Routes through the corridors: the shortest, and a generated set with alternatives."""

from itertools import islice

import numpy as np
import scipy
from scipy import sparse

from uam_core.city import edits, geometry
from uam_core.city.checks import check, missing, refuse
from uam_core.city.city import City
from uam_core.city.network import Network
from uam_core.city.problems import InputError
from uam_core.city.tables import LIST_SEPARATOR, split_list

_LONGEST_ALTERNATIVE = 1.6


def _graph(city: City, network: Network) -> sparse.csr_array:
    """Corridors by their given times, or else their lengths, or else by count."""
    options = (city["corridors"]["min_minutes"].to_numpy(), geometry.corridor_km(city), np.ones(len(network.starts)))
    length = next(option for option in options if not np.isnan(option).any())
    ends, count = (network.starts.astype(np.int32), network.ends.astype(np.int32)), len(network.vertiports)
    return sparse.csr_array((np.maximum(length, 1e-6), ends), shape=(count, count))


def _stops(before: np.ndarray, end: int) -> list[int]:
    stops = [end]
    while before[stops[-1]] >= 0:
        stops.append(int(before[stops[-1]]))
    return stops[::-1]


def shortest(city: City, pairs: list[tuple[str, str]]) -> dict[tuple[str, str], list[str]]:
    """The stops of the shortest route for each pair that has one."""
    network = Network.of(city)
    before = scipy.sparse.csgraph.dijkstra(_graph(city, network), return_predecessors=True)[1] if pairs else []
    found = {(a, b): _stops(before[network.position[a]], network.position[b]) for a, b in pairs}
    return {pair: [network.vertiports[stop] for stop in stops] for pair, stops in found.items() if len(stops) > 1}


def generate_routes(city: City, count: int = 0, most_legs: int = 5, seed: int = 0) -> City:
    """Add up to `count` made-up routes (default: five a vertiport), with the zones that they serve.

    Each vertiport in turn is paired with another, and the pair gets up to three of its shortest routes each way.
    """
    refuse(check(city, ["vertiports", "corridors"]) + missing(city, {"corridors": []}, "Making routes"))
    network, rng = Network.of(city), np.random.default_rng(seed)
    graph, ports = _graph(city, network), len(network.vertiports)
    count, known = count or 5 * ports, set(city["routes"]["stops"])
    legs = scipy.sparse.csgraph.dijkstra(graph, unweighted=True)
    partners = [iter(rng.permutation(np.flatnonzero((row > 0) & (row <= most_legs))).tolist()) for row in legs]
    made: dict[str, None] = {}
    for turn in range(ports**2):
        if len(made) >= count:
            break
        a = turn % ports
        b = next(partners[a], None)
        for start, end in () if b is None else ((a, b), (b, a)):
            lengths, before = scipy.sparse.csgraph.yen(graph, start, end, 3, return_predecessors=True)
            for length, stops in zip(lengths, (_stops(row, end) for row in before), strict=True):
                text = LIST_SEPARATOR.join(network.vertiports[stop] for stop in stops)
                if len(stops) <= most_legs + 1 and length <= _LONGEST_ALTERNATIVE * lengths[0] and text not in known:
                    made[text] = None
    if not made:
        raise InputError("Every short route through these corridors is in the city already.")
    texts = list(made)[:count]
    ids = list(islice(edits.new_ids("routes", city["routes"]["id"]), len(texts)))
    city = edits.append(city, "routes", {"id": ids, "stops": texts})
    return serve_zones(city) if "zones" in city and not _unplaced(city) else city


def _unplaced(city: City) -> list:
    return missing(city, {"vertiports": ["lat", "lon"], "zones": ["lat", "lon"]}, "Matching zones to routes")


def serve_zones(city: City) -> City:
    """Give each route with no communities the zones whose nearest vertiport is one of its ends."""
    refuse(check(city, ["vertiports", "zones"]) + _unplaced(city))
    routes, zones, ports = city["routes"], city["zones"], city["vertiports"]
    nearest = ports["id"].to_numpy()[geometry.distance_matrix_km(*map(geometry.points, (zones, ports))).argmin(axis=1)]
    served = [
        given or LIST_SEPARATOR.join(zones["id"][np.isin(nearest, split_list(stops)[:1] + split_list(stops)[-1:])])
        for stops, given in zip(routes["stops"], routes["communities"], strict=True)
    ]
    return city.with_tables(routes=routes.assign(communities=served))
