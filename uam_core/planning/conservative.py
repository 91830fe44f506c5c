"""The conservative model: turns a hopeful solution with whole sites into a plan that holds.

Each link gets a floor c that its passengers sustain. With every share frozen at g(c) and each flow at least c,
whatever the small MILP then chooses is feasible, since more flow only shortens the wait.
"""

import numpy as np

from uam_core.planning.decision import Decision, Match
from uam_core.planning.market import Market
from uam_core.planning.network import UNIT, NetworkPart
from uam_core.planning.paths import NO_OD, Paths
from uam_core.solving import highs
from uam_core.solving.matrix import Matrix


def make_plan(
    market: Market, paths: Paths, levels: np.ndarray, passengers: np.ndarray, *, splitting: bool
) -> tuple[float, Decision] | None:
    """A plan and its profit. `levels` masks sites by levels; `passengers` are the hoped-for ones, by path.

    Each od takes its busiest path alone, or with `splitting` all of its paths, at the worst one's share.
    """
    passengers = np.where(paths.od == NO_OD, 0, passengers)
    hoped = np.bincount(paths.link, passengers, len(paths.start))
    lifts = [1.01, 1.04, 1.15]
    while True:
        chosen, part = _assign(paths, passengers, hoped, splitting)
        floor, share = _sustained(market, paths, chosen, part, hoped)
        failed = (hoped > 0) & (floor == 0)
        if not failed.any():
            break
        if lifts:  # A link may be just short of the flow that sustains itself.
            hoped[failed] *= lifts.pop(0)
        else:  # The weaker half go first: their passengers may save the rest.
            hoped[failed & (hoped <= np.median(hoped[failed]))] = 0
    for ease in (1, 0.9, 0):  # Lifted floors, or a whole fleet, may not fit.
        if plan := _operate(market, paths, levels, chosen, floor, share):
            return plan
        floor, share = _sustained(market, paths, chosen, part, floor * ease * 0.98)
    return _operate(market, paths, levels, chosen, floor, share)


def _assign(paths: Paths, passengers: np.ndarray, hoped: np.ndarray, splitting: bool) -> tuple[np.ndarray, np.ndarray]:
    """The paths in use, and the part of its od that each takes."""
    offered = np.flatnonzero((hoped[paths.link] > 0) & (paths.od != NO_OD))
    share = paths.share(offered, hoped[paths.link[offered]])
    offered, worth = offered[share > 0], (share * paths.margin[offered])[share > 0]
    ranked = offered[np.lexsort((-worth, -passengers[offered], paths.od[offered]))]
    first = np.diff(paths.od[ranked], prepend=-2) != 0
    if not splitting:
        return ranked[first], np.ones(first.sum())
    chosen = ranked[first | (passengers[ranked] > 1e-6)]
    weight = passengers[chosen] + 1e-12
    return chosen, weight / np.bincount(paths.od[chosen], weight)[paths.od[chosen]]


def _sustained(
    market: Market, paths: Paths, chosen: np.ndarray, part: np.ndarray, hoped: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """By link, about the greatest c ≤ `hoped` with c ≤ G(c); and by od, its share there."""
    link, od, floor = paths.link[chosen], paths.od[chosen], hoped.copy()
    for round_ in range(10_000):
        share = np.ones(len(market.demand))
        np.minimum.at(share, od, np.where(floor[link] > 0, paths.share(chosen, floor[link]), 0))
        attracted = np.bincount(link, paths.demand[chosen] * part * share[od], len(floor))
        short = attracted < floor
        if not short.any():
            break
        # Stepping a little past G(c), and more so as rounds go by, is what makes this end.
        floor[short] = attracted[short] * max(0.0, 1 - 1e-7 * 1.25**round_)
        floor[floor < 1e-4] = 0
    return floor, share


def _operate(
    market: Market, paths: Paths, levels: np.ndarray, chosen: np.ndarray, floor: np.ndarray, share: np.ndarray
) -> tuple[float, Decision] | None:
    settings, m = market.settings, Matrix()
    net = NetworkPart(market, levels, levels.sum(axis=1) > 0, m)
    chosen = chosen[floor[paths.link[chosen]] > 0]
    link, od, demand = paths.link[chosen], paths.od[chosen], paths.demand[chosen]
    start, end = paths.start[link], paths.end[link]
    carried = m.columns(
        len(chosen), cost=-paths.margin[chosen] * settings.operating_hours / UNIT, upper=share[od] * demand
    )
    links, at = np.unique(link, return_inverse=True)
    m.set(m.rows(len(links), lower=floor[links])[at], carried, 1)
    ods, at = np.unique(od, return_inverse=True)
    m.set(m.rows(len(ods), upper=share[ods] * market.demand[ods])[at], carried, 1)
    for rows, values in net.flights(start, end, market.levels[paths.level[link]] / settings.passengers_per_flight):
        m.set(rows, carried, values)
    solver = m.load(integer=np.arange(net.choices))
    for name, value in (("mip_heuristic_run_feasibility_jump", False), ("mip_feasibility_tolerance", 1e-8)):
        solver.setOptionValue(name, value)
    solver.run()
    if not highs.has_solution(solver):
        return None
    x, sites, zones = np.array(solver.getSolution().col_value), market.sites, market.zones
    built = np.flatnonzero(levels.any(axis=1))
    won = np.minimum(x[carried] / demand, share[od])
    return -solver.getObjectiveValue() * UNIT, Decision(
        {sites[i]: int(market.sizes[x[net.size[i]].argmax()]) for i in built},
        {sites[i]: float(market.levels[levels[i].argmax()]) for i in built},
        round(x[net.fleet[0]]),
        [
            Match(
                zones[market.origin[od[p]]],
                zones[market.destination[od[p]]],
                sites[start[p]],
                sites[end[p]],
                float(won[p]),
            )
            for p in np.flatnonzero(x[carried] > 1e-10)
        ],
        {
            (sites[net.empty_from[e]], sites[net.empty_to[e]]): float(x[net.empty[e]])
            for e in np.flatnonzero(x[net.empty] > 1e-10)
        },
    )
