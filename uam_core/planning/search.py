"""The flows method: a best-first search over the relaxed model, which always holds a plan and a bound."""

import heapq
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from uam_core.planning import branching
from uam_core.planning.branching import Branch
from uam_core.planning.decision import Decision, Report
from uam_core.planning.incumbent import Incumbent
from uam_core.planning.market import Market
from uam_core.planning.paths import Paths
from uam_core.planning.relaxed import Point, Region, Relaxed
from uam_core.solving.clock import Clock

# As shares of the room between a region's bound and the cutoff:
_ROOT_STALL, _STALL = 0.03, 0.1  # A round that gains less than this is the last.
_WORTH_A_ROW, _WORTH_REFINING = 1e-3, 0.1
_WORTH_DIVING = 0.3


def search(market: Market, paths: Paths, clock: Clock, report: Report) -> tuple[Decision, float]:
    """The best plan found within the gap or the time, and a bound on every plan's profit."""
    best = Incumbent(market, paths, clock)
    tree = _Tree(market, paths, market.level_allowed, best, clock, is_whole_city=True)
    best.on_change = tree.on_change = lambda: report(best.decision, tree.bound)
    best.start()
    tree.search_near(np.zeros_like(market.level_allowed), any_level=True)
    tree.run()
    return best.decision, tree.bound


@dataclass(order=True)
class _Node:
    loss: float
    """Minus the bound, so that the heap gives the most hopeful first."""
    region: Region = field(compare=False)
    basis: Any = field(default=None, compare=False)


class _Tree:
    def __init__(
        self, market: Market, paths: Paths, allowed: np.ndarray, best: Incumbent, clock: Clock, *, is_whole_city: bool
    ) -> None:
        self._market, self._paths, self._allowed, self._best, self._clock = market, paths, allowed, best, clock
        self._is_whole_city = is_whole_city
        self._open: list[_Node] = []
        self._settled = -np.inf
        """No plan in the regions that are done with earns more."""
        self._current = paths.most_profit(market)
        """The bound of the region in hand."""
        self.on_change = lambda: None

    @property
    def bound(self) -> float:
        return max(self._best.profit, self._settled, self._current, -self._open[0].loss if self._open else -np.inf)

    @property
    def _cutoff(self) -> float:
        return self._best.profit + 0.999 * max(self._market.settings.gap, 5e-7) * abs(self._best.profit) + 1e-10

    def run(self) -> None:
        model = Relaxed(self._market, self._paths, self._allowed, self._market.forced)
        node: _Node | None = _Node(-self._current, model.whole)
        while node and self._clock.left:
            if node.basis and self._current > self._cutoff:
                model.resume(node.basis)
            point, branch = self._tighten(model, node.region) if self._current > self._cutoff else (None, None)
            if point and branch:
                node = self._divide(model, node.region, point, branch)
            else:
                node, self._settled = None, max(self._settled, self._current)
            node = node or (heapq.heappop(self._open) if self._open else None)
            self._current = -node.loss if node else -np.inf
            self.on_change()

    def _tighten(self, model: Relaxed, region: Region) -> tuple[Point | None, Branch | None]:
        """Add rows and marks while that pays. Returns how to divide the region, or nothing if it is done with."""
        is_root, before, rounds = region is model.whole, np.inf, 0
        while isinstance(point := model.solve(region, self._cutoff, self._clock.left), Point):
            self._current, rounds = min(self._current, point.profit), rounds + 1
            if is_root:
                self._best.round(model, point, self._allowed)
                if rounds == 3:
                    self.search_near(point.choices[model.network.level])
                self.on_change()
            branch = branching.on_sites(model, region, point)
            if branch is None and self._current > self._cutoff:
                self._best.plan_from(model, point)
            if self._current <= self._cutoff:
                return None, None
            room = point.profit - self._cutoff
            gained, before = (before - point.profit) / room, point.profit
            if branch:
                if gained < (_ROOT_STALL if is_root else _STALL):
                    return point, branch
                added = model.add_violated(point, _WORTH_A_ROW * room)
                if not branching.refine(model, point, _WORTH_REFINING * room) and not added:
                    return point, branch
            # With whole sites even a sliver matters: a link just short of sustaining itself carries nobody.
            elif not model.add_violated(point, 0):
                overstated = branching.overstated_by_marks(model, point).sum()
                if branch := branching.on_operations(
                    model, region, point, overstated if gained < _STALL else 3 * overstated
                ):
                    return point, branch
                if not branching.refine(model, point, 0):
                    return None, None
        self._current = self._current if point is None else min(self._current, point)
        return None, None

    def _divide(self, model: Relaxed, region: Region, point: Point, branch: Branch) -> _Node | None:
        """Queue the two parts. Returns one to go on with at once instead, if it is hopeful enough."""
        self._best.round(model, point, self._allowed)
        if region is model.whole:
            model.drop_slack_rows(2)
            self.search_near(point.choices[model.network.level])
        # By their reduced costs, no plan worth having makes these choices.
        then = point.profit - point.prices
        ruled_out = (then <= self._cutoff) & (point.choices < 1e-9) & (region.upper > 0)
        ruled_out[model.network.fleet] = False
        self._settled = max(self._settled, then[ruled_out].max(initial=-np.inf))
        basis = model.basis()
        parts = [replace(part, upper=np.where(ruled_out, 0, part.upper)) for part in (branch.less, branch.more)]
        nearer = parts.pop(int(branch.share > 0.3))
        heapq.heappush(self._open, _Node(-self._current, parts[0], basis))
        if self._current - self._cutoff >= _WORTH_DIVING * (self.bound - self._cutoff):
            return _Node(-self._current, nearer)
        heapq.heappush(self._open, _Node(-self._current, nearer, basis))
        return None

    def search_near(self, levels: np.ndarray, *, any_level: bool = False) -> None:
        """Search just the sites and levels of the best plan and of a solution, which is much quicker."""
        if not self._is_whole_city or self._current <= self._cutoff:
            return
        near = (levels > 0.02) & (levels.sum(axis=1) > 0.15)[:, None] | self._best.levels
        near = near.any(axis=1)[:, None] & self._allowed if any_level else near
        paths = self._paths.among(near)
        if 0 < len(paths.od) < 0.4 * len(self._paths.od):
            clock = Clock(min(self._clock.left, max(self._clock.elapsed / 2, len(self._paths.od) / 10_000)))
            _Tree(self._market, paths, near, self._best, clock, is_whole_city=False).run()
