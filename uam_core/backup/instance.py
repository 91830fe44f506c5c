"""A city and its settings as the arrays that backup design works on."""

from dataclasses import dataclass

import numpy as np

from uam_core.backup.settings import Settings
from uam_core.city import City, InputError, Problem, check, geometry
from uam_core.city.checks import missing, refuse
from uam_core.city.network import Network
from uam_core.solving import throughput
from uam_core.solving.fields import refuse_unknown

_READS = ("vertiports", "corridors", "sites", "backup_links", "backup_sizes", "od_pairs", "disruptions")
_SHARES_LEFT = (0, 0.25, 0.5, 0.75)
_SHARE_PROBABILITIES = (0.05, 0.1, 0.15, 0.7)


@dataclass(frozen=True, eq=False)
class Scenarios:
    """One entry for each element and level of disruption."""

    element: np.ndarray
    capacity_left: np.ndarray
    probability: np.ndarray
    given_element: np.ndarray
    """The probability of this level, given that the element is disrupted."""


@dataclass(frozen=True, eq=False)
class Instance:
    network: Network
    pairs: list[tuple[int, int]]
    sites: list[str]
    sizes: list[dict[float, float]]
    """For each site, the cost of each capacity."""
    relief: np.ndarray
    """Elements by sites: the capacity that an element gains for each unit built at a site.

    1 for a linked vertiport; ½ for a corridor, since a flight through a site both lands and takes off.
    """
    scenarios: Scenarios
    restore_only: bool

    @property
    def detours(self) -> np.ndarray:
        """Corridors by sites: whether the site is a way round."""
        return self.relief[len(self.network.vertiports) :] > 0

    def backed_capacity(self, element: np.ndarray, left: np.ndarray, built: np.ndarray) -> np.ndarray:
        """The capacity of disrupted elements when each site has the capacity in `built`."""
        capacity = left + (self.relief @ built)[element]
        return np.minimum(capacity, self.network.capacity[element]) if self.restore_only else capacity

    def cost(self, built: np.ndarray) -> float:
        return float(sum(self.sizes[site][built[site]] for site in np.flatnonzero(built)))


def problems(city: City) -> list[Problem]:
    """What backup design lacks in this city, and the mistakes in the tables that it reads."""
    needs = {**throughput.NEEDS, "sites": []}
    if "backup_links" not in city:
        needs |= {"vertiports": ["capacity", "lat", "lon"], "sites": ["lat", "lon"]}
    if "disruptions" in city:
        needs["disruptions"] = ["probability"]
    return check(city, _READS) + missing(city, needs, "Backup design")


def prepare(city: City, settings: Settings) -> Instance:
    refuse(problems(city))
    network = Network.of(city)
    sites = city["sites"]["id"].tolist()
    refuse_unknown(settings, ("force_in", "force_out", "build"), sites, "sites")
    return Instance(
        network,
        throughput.od_pairs(city, network),
        sites,
        site_sizes(city, settings),
        _relief(city, network, settings),
        _scenarios(city, network, settings.disruption_probability),
        settings.restore_only,
    )


def site_sizes(city: City, settings: Settings) -> list[dict[float, float]]:
    """For each site, the cost of each capacity."""
    own: dict[str, dict[float, float]] = {}
    table = city["backup_sizes"]
    for site, capacity, cost in zip(table["site"], table["capacity"], table["cost"], strict=True):
        offered = own.setdefault(site, {})
        if capacity > 0:
            offered[capacity] = cost
    return [own.get(site, settings.sizes) for site in city["sites"]["id"].tolist()]


def _relief(city: City, network: Network, settings: Settings) -> np.ndarray:
    sites = city["sites"]
    linked = np.zeros((len(network.vertiports), len(sites)), bool)
    if "backup_links" in city:
        links, position = city["backup_links"], {site: i for i, site in enumerate(sites["id"].tolist())}
        linked[[network.position[v] for v in links["vertiport"]], [position[s] for s in links["site"]]] = True
    else:
        ports = geometry.points(city["vertiports"])
        to_site = geometry.distance_matrix_km(ports, geometry.points(sites))
        length = geometry.distance_km(ports[network.starts], ports[network.ends])[:, None]
        around = to_site[network.starts] + to_site[network.ends]
        detours = (around >= settings.min_detour_ratio * length) & (around <= settings.max_detour_ratio * length)
        np.logical_or.at(linked, network.starts, detours)
        np.logical_or.at(linked, network.ends, detours)
        if settings.strict_detours:
            return np.vstack([linked * 1.0, detours * 0.5])
    return np.vstack([linked * 1.0, (linked[network.starts] & linked[network.ends]) * 0.5])


def _scenarios(city: City, network: Network, chance: float | None) -> Scenarios:
    count = len(network.capacity)
    if "disruptions" in city:
        table = city["disruptions"]
        element = np.array([network.position[name] for name in table["element"]])
        left, weight = table["capacity"].to_numpy(), table["probability"].to_numpy()
    else:
        element = np.repeat(np.arange(count), len(_SHARES_LEFT))
        left = np.outer(network.capacity, _SHARES_LEFT).ravel()
        weight = np.tile(_SHARE_PROBABILITIES, count) / count
    total = weight.sum()
    if chance is None and total > 1 + 1e-6:
        message = (
            f"These add up to {total:.6g}, but one element fails at a time, so the sum is at most 1. "
            "Lower them, or set disruption_probability to use them as weights."
        )
        raise InputError(city.problem(message, "disruptions", None, "probability"))
    if chance and total == 0:
        message = "These are all 0, so disruption_probability has nothing to scale. Give one a probability."
        raise InputError(city.problem(message, "disruptions", None, "probability"))
    of_element = np.bincount(element, weight, count)[element]
    given_element = np.divide(weight, of_element, out=np.zeros(len(weight)), where=of_element > 0)
    return Scenarios(element, left, weight if chance is None or total == 0 else weight * chance / total, given_element)
