"""The relaxed model for large cities: solved roughly by a first-order method, and bounded by its Lagrangian."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from uam_core.planning.market import Market
from uam_core.planning.network import UNIT, LinkPart, NetworkPart
from uam_core.planning.paths import Paths, ranges
from uam_core.planning.relaxed import matches
from uam_core.solving.matrix import Matrix

_FINE_STEP, _FEWEST_FINE_STEPS, _MOST_FINE_STEPS = 1.05, 6, 64
_MOST_OFFERS = 4_000_000  # A city with more gets fewer marks.
_STEPS_A_ROUND = 60
_ROUNDS_IN_PLAY = 8
_NEARLY_PAYS = 0.15  # As a share of the usual margin.
_LEAST_COLUMN, _LEAST_DUAL, _DUAL_WEIGHT = 0.2, 0.15, 0.4  # These set the lengths of the steps.

_Pair = tuple[np.ndarray, np.ndarray]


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
        steps = min(_MOST_FINE_STEPS, max(_FEWEST_FINE_STEPS, _MOST_OFFERS // len(paths.od)))
        self.link, self.flow, following = paths.marks(_FINE_STEP, steps)
        self.first = np.searchsorted(self.link, np.arange(len(paths.start) + 1))
        """By link, its first mark; and then the number of marks."""
        self.weights = links.weights(m, self.link, self.flow)
        od_rows, set_rows = m.rows(links.od.max() + 1, upper=1), m.rows(len(links.set_limit), upper=0)
        m.set(set_rows, links.set_limit, -1)
        self._use_rows = np.vstack([od_rows[links.od], set_rows[links.sets]])
        self._matrix, (self._cost, _, self._upper), (self._floor, self._ceiling) = m.sparse(), m.column_data, m.row_data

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
