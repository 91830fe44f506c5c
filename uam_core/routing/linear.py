"""α = 0 and α = ∞, as LPs. The risk limit is held by cuts q·h ≤ ε, each from the worst weights at a solution."""

import numpy as np

from uam_core.routing.instance import Instance
from uam_core.routing.model import Flows, Solution
from uam_core.routing.risk import worst_weights
from uam_core.routing.settings import Settings
from uam_core.solving import NoPlan, highs
from uam_core.solving.clock import Clock
from uam_core.solving.matrix import Matrix

_EASE = 1 - 1e-8


class Linear:
    def __init__(self, instance: Instance, settings: Settings, clock: Clock) -> None:
        self._instance, self._settings, self._clock, m = instance, settings, clock, Matrix()
        self._flows = flows = Flows(instance, m)
        self._total, self._least = m.columns(2).tolist()
        m.set(m.rows(1, upper=0), np.append(flows.service, self._total), np.append(-flows.weight, 1))
        self._above = m.rows(len(flows.service), upper=0)
        m.set(self._above, flows.service, -1)
        m.set(self._above, self._least, 1)
        for overload in np.eye(len(flows.overload)):
            m.set(
                m.rows(1, upper=settings.epsilon),
                flows.overload,
                worst_weights(overload, instance.probability, settings),
            )
        self._most, self._lp = m.column_data[2], m.load()
        self._lp.setOptionValue("primal_feasibility_tolerance", 1e-9)

    def _maximise(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        lp, flows = self._lp, self._flows
        for each in (self._total, self._least):
            lp.changeColCost(each, -float(each == column))
        while self._clock.left:
            lp.run()
            if not highs.is_optimal(lp):
                raise RuntimeError(f"The routing LP ended with {lp.getModelStatus()}.")
            solution = lp.getSolution()
            x = np.array(solution.col_value)
            weights = worst_weights(x[flows.overload], self._instance.probability, self._settings)
            if weights @ x[flows.overload] <= self._settings.epsilon + 3e-9:
                return x, np.array(solution.row_dual)
            lp.addRow(-np.inf, self._settings.epsilon, len(weights), flows.overload.astype(np.int32), weights)
        raise NoPlan("The time limit ran out. Raise it.", "time_limit")

    def most_service(self) -> float:
        """The greatest mean service."""
        return float(self._maximise(self._total)[0][self._total]) * self._flows.unit

    def solve(self, *, most_first: bool) -> Solution:
        """Raise the least service, fix those who can have no more, and repeat. `most_first` keeps the best total."""
        lp, flows, first = self._lp, self._flows, self._total if most_first else self._least
        x, prices = self._maximise(first)
        level, first_prices = float(x[first]), prices
        lp.changeColBounds(self._total, x[self._total] * _EASE * most_first, np.inf)
        waiting = np.ones(len(flows.service), bool)
        while waiting.any():
            try:
                x, prices = self._maximise(self._least)
            except RuntimeError:  # A cut has shaved more than the ease off a level that was fixed: the last stands.
                break
            held = np.abs(prices[self._above]) * waiting
            for group in np.flatnonzero(held >= 1e-6 * held.max()) if held.any() else np.flatnonzero(waiting):
                column = int(flows.service[group])
                lp.changeRowBounds(int(self._above[group]), -np.inf, np.inf)
                lp.changeColBounds(column, x[self._least] * _EASE, self._most[column])
                waiting[group] = False
        return flows.solution(x, first_prices, max(level, 1e-12), level)
