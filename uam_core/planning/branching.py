"""Where a solution of the relaxed model is too hopeful, and how to refine or divide the search there."""

from dataclasses import dataclass, replace

import numpy as np

from uam_core.planning.paths import NO_OD
from uam_core.planning.relaxed import Point, Region, Relaxed, matches

WHOLE = 1e-5
SLIGHT, NEARLY_WHOLE = 0.02, 0.9
"""An iterate of the priced model is too rough for finer distinctions."""


@dataclass(frozen=True, eq=False)
class Branch:
    """Two regions that hold every plan of their parent. The solution lies `share` of the way to `more`."""

    share: float
    less: Region
    more: Region


def _worth(model: Relaxed, point: Point) -> np.ndarray:
    """By path, roughly what a passenger an hour is worth a day."""
    margin = np.abs(model.paths.margin)
    usual = margin @ point.passengers / max(1e-9, point.passengers.sum())
    return np.maximum(margin, usual) * model.market.settings.operating_hours


def overstated_by_marks(model: Relaxed, point: Point) -> np.ndarray:
    """By mark, the dollars a day by which its credit overstates the shares at its flow."""
    paths, used, marks = model.paths, np.flatnonzero(point.passengers > 1e-9), np.flatnonzero(point.weight > 1e-9)
    path, mark = matches(paths.link[used], model.link[marks])
    path, mark = used[path], marks[mark]
    part = np.minimum(point.use[path], point.weight[mark]) * paths.demand[path] * _worth(model, point)[path]
    over = np.bincount(mark, part * (model.credit(path, mark) - paths.share(path, model.flow[mark])), len(model.link))
    return np.where((model.following > model.flow * (1 + 1e-7)) & (over > 1e-8), over, 0)


def refine(model: Relaxed, point: Point, tolerance: float) -> bool:
    """Add marks above those that overstate most, unless all together overstate at most `tolerance` dollars."""
    over = overstated_by_marks(model, point)
    if over.sum() <= tolerance:
        return False
    order = np.argsort(-over)
    marks = order[: 1 + np.searchsorted(np.cumsum(over[order]), 0.85 * over.sum())]
    model.split(marks, model.flow[marks] ** 0.6 * model.following[marks] ** 0.4)
    return True


def on_sites(model: Relaxed, region: Region, point: Point) -> Branch | None:
    """Open or not, or at least this level or size or not, at a busy site far from whole. None if all are whole."""
    net, x, paths = model.network, point.choices, model.paths
    best: tuple[float, Branch | None] = (0.0, None)
    flow = np.bincount(paths.link, point.passengers, len(paths.start))
    traffic = np.bincount(paths.start, flow, len(net.open)) + np.bincount(paths.end, flow, len(net.open))
    for site in np.flatnonzero(x[net.open] > WHOLE).tolist():
        opened = net.open[site]
        weight = traffic[site] / x[opened] + 0.1 * traffic.max() + 1e-9
        if x[opened] < 1 - WHOLE and (score := weight * x[opened] * (1 - x[opened])) > best[0]:
            best = score, Branch(x[opened], _with(region, zero=[opened]), _with(region, one=[opened]))
        for importance, columns in ((0.5, net.level[site]), (0.01, net.size[site])):
            at_least = np.cumsum(x[columns][::-1])[::-1]
            for step in np.flatnonzero((x[columns] > WHOLE) & (at_least < x[opened] - WHOLE)).tolist():
                if (score := importance * weight * at_least[step] * (x[opened] - at_least[step])) > best[0]:
                    less, more = _with(region, zero=columns[step:]), _with(region, zero=columns[:step], one=[opened])
                    best = score, Branch(at_least[step], less, more)
    return best[1]


def _with(region: Region, zero: object = (), one: object = ()) -> Region:
    lower, upper = region.lower.copy(), region.upper.copy()
    upper[np.array(zero, int)], lower[np.array(one, int)] = 0, 1
    return replace(region, lower=lower, upper=upper)


