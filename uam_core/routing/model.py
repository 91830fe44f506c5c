"""The rows of (21) that are linear, and the conic program for 0 < α < ∞.

Σ x^(1−α) overflows for large α, so the objective is the *fair level*: the power mean of the communities' service
with exponent 1 − α. It has the same optimum, is in flights an hour, and is the least service at α = ∞.
"""

from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
import scipy
from scipy import sparse

from uam_core.routing.instance import Instance
from uam_core.routing.settings import Settings
from uam_core.solving.matrix import Matrix


@dataclass(frozen=True, eq=False)
class Solution:
    flights: np.ndarray
    """y, by corridor."""
    payload: np.ndarray
    """z, by route."""
    bound: float
    """On the fair level."""
    gain: np.ndarray
    """By element, the share by which one more unit of capacity raises the fair level, at the margin."""


def fair_level(service: np.ndarray, weight: np.ndarray, alpha: float) -> float:
    if np.isinf(alpha) or (alpha >= 1 and service.min() <= 0):
        return float(service.min())
    logs = np.log(np.maximum(service, 1e-300))
    return float(
        np.exp(weight @ logs if alpha == 1 else scipy.special.logsumexp((1 - alpha) * logs, b=weight) / (1 - alpha))
    )


class Flows:
    """Columns for flights, payload, overload and service, in units of `unit` flights an hour.

    Zones that are alike in routes, size and demand must be served alike, and share a column.
    """

    def __init__(self, instance: Instance, m: Matrix) -> None:
        self._instance, capacity = instance, instance.capacity
        self.unit = float(np.median(capacity[capacity > 0]))
        self.flights, self.payload = (m.columns(count) for count in instance.legs.shape)
        self.overload = m.columns(len(capacity))
        m.add(m.rows(instance.balance.shape[0], 0, 0), self.flights, instance.balance)
        rows = m.rows(len(self.flights), upper=0)
        m.add(rows, self.payload, instance.legs)
        m.set(rows, self.flights, -1)
        self._limits = m.rows(capacity.shape, upper=capacity / self.unit)
        for rows in self._limits:
            m.add(rows, self.flights, instance.load)
        m.set(self._limits, self.overload[:, None], -capacity / self.unit)

        groups: dict[Any, list[int]] = {}
        routes = np.split(instance.serves.indices, instance.serves.indptr[1:-1])
        for zone in np.flatnonzero(instance.weight).tolist():
            groups.setdefault((routes[zone].tobytes(), instance.size[zone], instance.most[zone]), []).append(zone)
        first = [zones[0] for zones in groups.values()]
        self.weight = np.array([instance.weight[zones].sum() for zones in groups.values()])
        self.service = m.columns(len(first), upper=instance.most[first] / instance.size[first] / self.unit)
        rows = m.rows(len(first), upper=0)
        m.set(rows, self.service, instance.size[first])
        m.add(rows, self.payload, -instance.serves[first])

    def solution(self, x: np.ndarray, prices: np.ndarray, level: float, bound: float) -> Solution:
        """`prices` are by row, in fair level for each unit of the row's limit."""
        instance = self._instance
        normal = np.where(instance.network.capacity > 0, instance.network.capacity, np.inf)
        gain = (np.abs(prices[self._limits]) * (1 + x[self.overload, None]) * instance.capacity / normal).sum(axis=0)
        return Solution(
            x[self.flights].clip(0) * self.unit,
            x[self.payload].clip(0) * self.unit,
            bound * self.unit,
            gain / self.unit / level,
        )


