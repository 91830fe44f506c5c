"""Backup design as (29) and (36) state it: every scenario has its own flows, by O-D pair, on its own graph."""

from typing import Any

import pyomo.environ as pyo
from pyproj import Geod

from uam_core import City
from uam_core.backup import Settings


def links(city: City, settings: Settings) -> set[tuple[str, str]]:
    if "backup_links" in city:
        return set(zip(city["backup_links"]["vertiport"], city["backup_links"]["site"], strict=True))
    ports = {row.id: (row.lon, row.lat) for row in city["vertiports"].itertuples()}
    earth, found = Geod(ellps="WGS84"), set()
    for a, b in zip(city["corridors"]["from"], city["corridors"]["to"], strict=True):
        for site in city["sites"].itertuples():
            around = sum(earth.inv(*ports[end], site.lon, site.lat)[2] for end in (a, b))
            if settings.min_detour_ratio <= around / earth.inv(*ports[a], *ports[b])[2] <= settings.max_detour_ratio:
                found |= {(a, site.id), (b, site.id)}
    return found


def build(city: City, settings: Settings) -> Any:
    """The model. `build[site, size]` is the design, and the objective is (36)."""
    ports = dict(zip(city["vertiports"]["id"], city["vertiports"]["capacity"], strict=True))
    corridors = {(a, b): capacity for a, b, capacity in city["corridors"][["from", "to", "capacity"]].to_numpy()}
    pairs = [tuple(row) for row in city["od_pairs"].to_numpy()] or list(corridors)
    linked, sites = links(city, settings), list(city["sites"]["id"])
    costs = {(site, size): cost for site, size, cost in city["backup_sizes"].to_numpy()}
    for site in set(sites) - {site for site, _ in costs}:
        costs |= {(site, size): cost for size, cost in settings.sizes.items()}

    normal = ports | corridors
    scenarios = [
        (tuple(element.split(">")) if ">" in element else element, left, probability)
        for element, left, probability in city["disruptions"].to_numpy()
    ] or [
        (element, share * capacity, probability / len(normal))
        for element, capacity in normal.items()
        for share, probability in ((0, 0.05), (0.25, 0.1), (0.5, 0.15), (0.75, 0.7))
    ]
    if settings.disruption_probability is not None:
        scale = settings.disruption_probability / sum(p for _, _, p in scenarios)
        scenarios = [(element, left, p * scale) for element, left, p in scenarios]
    scenarios.append((None, 0, 1 - sum(p for _, _, p in scenarios)))

    m: Any = pyo.ConcreteModel()
    m.build = pyo.Var(sorted(costs), domain=pyo.Binary)
    m.flow = pyo.VarList(domain=pyo.NonNegativeReals)
    m.rules = pyo.ConstraintList()
    used = {site: sum(m.build[key] for key in costs if key[0] == site) for site in sites}
    built = {site: sum(key[1] * m.build[key] for key in costs if key[0] == site) for site in sites}
    m.cost = pyo.Expression(expr=sum(cost * m.build[key] for key, cost in costs.items()))
    m.rules.add(m.cost <= settings.budget)
    for site in sites:
        m.rules.add((int(site in settings.force_in), used[site], int(site not in settings.force_out)))

    def detours(a: str, b: str) -> list[str]:
        return [site for site in sites if (a, site) in linked and (b, site) in linked]

    nothing = 0 * m.flow.add()
    if settings.min_diversity > 1:
        for a, b in corridors:
            m.rules.add(nothing + sum(used[site] for site in detours(a, b)) >= settings.min_diversity - 1)

    expected = []
    for element, left, probability in scenarios:
        nodes: dict[Any, Any] = dict(ports)
        arcs: dict[Any, Any] = dict(corridors)
        replaced = []
        if element in ports:
            nodes[element] = left + sum(built[site] for site in sites if (element, site) in linked)
        elif element is not None:
            arcs[element], replaced = left, [element]
            for site in detours(*element):
                stop = f"site {site}"
                nodes[stop] = arcs[element[0], stop] = arcs[stop, element[1]] = built[site]
                replaced.append((element[0], stop))
        flow = {(pair, arc): m.flow.add() for pair in pairs for arc in arcs}
        served = {pair: m.flow.add() for pair in pairs}
        load = {arc: pyo.quicksum(flow[pair, arc] for pair in pairs) for arc in arcs}
        for arc, capacity in arcs.items():
            m.rules.add(load[arc] <= capacity)
        for node, capacity in nodes.items():
            entering, leaving = [arc for arc in arcs if arc[1] == node], [arc for arc in arcs if arc[0] == node]
            movements = nothing + sum(load[arc] for arc in entering + leaving)
            m.rules.add(movements <= capacity)
            if settings.restore_only and node == element:
                m.rules.add(movements <= normal[element])
            for pair in pairs:
                net = sum(flow[pair, arc] for arc in entering) - sum(flow[pair, arc] for arc in leaving)
                m.rules.add(nothing + net == ((node == pair[1]) - (node == pair[0])) * served[pair])
        if settings.restore_only and replaced:
            m.rules.add(sum(load[arc] for arc in replaced) <= normal[element])
        expected.append(probability * pyo.quicksum(served.values()))
    m.objective = pyo.Objective(expr=pyo.quicksum(expected) - settings.cost_weight * m.cost, sense=pyo.maximize)
    return m
