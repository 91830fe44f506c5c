"""The relaxed model, an LP whose value no plan exceeds, in two forms: `Relaxed` is exact, and `Priced` is quick.

Each link's flow is a mix of *marks*: flows χ_e with weights x_e. At a mark a path is credited with a share ĝ so
chosen that the line to the next mark lies above its true share g. An od's use of a site's level is at most ω,
and its use of an arrival site at most open. An od may split over links and win each one's share, where in truth it
wins the worst.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from uam_core.planning.market import Market
from uam_core.planning.network import UNIT, LinkPart, NetworkPart
from uam_core.planning.paths import Paths, ranges
from uam_core.solving import highs
from uam_core.solving.matrix import Matrix

_FIRST_STEP = 1.4
_MOST_FIRST_STEPS = 6
_NO_PATH = -1
_RETIRED = -1.0

_FINE_STEP, _MOST_FINE_STEPS = 1.05, 64
_MOST_OFFERS = 4_000_000  # A city with more gets fewer marks.
_STEPS_A_ROUND = 60
_ROUNDS_IN_PLAY = 8
_NEARLY_PAYS = 0.15  # As a share of the usual margin.
_LEAST_COLUMN, _LEAST_DUAL, _DUAL_WEIGHT = 0.2, 0.15, 0.4  # These set the lengths of the steps.

_Pair = tuple[np.ndarray, np.ndarray]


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


@dataclass(frozen=True, eq=False)
class Scope:
    """A part of the search space of the priced model, as masks."""

    options: np.ndarray
    """Sites by options: closed, and then each level."""
    marks: np.ndarray
    """The marks that may have weight."""
    used: np.ndarray
    """The links that must be used. Their sites' options say so too."""
    paths: np.ndarray
    """The paths that may be used."""
    matched: tuple[int, ...] = ()
    """The paths that must be used, each of which limits its od's share. Their links are in `used`."""

    @property
    def may_open(self) -> np.ndarray:
        """By site."""
        return self.options[:, 1:].sum(axis=1) > 0


@dataclass(frozen=True, eq=False)
class Iterate:
    """Where the priced model's method stands. It is nearly feasible at best, so its profit proves nothing."""

    profit: float
    columns: np.ndarray
    duals: np.ndarray
    """By row, and then by matched path."""
    life: np.ndarray
    """By mark, the rounds that it stays in play if it has neither weight nor promise."""
    offers: np.ndarray
    """The offers in play…"""
    taken: np.ndarray
    """…the part of its od that each takes…"""
    rents: np.ndarray
    """…and the dual of its limit."""


class _Program(Matrix):
    """An LP whose columns are not negative, and whose rows are equalities or at most something not negative."""

    @property
    def entries(self) -> sparse.csc_array:
        return self._sparse()

    @property
    def row_data(self) -> np.ndarray:
        """The rows' lower and upper bounds."""
        return np.hstack(self._rows)

    def improve(self, start: _Pair, sizes: _Pair) -> _Pair:
        """Better columns and duals, by the reflected Halpern primal-dual hybrid gradient method.

        Any positive `sizes` of the columns and duals give steps that are short enough to converge.
        """
        row, column, data = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        (cost, lower, upper), (floor, ceiling) = self.column_data, self.row_data
        live = np.isfinite(floor)
        live[row[data > 0]] = True  # The other rows always hold.
        kept, shape, dual_size = live[row], (int(live.sum()), self.width), sizes[1][live]
        row, column, data = (live.cumsum(dtype=np.int32) - 1)[row[kept]], column[kept].astype(np.int32), data[kept]
        step = sizes[0] / (np.bincount(column, np.abs(data) * dual_size[row], shape[1]) + 1e-12)
        dual_step = dual_size / (np.bincount(row, np.abs(data) * sizes[0][column], shape[0]) + 1e-12)
        forward = sparse.coo_array(((data * dual_step[row]).astype(np.float32), (row, column)), shape)
        back = sparse.coo_array(((data * step[column]).astype(np.float32), (column, row)), shape[::-1])
        least = np.where(np.isfinite(floor[live]), -np.inf, 0)
        lower, upper, least, push, limit, first_x, first_y = (
            part.astype(np.float32)
            for part in (lower, upper, least, step * cost, dual_step * ceiling[live], start[0], start[1][live])
        )
        x, y, duals = first_x, first_y, np.zeros(self.height, np.float32)
        for count in range(_STEPS_A_ROUND):
            next_x = np.minimum(np.maximum(x - push - back @ y, lower), upper)
            x = 2 * next_x - x
            next_y = np.maximum(y + forward @ x - limit, least)
            y = 2 * next_y - y
            x += (first_x - x) / (count + 2)
            y += (first_y - y) / (count + 2)
        duals[live] = next_y
        return next_x, duals


