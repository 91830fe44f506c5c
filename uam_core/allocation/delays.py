"""The second stage (2): one scenario's delays, as flows of aircraft over patterns."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from uam_core.allocation.instance import Instance, Scenario
from uam_core.solving.matrix import Matrix


def add_delays(
    m: Matrix, instance: Instance, scenario: Scenario, streams: np.ndarray, which: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Columns for the patterns in `which`, and the slots of the rows (2h) that end the model.

    Each stream's patterns add up in its row of `streams`.
    """
    columns, passes = m.columns(len(which)), sparse.csr_array(instance.passes[:, which])
    m.set(streams[instance.patterns["stream"].to_numpy()[which]], columns, 1)
    slots = np.flatnonzero(np.isfinite(scenario.capacity.ravel()) & (np.diff(passes.indptr) > 0))
    m.add(m.rows(len(slots), upper=scenario.capacity.ravel()[slots]), columns, passes[slots])
    return columns, slots


def add_cost(m: Matrix, instance: Instance, fixed: np.ndarray | float, weight: float) -> tuple[int, np.ndarray]:
    """A column for (2a), and for each operator a row to which its costs, negated, are still to be added."""
    efficiency, count = instance.settings.efficiency_weight, len(instance.operators)
    total, highest, each = m.columns(1, cost=weight), m.columns(1), m.columns(count)
    m.set(m.rows(1, 0, 0), np.concatenate([total, highest, each]), [-1, 1 - efficiency, *[efficiency] * count])
    rows = m.rows(count, upper=0)
    m.set(rows, each, 1)
    m.set(rows, highest, -1)
    rows = m.rows(count, fixed, fixed)
    m.set(rows, each, instance.aircraft)
    return int(total[0]), rows


class Recourse:
    """(2) for given counts by stream, on the patterns in `among`. With no `fixed` costs, the most flights that fit."""

    def __init__(
        self, instance: Instance, scenario: Scenario, flying: np.ndarray, fixed: np.ndarray | None,
        among: np.ndarray | bool = True,
    ) -> None:  # fmt: skip
        self.matrix = m = Matrix()
        self.which = np.flatnonzero((flying[instance.patterns["stream"]] > 0) & among)
        streams, patterns = m.rows(len(flying), flying, flying), instance.patterns.iloc[self.which]
        self.delays, _ = add_delays(m, instance, scenario, streams, self.which)
        if fixed is None:
            m.set(streams, m.columns(len(flying), cost=1), 1)
            return
        operator, cost = patterns["operator"].to_numpy(), patterns["cost"].to_numpy()
        m.set(add_cost(m, instance, fixed, 1)[1][operator], self.delays, -cost)
        # At λ = 0 most operators' delays would cost nothing. A sliver of the gap keeps them short.
        row = m.rows(1, 0, 0)
        m.set(row, m.columns(1, cost=instance.settings.gap / 10), -1)
        m.set(row, self.delays, cost / instance.aircraft[operator])


@dataclass(frozen=True, eq=False)
class Cut:
    """In this scenario, weights · the operators' delay costs ≥ prices · the aircraft by stream − room."""

    scenario: int
    weights: np.ndarray
    prices: np.ndarray
    room: float

    def least_cost(self, flying: np.ndarray, fixed: np.ndarray) -> float:
        """A bound on (2a)."""
        return float(self.weights @ fixed + self.prices @ flying - self.room)


class Pricer:
    """One scenario with fractional delays, kept warm. A flight that does not fit is cancelled at a high price."""

    def __init__(self, instance: Instance, number: int) -> None:
        m, patterns, choices, scenario = Matrix(), instance.patterns, instance.choices, instance.scenarios[number]
        self._number, self._passes, self._capacity = number, instance.passes.T, scenario.capacity.ravel()
        self._stream, self._operator, self._cost = (patterns[n].to_numpy() for n in ("stream", "operator", "cost"))
        worth = choices["seats"].max() * instance.markets["penalty"].max() + self._cost.max(initial=0) + 1
        self._cancelling = np.full(choices["stream"].max() + 1, 2 * worth / instance.aircraft.min())
        streams, self._operators = m.rows(len(self._cancelling), 0, 0), add_cost(m, instance, 0, 1)[1]
        m.set(streams, m.columns(len(streams), cost=self._cancelling), 1)
        self._given, self._first_slot = np.append(streams, self._operators).astype(np.int32), m.height
        delays, self._slots = add_delays(m, instance, scenario, streams, np.arange(len(patterns)))
        m.set(self._operators[self._operator], delays, -self._cost)
        self._lp = m.load()
        self._lp.setOptionValue("presolve", "off")

    def price(self, flying: np.ndarray, fixed: np.ndarray) -> tuple[Cut, np.ndarray]:
        """The cut that is tight here, and by pattern how much dearer it is than its stream's best.

        Prices are worked out again from those of the airspace, so the cut holds however the LP ended.
        """
        given = np.append(flying, fixed).clip(0)
        self._lp.changeRowsBounds(len(given), self._given, given, given)
        self._lp.run()
        duals, tolls, prices = (
            np.array(self._lp.getSolution().row_dual),
            np.zeros(len(self._capacity)),
            self._cancelling.copy(),
        )
        weights, tolls[self._slots] = duals[self._operators].clip(0), (-duals[self._first_slot :]).clip(0)
        costs = weights[self._operator] * self._cost + self._passes @ tolls
        np.minimum.at(prices, self._stream, costs)
        room = float(tolls[self._slots] @ self._capacity[self._slots])
        return Cut(self._number, weights, prices, room), costs - prices[self._stream]
