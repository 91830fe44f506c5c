"""The paper's own scheme: adaptive discretization of each od's share, with the acceleration of its section 5.4.

It alternates a conservative MILP [M_C^a] and a relaxed one [M_R^t]. Two things differ, so that an open linear
solver can run it: the cone (10) is held by chords in the first and by tangents in the second, refined with the
shares; and flows are indexed by level, which does away with the big-M terms of (13) and (27).
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
import scipy

from uam_core.planning.conservative import make_plan
from uam_core.planning.decision import Decision, Report
from uam_core.planning.market import Market, least_network
from uam_core.planning.network import UNIT
from uam_core.planning.paths import NO_OD, Paths, demand_curve, demand_slope
from uam_core.solving.clock import Clock
from uam_core.solving.milp import solve_model, weighted_sum
from uam_core.solving.result import relative_gap

_FIRST_UNIT, _LOCAL_UNIT, _FINEST = 0.1, 0.01, 1e-6
_CONVEX_FROM = {"dro": 0.25, "mnl": 0.5}
_TANGENT_FROM = 0.5
_NOTHING = 1e-4


def search(market: Market, paths: Paths, clock: Clock, report: Report) -> tuple[Decision, float]:
    settings, least = market.settings, np.zeros_like(market.level_allowed)
    least[least_network(market), 0] = True
    first = make_plan(market, paths, least, np.zeros(len(paths.od)), splitting=False)
    assert first
    (profit, decision), bound = first, paths.most_profit(market)
    scheme, grew = _Scheme(market, paths), True
    while grew and clock.left and relative_gap(profit, bound) > settings.gap:
        grew = False
        for is_relaxed in (False, True):
            model = scheme.model(is_relaxed)
            allowed = Clock(min(clock.left, max(1, clock.left / 2)))
            outcome = solve_model(model, solver=settings.solver, gap=settings.gap / 4, seconds=allowed.left)
            grew |= not allowed.left  # A model that was cut short may yet show where to refine.
            if is_relaxed:
                # Where nothing pays, the solver's tolerances leave a few cents, which no refining removes.
                bound = min(bound, outcome.bound * UNIT * (abs(outcome.bound) > _NOTHING or profit != 0))
            elif outcome.found:
                # The solver's tolerances, times the big-M of (5), would let a share slip past its true limit.
                levels = np.array(
                    [[(model.level[i, s].value or 0) > 0.5 for s in range(least.shape[1])] for i in range(len(least))]
                )
                passengers = np.array([model.share[p].value or 0 for p in range(len(paths.od))]) * paths.demand
                usable = paths.offered_by(levels)
                plan = make_plan(market, paths.only(usable), levels, passengers[usable], splitting=True)
                profit, decision = plan if plan and plan[0] > profit else (profit, decision)
            grew |= outcome.found and scheme.refine(model, is_relaxed)
            report(decision, bound)
            if not clock.left:
                break
    return decision, bound


class _Scheme:
    def __init__(self, market: Market, paths: Paths) -> None:
        self._market, self._paths = market, paths
        self._top = paths.share(slice(None), paths.most[paths.link])
        self._of_od: dict[int, list[int]] = defaultdict(list)
        for path in np.flatnonzero(paths.od != NO_OD).tolist():
            self._of_od[int(paths.od[path])].append(path)
        tops = {od: min(1 - 1e-9, self._top[own].max()) for od, own in self._of_od.items()}
        self._shares = {od: sorted({*np.arange(0, top, _FIRST_UNIT).tolist(), top}) for od, top in tops.items()}
        self._flows = [
            sorted(set(np.geomspace(low, high, 6).tolist())) if low else []
            for low, high in zip(paths.least, paths.most, strict=True)
        ]
        self._convex: set[int] = set()

    def _needed(self, share: float) -> float:
        """f⁻¹."""
        return float(np.sqrt(share / (1 - share)) if self._paths.shape == "dro" else scipy.special.logit(share))

    def model(self, is_relaxed: bool) -> Any:
        m: Any = pyo.ConcreteModel()
        m.rules = pyo.ConstraintList()
        self._add_operations(m, is_relaxed)
        self._add_waits(m, is_relaxed)
        m.service = pyo.Var(list(self._of_od))
        m.pick = pyo.Var(
            [(od, n) for od, grid in self._shares.items() for n in range(len(grid) - 1)], domain=pyo.Binary
        )
        for od in self._of_od:
            self._add_demand(m, od, is_relaxed)
        return m

    def _add_operations(self, m: Any, is_relaxed: bool) -> None:
        """(1) to (4), (6), (11), (15) to (18) and (26)."""
        market, paths, settings, add = self._market, self._paths, self._market.settings, m.rules.add
        sites, sizes, levels = (range(len(items)) for items in (market.sites, market.sizes, market.levels))
        m.size = pyo.Var(sites, sizes, domain=pyo.Binary, bounds=lambda _, i, h: (0, int(market.size_allowed[i, h])))
        m.level = pyo.Var(sites, levels, domain=pyo.Binary)
        m.fleet = pyo.Var(domain=pyo.NonNegativeIntegers)
        m.empty = pyo.Var([tuple(pair) for pair in np.argwhere(market.flyable).tolist()], domain=pyo.NonNegativeReals)
        m.share = pyo.Var(
            range(len(paths.od)), bounds=lambda _, p: (0, self._top[p] * (is_relaxed or paths.od[p] != NO_OD))
        )
        m.flow = pyo.Var(range(len(paths.start)), domain=pyo.NonNegativeReals)
        m.used = pyo.Var(range(len(paths.start)), domain=pyo.Binary)
        built = [sum(m.size[i, h] for h in sizes) for i in sites]
        flights = [(i, j, 1.0, m.empty[i, j]) for i, j in m.empty]
        for link, (i, j, s) in enumerate(
            zip(paths.start.tolist(), paths.end.tolist(), paths.level.tolist(), strict=True)
        ):
            own = range(*np.searchsorted(paths.link, [link, link + 1]))
            add(m.flow[link] == weighted_sum((paths.demand[p], m.share[p]) for p in own))
            add(m.flow[link] <= float(paths.most[link]) * m.used[link])
            add(m.flow[link] >= float(paths.least[link]) * m.used[link])
            add(m.used[link] <= m.level[i, s])
            add(m.used[link] <= built[j])
            flights.append((i, j, market.levels[s] / settings.passengers_per_flight, m.flow[link]))
        idle = [weighted_sum((market.idle[s], m.level[i, s]) for s in levels) for i in sites]
        aloft = [
            weighted_sum((n * market.air_minutes[a, b] / 60, x) for a, b, n, x in flights if a == i) for i in sites
        ]
        for i in sites:
            add((int(market.forced[i]), built[i], 1))
            add(sum(m.level[i, s] for s in levels) == built[i])
            for s in levels:
                add(m.level[i, s] <= sum(m.size[i, h] for h in sizes if market.supports[h, s]))
            add(weighted_sum((n * ((b == i) - (a == i)), x) for a, b, n, x in flights if i in (a, b)) == 0)
            add(settings.depletion_ratio * aloft[i] <= idle[i])
        add(sum(idle) + sum(aloft) <= m.fleet)
        add(m.fleet <= weighted_sum((market.sizes[h], m.size[i, h]) for i, h in m.size))
        capital = (
            weighted_sum((market.site_cost[i, h], m.size[i, h]) for i, h in m.size) + settings.aircraft_cost * m.fleet
        )
        if market.count is not None:
            add(sum(built) == market.count)
        if settings.capital_budget is not None:
            add(capital <= settings.capital_budget)
        hourly = weighted_sum((paths.margin[p] * paths.demand[p], m.share[p]) for p in m.share)
        hourly -= weighted_sum((market.air_cost[pair], m.empty[pair]) for pair in m.empty)
        m.profit = pyo.Objective(expr=(settings.operating_hours * hourly - capital) / UNIT, sense=pyo.maximize)

    def _add_waits(self, m: Any, is_relaxed: bool) -> None:
        """(10): `headway` stands for 1 / flow."""
        m.headway = pyo.Var(
            range(len(self._flows)), bounds=lambda _, n: (0, 1 / self._flows[n][0] if self._flows[n] else 0)
        )
        for link, flows in enumerate(self._flows):
            for a, b in zip(flows, flows, strict=True) if is_relaxed or len(flows) == 1 else pairwise(flows):
                m.rules.add(m.headway[link] >= ((a + b) * m.used[link] - m.flow[link]) / (a * b))

    def _add_demand(self, m: Any, od: int, is_relaxed: bool) -> None:
        """(5), (7), (8), and (33) to (36) or (37) to (41)."""
        paths, grid, own, add = self._paths, self._shares[od], self._of_od[od], m.rules.add
        worst = {p: float(paths.best[p] - paths.wait[p] / max(paths.least[paths.link[p]], 1e-9)) for p in own}
        lowest, highest = min(0.0, *worst.values()), max(self._needed(grid[-1]), 1.0)
        m.service[od].bounds = min(lowest, self._needed(grid[1])), highest
        matched = pyo.Var(own, domain=pyo.Binary)
        m.add_component(f"matched{od}", matched)
        for p in own:
            offered = float(paths.best[p]) - float(paths.wait[p]) * m.headway[int(paths.link[p])]
            add(m.service[od] <= offered + max(0.0, highest - worst[p]) * (1 - matched[p]))
            add(m.share[p] <= float(self._top[p]) * matched[p])
        share, picks = sum(m.share[p] for p in own), [m.pick[od, n] for n in range(len(grid) - 1)]
        needs = [lowest, *map(self._needed, grid[1:-1])] if is_relaxed else list(map(self._needed, grid[1:]))
        add(sum(picks) == 1)
        add(share <= weighted_sum(zip(grid[1:], picks, strict=True)))
        add(weighted_sum(zip(needs, picks, strict=True)) <= m.service[od])
        for point, pick in zip(grid[1:], picks, strict=True):
            if not is_relaxed and od in self._convex and point >= _CONVEX_FROM[paths.shape]:
                pick.domain = pyo.UnitInterval
            if is_relaxed and paths.shape == "dro" and point >= _TANGENT_FROM:
                slope = float(demand_slope("dro", np.array(self._needed(point))))
                add(share <= point + slope * (m.service[od] - self._needed(point)))

    def refine(self, m: Any, is_relaxed: bool) -> bool:
        """Section 5.3. Returns whether any point was added."""
        grew = False
        for od, own in self._of_od.items():
            grid, share = self._shares[od], sum(m.share[p].value or 0 for p in own)
            if share <= _FINEST:
                continue
            below = max(point for point in grid if point < share - _FINEST / 2)
            if not is_relaxed:
                self._convex |= {od} if share >= _CONVEX_FROM[self._paths.shape] else set()
                new = [share, share - min(_LOCAL_UNIT, (share - below) / 2), share + _LOCAL_UNIT]
            else:
                true = float(demand_curve(self._paths.shape, np.array(m.service[od].value)))
                new = [(below + share) / 2] if share > true + _FINEST else []
            for point in new:
                grew |= _insert(grid, point, _FINEST)
        for link, flows in enumerate(self._flows):
            grew |= bool(flows) and _insert(flows, m.flow[link].value or 0, 1e-4 * flows[0])
        return grew


def _insert(grid: list[float], point: float, finest: float) -> bool:
    if not grid[0] < point < grid[-1] or min(abs(point - other) for other in grid) < finest:
        return False
    grid.append(point)
    grid.sort()
    return True