class Priced:
    """The LP with all its rows and with fine marks, solved roughly and bounded by its Lagrangian.

    An *offer* is a path at a mark. It takes up a part of its od, at most the mark's weight. Each round prices the
    offers, and then runs a first-order method on just those that are in use or nearly pay.
    """

    def __init__(self, market: Market, paths: Paths) -> None:
        self.market, self.paths, m = market, paths, _Program()
        self.network = net = NetworkPart(market, market.level_allowed, market.forced, m)
        self._links = links = LinkPart(market, paths, net, m)
        steps = min(_MOST_FINE_STEPS, max(_MOST_FIRST_STEPS, _MOST_OFFERS // len(paths.od)))
        self.link, self.flow, following = paths.marks(_FINE_STEP, steps)
        self.first = np.searchsorted(self.link, np.arange(len(paths.start) + 1))
        """By link, its first mark; and then the number of marks."""
        self.weights = links.weights(m, self.link, self.flow)
        od_rows, set_rows = m.rows(links.od.max() + 1, upper=1), m.rows(len(links.set_limit), upper=0)
        m.set(set_rows, links.set_limit, -1)
        self._use_rows = np.vstack([od_rows[links.od], set_rows[links.sets]])
        self._matrix, (self._cost, _, self._upper), (self._floor, self._ceiling) = m.entries, m.column_data, m.row_data

        # Offers are numbered path by path. An offer wins its credit of the demand that it takes up.
        self._first_offer = np.concatenate([[0], np.diff(self.first)[paths.link].cumsum()])
        self._path, self._mark = path, mark = ranges(self.first[paths.link], self.first[paths.link + 1])
        self._won = paths.credit(path, self.flow[mark], following[mark]) * paths.demand[path]
        self._most = np.maximum.reduceat(self._won, self._first_offer[:-1])
        self._margin = paths.margin * market.settings.operating_hours / UNIT
        self._usual = usual = max(1e-6, np.abs(self._margin) @ self._most / self._most.sum())
        self.worth = np.maximum(np.abs(self._margin), usual) * UNIT
        """By path, roughly what a passenger an hour is worth a day."""

        # The rough size of each column and dual, which sets its step.
        self._column_size, self._dual_size = np.ones(m.width), np.zeros(m.height)
        self._column_size[net.fleet], self._column_size[net.empty] = 100, 10
        self._dual_size[: links.link_row[0]], self._dual_size[: net.site_rows] = 3 * usual, 100 * usual
        self._dual_size[links.link_row] = self._dual_size[links.pair_row] = 0.3 * paths.most * usual
        self._dual_size[links.flow_row] = usual
        for rows in self._use_rows:
            np.maximum.at(self._dual_size, rows, self._most * usual)

        options, none = np.column_stack([~market.forced, market.level_allowed]), np.zeros(0, int)
        life = np.zeros(len(self.link), np.int8)
        self.whole = Scope(options, life == 0, np.zeros(len(paths.start), bool), np.ones(len(paths.od), bool))
        self.start = Iterate(0, np.zeros(m.width), np.zeros(m.height), life, none, none, none)

    def passengers(self, at: Iterate) -> np.ndarray:
        """By path."""
        return np.bincount(self._path[at.offers], at.taken * self._won[at.offers], len(self._most)).astype(float)

    def use(self, at: Iterate) -> np.ndarray:
        """By path, the part of its od that it takes up."""
        return np.bincount(self._path[at.offers], at.taken, len(self._most)).astype(float)

    def mix(self, at: Iterate) -> np.ndarray:
        """Sites by options, the weight of each."""
        levels = at.columns[self.network.level]
        return np.column_stack([(1 - levels.sum(axis=1)).clip(0), levels])

    def _offers(self, paths: np.ndarray) -> _Pair:
        return ranges(self._first_offer[paths], self._first_offer[paths + 1])

    def advance(self, scope: Scope, at: Iterate) -> tuple[np.ndarray, Iterate]:
        """One round. Returns, by site and option, a bound on the scope's plans that take it; and the next iterate."""
        paths, net, links, matched = self.paths, self.network, self._links, np.array(scope.matched, int)
        at = replace(at, duals=np.pad(at.duals, (0, len(matched)))[: len(self._floor) + len(matched)])
        duals, limits = np.split(at.duals.astype(float), [len(self._floor)])
        is_open, near = scope.may_open, _NEARLY_PAYS * self._usual
        usable = scope.options[paths.start, paths.level + 1] & is_open[paths.end]

        # At these duals, a passenger earns `margin`, and the use of a whole od costs `toll`.
        margin, toll = self._margin - duals[links.flow_row][paths.link], duals[self._use_rows].sum(axis=0)
        margin -= np.bincount(links.od[matched], limits, len(margin))[links.od]
        hopeful = self._most * (margin + near) > toll
        hopeful[self._path[at.offers[at.taken > 0]]] = True
        _, offers = self._offers(np.flatnonzero(hopeful & usable[paths.link] & scope.paths))
        path, mark = self._path[offers], self._mark[offers]
        pays, (which, own) = self._won[offers] * margin[path] - toll[path], self._offers(matched)
        rent = np.bincount(mark, np.maximum(pays, 0), len(self.link))
        rent = rent + np.bincount(self._mark[own], limits[which] * self._won[own], len(rent))
        is_offered = scope.marks & usable[self.link]
        rent = np.where(is_offered, rent, -np.inf)

        # Each link's best mark comes into play, unless it is far from paying.
        gain = -self._cost - duals @ self._matrix
        value = gain[self.weights] + rent
        enough = np.where(scope.used, -np.inf, -0.06 * near * paths.most)
        is_best = value >= np.maximum(np.maximum.reduceat(value, self.first[:-1]), enough)[self.link]
        life = np.where(is_best | (at.columns[self.weights] > 0), _ROUNDS_IN_PLAY, (at.life - 1).clip(0)) * is_offered
        offers, pays = (part[life[mark] > 0] for part in (offers, pays))
        taken, rents = np.zeros(len(offers)), pays.clip(0)
        _, new, old = np.intersect1d(offers, at.offers, assume_unique=True, return_indices=True)
        taken[new], rents[new] = at.taken[old], at.rents[old]
        kept = (taken > 0) | (pays > -near * self._won[offers])
        at = replace(at, life=life, offers=offers[kept], taken=taken[kept], rents=rents[kept])

        empty = (at.columns[net.empty] > 0) | (gain[net.empty] > -0.5 * self._cost[net.empty])
        empty &= is_open[net.empty_from] & is_open[net.empty_to]
        choices = [net.open[is_open], net.level[scope.options[:, 1:]], net.size[is_open].ravel(), net.fleet]
        columns = np.concatenate([*choices, net.empty[empty], self.weights[life > 0]])
        return self._bounds(scope, duals, rent), self._improved(scope, at, columns)

    def _bounds(self, scope: Scope, duals: np.ndarray, rent: np.ndarray) -> np.ndarray:
        """The Lagrangian, which holds at any duals: each site takes its best option, and each link its best mark.

        `rent` is what each mark's offers pay at best.
        """
        paths, net, market, duals = self.paths, self.network, self.market, duals.copy()
        duals[: net.site_rows] = duals[self._links.link_row] = 0
        duals[net.in_use] -= max(0, -(self._cost + duals @ self._matrix)[net.fleet[0]])  # The fleet gains nothing.
        gain = -self._cost - duals @ self._matrix
        value = gain[net.level] + gain[net.open][:, None]
        by_link = np.maximum.reduceat(gain[self.weights] + rent, self.first[:-1])
        np.add.at(value, (paths.start, paths.level), np.where(scope.used, by_link, by_link.clip(0)))
        fits = market.size_allowed[:, :, None] & market.supports
        value += np.where(fits, gain[net.size][:, :, None], -np.inf).max(axis=1)
        # (18) limits a site's hours of empty flight.
        hourly, hours = np.zeros(len(value)), market.air_minutes[net.empty_from, net.empty_to] / 60
        np.maximum.at(hourly, net.empty_from, gain[net.empty] / hours * scope.may_open[net.empty_to])
        value += np.outer(hourly, market.idle / market.settings.depletion_ratio)
        value = np.where(scope.options, np.column_stack([np.zeros(len(value)), value]), -np.inf)
        best = value.max(axis=1)
        if np.isneginf(best).any():
            return np.full(value.shape, -np.inf)
        return (duals @ self._ceiling + best.sum() + value - best[:, None]) * UNIT

    def _improved(self, scope: Scope, at: Iterate, columns: np.ndarray) -> Iterate:
        """Work on the LP of just these columns and the offers in play."""
        links, path, won, m = self._links, self._path[at.offers], self._won[at.offers], _Program()
        place, must_open = np.full(len(at.columns), -1), np.isin(columns, self.network.open[~scope.options[:, 0]])
        place[columns] = m.columns(len(columns), cost=self._cost[columns], lower=must_open, upper=self._upper[columns])
        taken = m.columns(len(won), cost=-won * self._margin[path], upper=1)
        floor, part = self._floor.copy(), self._matrix[:, columns].tocoo()
        floor[links.link_row[scope.used]] = 0
        m.rows(len(floor), floor, self._ceiling)
        m.set(part.row, part.col, part.data)
        m.set(self._use_rows[:, path], taken, 1)
        m.set(links.flow_row[self.paths.link[path]], taken, won)

        # An od wins no more than its matched paths' marks credit.
        matched, rows = np.array(scope.matched, int), m.rows(len(scope.matched), upper=0)
        which, offer = matches(links.od[matched], links.od[path])
        m.set(rows[which], taken[offer], won[offer])
        which, own = self._offers(matched)
        weights = place[self.weights[self._mark[own]]]
        m.set(rows[which], weights, -self._won[own] * (weights >= 0))

        rows = m.rows(len(won), upper=0)
        m.set(rows, taken, 1)
        m.set(rows, place[self.weights[self._mark[at.offers]]], -1)

        x, y = np.concatenate([at.columns[columns], at.taken]), np.concatenate([at.duals, at.rents])
        x_size = np.concatenate([self._column_size[columns], np.ones(len(won))])
        y_size = np.concatenate([self._dual_size, np.full(len(matched), self._usual), won * self._usual])
        x, y = m.improve((x, y), (x + _LEAST_COLUMN * x_size, _DUAL_WEIGHT * (np.abs(y) + _LEAST_DUAL * y_size)))
        values, (duals, rents) = np.zeros(len(place), np.float32), np.split(y, [len(at.duals)])
        values[columns] = x[: len(columns)]
        return Iterate(float(-m.column_data[0] @ x) * UNIT, values, duals, at.life, at.offers, x[taken], rents)
