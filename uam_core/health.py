"""How sound a city is: its mistakes, its weak points, and which analyses it is ready for."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import sparse

from uam_core.analyses import ANALYSES
from uam_core.city import City, InputError, Problem, check, geometry
from uam_core.city.checks import missing
from uam_core.city.network import Network
from uam_core.city.problems import errors
from uam_core.solving import throughput
from uam_core.solving.aircraft import Aircraft


@dataclass(frozen=True)
class Health:
    problems: list[Problem]
    """Errors in the tables and settings, then warnings."""
    cut_off: list[str]
    """Vertiports that cannot both reach and be reached from the largest part of the network."""
    too_long: list[tuple[str, str]]
    """Corridors beyond the aircraft's range."""
    needs: dict[str, list[Problem]]
    """By analysis, what it still needs."""


@dataclass(frozen=True)
class Bottlenecks:
    throughput: float
    gains: dict[str, float]
    """For each element that is full in every best flow, what one more unit of its capacity adds."""


def settings_problems(city: City) -> list[Problem]:
    problems, known = [], [*ANALYSES, Aircraft.section, "map"]
    for section in city.settings:
        try:
            if section in ANALYSES:
                ANALYSES[section].package.Settings.for_city(city)
            elif section == Aircraft.section:
                Aircraft.for_city(city)
            elif section not in known:
                message = f"Nothing reads {section!r}. The sections are: {', '.join(known)}."
                problems.append(Problem(message, file="city.toml", severity="warning"))
        except InputError as error:
            problems += error.problems
    return problems


def aircraft_of(city: City) -> Aircraft:
    """The city's aircraft, or the usual one while its settings are wrong."""
    try:
        return Aircraft.for_city(city)
    except InputError:
        return Aircraft()


def examine(city: City) -> Health:
    problems = check(city) + settings_problems(city)
    ports, corridors, range_km = city["vertiports"], city["corridors"], aircraft_of(city).range_km
    cut_off = _cut_off(city)
    for position in cut_off:
        message = f"{ports['id'][position]} is cut off from the main network in at least one direction. Join it."
        problems.append(city.problem(message, "vertiports", position, severity="warning"))
    km = geometry.corridor_km(city)
    too_long = np.flatnonzero(km > range_km).tolist()
    for position in too_long:
        message = f"This corridor is {km[position]:.0f} km, beyond the range of {range_km:g} km. Add a stop."
        problems.append(city.problem(message, "corridors", position, severity="warning"))
    return Health(
        sorted(problems, key=lambda problem: problem.severity),
        ports["id"][cut_off].tolist(),
        [(corridors["from"][position], corridors["to"][position]) for position in too_long],
        {name: errors(analysis.package.problems(city)) for name, analysis in ANALYSES.items()},
    )


def _cut_off(city: City) -> list[int]:
    position = {id_: number for number, id_ in enumerate(city["vertiports"]["id"].tolist())}
    count, corridors = len(city["vertiports"]), city["corridors"]
    if count < 2:
        return []
    ends = zip(corridors["from"].tolist(), corridors["to"].tolist(), strict=True)
    known = np.array([(position[a], position[b]) for a, b in ends if a in position and b in position], int)
    graph = sparse.coo_array((np.ones(len(known)), tuple(known.reshape(-1, 2).T)), shape=(count, count))
    part = scipy.sparse.csgraph.connected_components(graph, connection="strong")[1]
    sizes = np.bincount(part)
    return np.flatnonzero((part != sizes.argmax()) | (sizes[part] == 1)).tolist()


def throughput_problems(city: City) -> list[Problem]:
    return check(city, ["vertiports", "corridors", "od_pairs"]) + missing(city, throughput.NEEDS, "Throughput")


def bottlenecks(city: City) -> Bottlenecks:
    """Normal throughput and what limits it. The city must have no `throughput_problems`."""
    network = Network.of(city)
    lp = throughput.Throughput(network, throughput.od_pairs(city, network))
    gains = {}
    for number, (element, capacity) in enumerate(zip(network.elements, network.capacity.tolist(), strict=True)):
        less = lp.nominal - lp.value(number, capacity * 0.999)
        if less > 1e-7 * capacity or not capacity:
            gain = round(lp.value(number, capacity + 1) - lp.nominal, 6)
            if capacity or gain:
                gains[element] = gain
    return Bottlenecks(lp.nominal, gains)
