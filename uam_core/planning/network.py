"""The part of the model that every LP and MILP of the flows method shares: sites, fleet and aircraft flows."""

from typing import Any

import numpy as np

from uam_core.planning.market import Market
from uam_core.solving.matrix import Matrix

UNIT = 1000
"""The models minimise the day's loss, in this many dollars."""


class NetworkPart:
    """Columns for open, level (ω), size (z), fleet (Γ) and repositioning (φ), with (1), (2), (11), (15) to (18).

    `allowed` is a mask of sites by levels. Sites are numbered as in the market.
    """

    def __init__(self, market: Market, allowed: np.ndarray, forced: np.ndarray, matrix: Matrix) -> None:
        settings, usable, m = market.settings, allowed.sum(axis=1) > 0, matrix
        self._market, (count, levels) = market, allowed.shape
        sizes = market.size_allowed & usable[:, None]
        self.open = m.columns(count, lower=forced, upper=usable)
        self.level = m.columns((count, levels), upper=allowed)
        self.size = m.columns(sizes.shape, cost=market.site_cost / UNIT, upper=sizes)
        self.fleet = m.columns(1, cost=settings.aircraft_cost / UNIT, upper=(sizes * market.sizes).max(axis=1).sum())
        self.choices = m.width
        """The columns so far, which must be whole."""

        for columns in (self.level, self.size):
            rows = m.rows(count, 0, 0)
            m.set(rows, self.open, -1)
            m.set(rows[:, None], columns, 1)
        # (17), as: a level of s or more needs a size that supports s.
        rows = m.rows((count, levels), upper=0)[:, :, None]
        m.set(rows, self.level[:, None, :], np.triu(np.ones((levels, levels))))
        m.set(rows, self.size[:, None, :], -1.0 * market.supports.T)
        row = m.rows(1, upper=0)
        m.set(row, self.fleet, 1)
        m.set(row, self.size, -market.sizes)
        if market.count is not None:
            m.set(m.rows(1, market.count, market.count), self.open, 1)
        if settings.capital_budget is not None:
            row = m.rows(1, upper=settings.capital_budget / UNIT)
            m.set(row, self.size, market.site_cost / UNIT)
            m.set(row, self.fleet, settings.aircraft_cost / UNIT)

        self._in_use = m.rows(1, upper=0)
        m.set(self._in_use, self.fleet, -1)
        m.set(self._in_use, self.level, market.idle)
        self._balance, self._charging = m.rows(count, 0, 0), m.rows(count, upper=0)
        m.set(self._charging[:, None], self.level, -market.idle / settings.depletion_ratio)
        self.empty_from, self.empty_to = np.nonzero(market.flyable & usable[:, None] & usable[None, :])
        cost = market.air_cost[self.empty_from, self.empty_to] * settings.operating_hours / UNIT
        self.empty = m.columns(len(cost), cost=cost)
        for rows, values in self.flights(self.empty_from, self.empty_to, 1.0):
            m.set(rows, self.empty, values)

    def flights(self, start: np.ndarray, end: np.ndarray, rate: Any) -> list[tuple[np.ndarray, Any]]:
        """The rows and coefficients of columns that each stand for `rate` flights an hour."""
        airborne = rate * self._market.air_minutes[start, end] / 60
        return [
            (self._balance[start], -rate),
            (self._balance[end], rate),
            (self._charging[start], airborne),
            (self._in_use, airborne),
        ]
