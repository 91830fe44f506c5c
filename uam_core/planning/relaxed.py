"""The relaxed model, an LP whose value no plan exceeds.

Each link's flow is a mix of *marks*: flows χ_e with weights x_e. At a mark a path is credited with a share ĝ so
chosen that the line to the next mark lies above its true share g. An od's use of a site's level is at most ω,
and its use of an arrival site at most open. An od may split over links and win each one's share, where in truth it
wins the worst.
"""

from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

from uam_core.planning.market import Market
from uam_core.planning.network import UNIT, LinkPart, NetworkPart
from uam_core.planning.paths import Paths, ranges
from uam_core.solving import highs
from uam_core.solving.matrix import Matrix

_FIRST_STEP = 1.4
_MOST_FIRST_STEPS = 6
_NO_PATH = -1
_RETIRED = -1.0


@dataclass(frozen=True, eq=False)
class Region:
    """A part of the search space."""

    lower: np.ndarray
    """Bounds on the columns that must be whole."""
    upper: np.ndarray
    flows: dict[int, tuple[float, float]] = field(default_factory=dict)
    """By link, the marks between which its flow lies. From above 0, the link must be used."""
    matched: dict[int, bool] = field(default_factory=dict)
    """By path: not used, or used and so a limit on its od's share."""


@dataclass(frozen=True, eq=False)
class Point:
    """A solution of the LP."""

    profit: float
    choices: np.ndarray
    """The columns that must be whole…"""
    prices: np.ndarray
    """…and the profit that raising each by one would lose at least."""
    weight: np.ndarray
    """By mark."""
    use: np.ndarray
    """By path."""
    passengers: np.ndarray