def on_operations(model: Relaxed, region: Region, point: Point, least: float = 0) -> Branch | None:
    """With whole sites: divide the flow, od or fleet that overstates most, if by more than `least` dollars."""
    paths = model.paths
    flow = np.bincount(paths.link, point.passengers, len(paths.start))
    true = paths.share(slice(None), flow[paths.link])
    worth, branch = max(
        _on_match(model, region, point, true), _on_fleet(model, region, point), key=lambda pair: pair[0]
    )

    over = np.maximum(0, point.passengers - point.use * paths.demand * true) * _worth(model, point)
    over, largest = np.bincount(paths.link, over, len(flow)), np.zeros(len(flow))
    np.maximum.at(largest, model.link, point.weight)
    over[(largest > 1 - 2 * WHOLE) | (largest < 1e-9)] = 0  # At a single mark, only refining helps.
    if over.max(initial=0) > max(worth, least, 1e-7):
        return _on_flow(model, region, point, int(over.argmax()), float(flow[over.argmax()]))
    return branch if worth > max(least, 1e-7) else None


def _on_flow(model: Relaxed, region: Region, point: Point, link: int, flow: float) -> Branch:
    """Divide at the link's flow, which becomes a mark unless one is near. `point` is then out of date."""
    paths, marks = model.paths, np.flatnonzero(model.link == link)
    flows, weights = model.flow[marks], point.weight[marks]
    floor, ceiling = region.flows.get(link, (0.0, np.inf))
    if flow <= paths.least[link] and not floor:
        cut, below = float(paths.least[link]), float(paths.least[link]) / 2
    else:
        used = flows[weights > 1e-9]
        low, high = used.min() if floor or weights.sum() > 1 - 1e-7 else paths.least[link], used.max()
        inner = flows[(flows > low) & (flows < high)]
        cut = float(np.clip(flow, 0.8 * low + 0.2 * high, 0.2 * low + 0.8 * high))
        if len(inner) and np.abs(inner - flow).min() < 0.1 * (high - low):
            cut = float(inner[np.abs(inner - flow).argmin()])
        elif (around := marks[(flows < cut) & (cut < model.following[marks])]).size:
            model.split(around, np.array([cut]))
        below = cut if high > low else cut / 2
    level = model.network.level[paths.start[link], paths.level[link]]
    less = replace(region, flows=region.flows | {link: (floor, below)})
    more = replace(_with(region, one=[level]), flows=region.flows | {link: (cut, ceiling)})
    return Branch(float(weights[flows >= cut].sum()), less, more)


def _on_match(model: Relaxed, region: Region, point: Point, true: np.ndarray) -> tuple[float, Branch | None]:
    """Where an od wins more than one of its paths offers: either that path is unused, or it is the limit."""
    paths = model.paths
    used = np.flatnonzero((point.passengers > 1e-7) & (paths.od != NO_OD))
    won = np.bincount(paths.od[used], point.passengers[used])[paths.od[used]]
    over = np.minimum(won - true[used] * paths.demand[used], point.passengers[used]) * _worth(model, point)[used]
    over[(won <= point.passengers[used] + 1e-7) | np.isin(used, list(region.matched))] = 0
    if over.max(initial=0) <= 0:
        return 0.0, None
    path = int(used[over.argmax()])
    less, more = (replace(region, matched=region.matched | {path: is_used}) for is_used in (False, True))
    return float(over.max()), Branch(float(point.use[path]), less, more)


def _on_fleet(model: Relaxed, region: Region, point: Point) -> tuple[float, Branch | None]:
    column = model.network.fleet[0]
    fleet = point.choices[column]
    if abs(fleet - round(fleet)) <= WHOLE:
        return 0.0, None
    less, more = _with(region), _with(region)
    less.upper[column], more.lower[column] = np.floor(fleet), np.ceil(fleet)
    worth = max(1e-3, model.market.settings.aircraft_cost) * min(fleet % 1, 1 - fleet % 1)
    return max(worth, 1e-6), Branch(fleet % 1, less, more)