def solve_conic(instance: Instance, settings: Settings, seconds: float) -> Solution | None:
    """None if Clarabel does not reach an answer."""
    m, alpha, p = Matrix(), settings.alpha, instance.probability
    flows, cones = Flows(instance, m), list[tuple[Any, np.ndarray]]()
    limit, base = m.rows(1, upper=settings.epsilon), m.columns(1, lower=-np.inf)
    if settings.risk == "evar" and settings.delta:
        # base − scale · ln(1 − δ) ≤ ε, where Σ p · scale · exp((h − base) / scale) ≤ scale.
        scale, terms = m.columns(1), m.columns(len(p))
        m.set(limit, np.append(base, scale), [1, -np.log1p(-settings.delta)])
        m.set(m.rows(1, upper=0), np.append(terms, scale), np.append(p, -1))
        rows = m.rows((len(p), 3))
        for column, columns, sign in ((0, flows.overload, 1), (0, base, -1), (1, scale, 1), (2, terms, 1)):
            m.set(rows[:, column], columns, sign)
        cones += [(clarabel.ExponentialConeT(), own) for own in rows]
    else:
        # Total variation is δ of the worst case and 1 − δ of CVaR.
        worst_part = settings.delta * (settings.risk == "tv")
        excess, worst = m.columns(len(p)), m.columns(1)
        m.set(
            limit,
            np.concatenate([base, worst, excess]),
            [1 - worst_part, worst_part, *(p * (1 - worst_part) / (1 - settings.delta))],
        )
        for above in [(excess, base), (worst,)][: 1 + bool(worst_part)]:
            rows = m.rows(len(p), upper=0)
            m.set(rows, flows.overload, 1)
            for columns in above:
                m.set(rows, columns, -1)
        m.set(m.rows(1, upper=0 if not worst_part else np.inf), worst, 1)

    level, parts, rows = (
        m.columns(1, cost=-1),
        m.columns(len(flows.service), lower=-np.inf),
        m.rows((len(flows.service), 3)),
    )
    if alpha == 1:  # part ≤ level · ln(service / level), and the parts average 0 or more.
        order, cone = (parts, level, flows.service), clarabel.ExponentialConeT()
    elif alpha < 1:  # part ≤ service^(1−α) · level^α, and the parts average the level or more.
        order, cone = (flows.service, level, parts), clarabel.PowerConeT(1 - alpha)
    else:  # level ≤ part^(1/α) · service^(1−1/α), and the parts average the level or less.
        order, cone = (parts, flows.service, level), clarabel.PowerConeT(1 / alpha)
    for column, columns in enumerate(order):
        m.set(rows[:, column], columns, 1)
    m.set(
        m.rows(1, **{"upper" if alpha > 1 else "lower": 0}),
        np.append(parts, level),
        np.append(flows.weight, -float(alpha != 1)),
    )
    cones += [(cone, own) for own in rows]

    if found := _clarabel(m, cones, settings.gap, seconds):
        x, prices, bound = found
        return flows.solution(x, prices, max(x[level[0]], 1e-12), bound)
    return None


def _clarabel(
    m: Matrix, cones: list[tuple[Any, np.ndarray]], gap: float, seconds: float
) -> tuple[np.ndarray, np.ndarray, float] | None:
    """The solution, each row's price and a bound on minus the cost, with each cone's rows in that cone."""
    (cost, lowest, highest), (floor, ceiling) = m.column_data, m.row_data
    matrix = sparse.csr_array(sparse.vstack([m.sparse(), sparse.eye_array(m.width)]))
    floor, ceiling = np.append(floor, lowest), np.append(ceiling, highest)
    equal = np.flatnonzero(floor == ceiling)
    under, over = (np.flatnonzero(np.isfinite(side) & (floor != ceiling)) for side in (ceiling, floor))
    conic = np.concatenate([rows for _, rows in cones])
    order = np.concatenate([equal, under, over, conic])
    sign = np.repeat([1, -1], [len(equal) + len(under), len(over) + len(conic)])
    limit = np.concatenate([ceiling[equal], ceiling[under], -floor[over], np.zeros(len(conic))])
    kinds = [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(under) + len(over)), *(c for c, _ in cones)]
    # Shorter steps keep further from the cones' edges, for the few programs that stall.
    for step in (0.99, 0.8, 0.5):
        options = clarabel.DefaultSettings()
        options.verbose, options.time_limit, options.max_step_fraction, options.max_iter = False, seconds, step, 400
        options.tol_gap_abs, options.tol_gap_rel = 1e-10, max(1e-9, gap / 10)
        options.min_switch_step_length = 1e-3  # At its default, a large α on a large city stalls in the first steps.
        quadratic, rows = sparse.csc_matrix((m.width, m.width)), sparse.csc_matrix(matrix[order] * sign[:, None])
        found = clarabel.DefaultSolver(quadratic, cost, rows, limit, kinds, options).solve()
        if "Solved" in str(found.status) and (step == 0.5 or max(found.r_prim, found.r_dual) < 1e-7):
            return np.array(found.x), np.bincount(order, found.z, len(floor)), -found.obj_val_dual
    return None