def matches(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of positions at which the two arrays hold the same value, in the order of `left`."""
    order = np.argsort(right, kind="stable")
    first, last = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    which, place = ranges(first, last)
    return which, order[place]


class Relaxed:
    """One warm simplex LP, which is refined where it is too hopeful.

    A path has two columns: its passengers y, and the part u of its od that it takes up. Filling the best marks
    first, it can win no more than

        y / demand ≤ t·u + Σ_e max(0, ĝ_e − t)·x_e      for every t ≥ 0.

    These rows, and those on an od's use of a site, are added only where they are violated. In the LP, y is written
    as `top` · demand · a, where `top` is the path's greatest share, and u as a + v.
    """

    def __init__(self, market: Market, paths: Paths, allowed: np.ndarray, forced: np.ndarray) -> None:
        self.market, self.paths, m, settings = market, paths, Matrix(), market.settings
        self.network = net = NetworkPart(market, allowed, forced, m)
        self.whole = self._region = Region(*m.column_data[1:, : net.choices])
        self._links = links = LinkPart(market, paths, net, m)

        self._top = np.maximum(paths.share(slice(None), paths.most[paths.link]), 1e-300)
        most = self._top * paths.demand
        cost = [-most * paths.margin * settings.operating_hours / UNIT, np.zeros(len(most))]
        self._uses = m.columns((2, len(most)), cost=cost, upper=1)
        m.set(links.flow_row[paths.link], self._uses[0], most)
        m.set(m.rows(links.od.max(initial=-1) + 1, upper=1)[links.od], self._uses, 1)

        self._fixed_width, self._fixed_height = m.width, m.height
        self._lp = m.load()
        self._lp.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self.link = np.zeros(0, int)
        """By mark, as are `flow` and `following`, the next mark's flow."""
        self.flow, self.following = np.zeros((2, 0))
        # By added row: its set, or its path and t / top; and how long it has been slack.
        self._row_set, self._row_path, self._row_idle = np.zeros((3, 0), int)
        self._row_t, self._row_is_limit = np.zeros(0), np.zeros(0, bool)
        self._upper = np.ones(2 * len(most))
        self._add_marks(*paths.marks(_FIRST_STEP, _MOST_FIRST_STEPS))

    @property
    def size(self) -> tuple[int, int]:
        return self._lp.getNumRow(), self._lp.getNumCol()

    def _extend(self, **parts: np.ndarray) -> None:
        for name, values in parts.items():
            setattr(self, name, np.concatenate([getattr(self, name), values]))

    def _keep(self, kept: np.ndarray, *names: str) -> None:
        for name in names:
            setattr(self, name, getattr(self, name)[kept])

    def credit(self, path: np.ndarray, mark: np.ndarray) -> np.ndarray:
        return self.paths.credit(path, self.flow[mark], self.following[mark])

    def _tie(self, m: Matrix, rows: np.ndarray, marks: np.ndarray) -> None:
        """Enter these marks' weights in these added rows."""
        rows, marks = rows[self._row_path[rows] != _NO_PATH], marks[self.flow[marks] != _RETIRED]
        row, mark = matches(self.paths.link[self._row_path[rows]], self.link[marks])
        row, mark = rows[row], marks[mark]
        path = self._row_path[row]
        above = self.credit(path, mark) / self._top[path] - self._row_t[row]
        m.set(self._fixed_height + row, self._fixed_width + mark, -np.where(above > 1e-9, above, 0))

    def _add_marks(self, link: np.ndarray, flow: np.ndarray, following: np.ndarray) -> None:
        m = Matrix(*self.size)
        weights = self._links.weights(m, link, flow)
        self._extend(link=link, flow=flow, following=following, _upper=np.ones(len(link)))
        self._tie(m, np.arange(len(self._row_path)), weights - self._fixed_width)
        m.add_to(self._lp)

    def split(self, marks: np.ndarray, flows: np.ndarray) -> None:
        """Put a new mark at each of these flows, which lie between these marks and their next."""
        link, low, high = self.link[marks], self.flow[marks], self.following[marks]
        # Deleting a column would spoil every saved basis, so the old marks are only closed.
        self.flow[marks] = self.following[marks] = _RETIRED
        self._add_marks(np.tile(link, 2), np.concatenate([low, flows]), np.concatenate([flows, high]))

    def _new_rows(self, m: Matrix, count: int, **data: Any) -> np.ndarray:
        data = {"set": -1, "path": _NO_PATH, "idle": 0, "t": 0.0, "is_limit": False} | data
        self._extend(**{f"_row_{name}": np.broadcast_to(value, count) for name, value in data.items()})
        return m.rows(count, upper=0)

    def _limit_row(self, path: int) -> int:
        """The row that holds an od's whole share to this path's."""
        if not (found := np.flatnonzero(self._row_is_limit & (self._row_path == path))).size:
            m, others = Matrix(*self.size), np.flatnonzero(self.paths.od == self.paths.od[path])
            found = self._new_rows(m, 1, path=path, is_limit=True) - self._fixed_height
            m.set(self._fixed_height + found, self._uses[0, others], self._top[others] / self._top[path])
            self._tie(m, found, np.arange(len(self.link)))
            m.add_to(self._lp)
        return self._fixed_height + int(found[0])

    def _restrict(self, region: Region) -> None:
        paths, net, lp = self.paths, self.network, self._lp
        lp.changeColsBounds(net.choices, np.arange(net.choices, dtype=np.int32), region.lower, region.upper)
        is_open = region.upper[net.open] > 0
        usable = (region.upper[net.level][paths.start, paths.level] > 0) & is_open[paths.start] & is_open[paths.end]
        floor, ceiling = np.zeros(len(usable)), np.full(len(usable), np.inf)
        for link in {*region.flows, *self._region.flows}:
            floor[link], ceiling[link] = region.flows.get(link, (0, np.inf))
            lp.changeRowBounds(int(self._links.link_row[link]), 0 if floor[link] > 0 else -np.inf, 0)
        by_path = usable[paths.link]
        for path in {*region.matched, *self._region.matched}:
            by_path[path] &= region.matched.get(path, True)
            lp.changeRowBounds(self._limit_row(path), -np.inf, 0 if region.matched.get(path) else np.inf)
        by_mark = usable[self.link] & (self.flow >= floor[self.link]) & (self.flow <= ceiling[self.link])
        upper = np.concatenate([by_path, by_path, by_mark]) * 1.0
        changed = np.flatnonzero(upper != self._upper)
        self._upper, self._region = upper, region
        columns = (self._fixed_width - self._uses.size + changed).astype(np.int32)
        lp.changeColsBounds(len(changed), columns, np.zeros(len(changed)), upper[changed])

    def solve(self, region: Region, cutoff: float, seconds: float) -> Point | float | None:
        """The LP's solution in `region`; or just a bound, if that is at most `cutoff`; or None if time ran out."""
        self._restrict(region)
        lp, kinds = self._lp, highspy.HighsModelStatus
        lp.setOptionValue("objective_bound", -cutoff / UNIT)
        lp.setOptionValue("time_limit", lp.getRunTime() + seconds)
        # Scaling doubles the time, so it is kept for the few LPs that fail without.
        for scaling, presolve in ((0, "off"), (2, "off"), (4, "on")):
            lp.setOptionValue("simplex_scale_strategy", scaling)
            lp.setOptionValue("presolve", presolve)
            lp.run()
            status = lp.getModelStatus()
            if status == kinds.kTimeLimit:
                return None
            if status == kinds.kObjectiveBound:
                return cutoff
            if highs.is_infeasible(lp):
                return -np.inf
            if highs.is_optimal(lp):
                return self._point(lp.getSolution(), -lp.getObjectiveValue() * UNIT)
            lp.clearSolver()
        raise RuntimeError(f"The planner's LP ended with {status}.")

    def _point(self, solution: Any, profit: float) -> Point:
        values, choices = np.array(solution.col_value).clip(0), self.network.choices
        prices = np.array(solution.col_dual)
        slack = np.array(solution.row_value[self._fixed_height :]) < -1e-6
        self._row_idle = np.where(slack & ~self._row_is_limit, self._row_idle + 1, 0)
        return Point(
            profit, values[:choices], prices[:choices] * UNIT,
            np.where(self.flow == _RETIRED, 0, values[self._fixed_width :]), values[self._uses].sum(axis=0),
            values[self._uses[0]] * self._top * self.paths.demand,
        )  # fmt: skip

    def drop_slack_rows(self, rounds: int) -> None:
        """Drop the added rows that were slack in this many solves running. No saved basis survives this."""
        stale = self._row_idle >= rounds
        self._lp.deleteRows(int(stale.sum()), (self._fixed_height + np.flatnonzero(stale)).astype(np.int32))
        self._keep(~stale, "_row_set", "_row_path", "_row_idle", "_row_t", "_row_is_limit")

    def basis(self) -> Any:
        return self._lp.getBasis()

    def resume(self, basis: Any) -> None:
        """Start the next solve from a saved basis, to which later rows are slack and later columns empty."""
        (height, width), kinds, grown = self.size, highspy.HighsBasisStatus, highspy.HighsBasis()
        rows, columns = basis.row_status, basis.col_status
        grown.row_status = rows + [kinds.kBasic] * (height - len(rows))
        grown.col_status = columns + [kinds.kLower] * (width - len(columns))
        grown.valid, grown.alien = True, False
        self._lp.setBasis(grown)

    def add_violated(self, point: Point, tolerance: float) -> int:
        """Add the rows that `point` breaks by more than about `tolerance` dollars, and count them."""
        paths, m = self.paths, Matrix(*self.size)
        used = np.flatnonzero(point.passengers > 1e-9)
        worth = self._top[used] * paths.demand[used] * self.market.fare.mean() * self.market.settings.operating_hours

        sets = self._links.sets[:, used]
        total = np.bincount(sets.ravel(), np.tile(point.use[used], 2), len(self._links.set_limit))
        excess = (total - point.choices[self._links.set_limit])[sets]
        broken = np.setdiff1d(sets[(excess > 1e-6) & (excess * worth > tolerance)], self._row_set)
        row = np.full(len(total), -1)
        row[broken] = self._new_rows(m, len(broken), set=broken)
        m.set(row[self._links.sets][:, None, :], self._uses, 1)
        m.set(row[broken], self._links.set_limit[broken], -1)

        # The best t for a path is 0 or its credit at a mark in use.
        marks = np.flatnonzero(point.weight > 1e-9)
        path, mark = matches(paths.link[used], self.link[marks])
        credit, weight = self.credit(used[path], marks[mark]) / self._top[used[path]], point.weight[marks[mark]]
        trial, t = np.concatenate([np.arange(len(used)), path]), np.concatenate([np.zeros(len(used)), credit])
        a, b = matches(trial, path)
        room = t * point.use[used][trial] + np.bincount(a, np.maximum(0, credit[b] - t[a]) * weight[b], len(t))
        excess = (point.passengers[used] / (self._top[used] * paths.demand[used]))[trial] - room
        order = np.lexsort((-excess, trial))
        best = order[np.diff(trial[order], prepend=-1) != 0]
        best = best[(excess[best] > 1e-6) & (excess[best] * worth > tolerance)]
        rows = self._new_rows(m, len(best), path=used[trial[best]], t=t[best])
        m.set(rows, self._uses[:, used[trial[best]]], [1 - t[best], -t[best]])
        self._tie(m, rows - self._fixed_height, np.arange(len(self.link)))
        m.add_to(self._lp)
        return len(broken) + len(best)
