"""Fair routing written plainly: the feasible set as one LP, and the paper's Frank-Wolfe steps over it."""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.optimize import linprog, minimize_scalar
from scipy.special import logsumexp

from uam_core import City
from uam_core.routing import Settings


def risk(overload: np.ndarray, p: np.ndarray, settings: Settings) -> float:
    """(12), as an LP over q; for EVaR, by its one-dimensional dual."""
    n, delta = len(p), settings.delta
    if settings.risk == "cvar":
        return float(-linprog(-overload, A_eq=np.ones((1, n)), b_eq=[1], bounds=[(0, q / (1 - delta)) for q in p]).fun)
    if settings.risk == "tv":
        eye, zero, one = np.eye(n), np.zeros((1, n)), np.ones((1, n))
        rows = np.block([[eye, -eye], [-eye, -eye], [zero, one]])
        return float(-linprog([*-overload, *zero[0]], rows, [*p, *-p, 2 * delta], np.hstack([one, zero]), [1]).fun)

    def dual(power: float) -> float:
        return float((logsumexp(overload * np.exp(power), b=p) - np.log(1 - delta)) / np.exp(power))

    return min(float(overload.max()), minimize_scalar(dual, bounds=(-12, 25), options={"xatol": 1e-12}).fun)


class Plain:
    """For weather that scales everything alike, where the risk limit comes to one multiple of the capacities."""

    def __init__(self, city: City, settings: Settings) -> None:
        ports, zones = city["vertiports"]["id"].tolist(), city["zones"]["id"].tolist()
        links = [tuple(row) for row in city["corridors"][["from", "to"]].to_numpy()]
        legs, self.serves = np.zeros((len(links), len(city["routes"]))), np.zeros((len(zones), len(city["routes"])))
        for route, (stops, communities) in enumerate(city["routes"][["stops", "communities"]].to_numpy()):
            for leg in pairwise(stops.split("|")):
                legs[links.index(leg), route] += 1
            self.serves[[zones.index(zone) for zone in communities.split("|") if zone], route] = 1
        incidence = np.array([[(b == port) - (a == port) for a, b in links] for port in ports])
        p, factor = city["weather"][["probability", "capacity_factor"]].to_numpy().T
        low, high = 0.0, 200.0
        for _ in range(45):
            middle = (low + high) / 2
            is_safe = risk(np.maximum(0, middle / factor - 1), p, settings) <= settings.epsilon + 1e-12
            low, high = (middle, high) if is_safe else (low, middle)
        nothing = np.zeros((len(ports), legs.shape[1]))
        self._rows = sparse.csr_array(np.block([[legs, -np.eye(len(links))], [nothing, incidence.clip(0)]]))
        self._limits = [*np.zeros(len(links)), *low * city["vertiports"]["capacity"] / 2]
        self._balance = sparse.csr_array(np.hstack([nothing, incidence]))
        self._bounds = [(0, None)] * legs.shape[1] + [(0, low * capacity) for capacity in city["corridors"]["capacity"]]

    def best_service(self, prices: np.ndarray) -> np.ndarray:
        """The feasible x that maximises prices · x."""
        routes = self.serves.shape[1]
        cost = np.append(-prices @ self.serves, np.zeros(len(self._bounds) - routes))
        found = linprog(cost, self._rows, self._limits, self._balance, np.zeros(self._balance.shape[0]), self._bounds)
        return np.asarray(self.serves @ found.x[:routes])

    def frank_wolfe(self, alpha: float, steps: int = 100) -> np.ndarray:
        x = np.full(len(self.serves), 1e-3)
        for step in range(steps):
            x += 2 / (step + 3) * (self.best_service((x / x.min()) ** -alpha) - x)
        return x
