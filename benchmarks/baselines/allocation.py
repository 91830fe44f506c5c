"""Fair allocation as (1) and (2) state it: every aircraft by name, with its own delays and its own B."""

from itertools import accumulate, pairwise
from math import ceil
from typing import Any

import pyomo.environ as pyo

from uam_core import City
from uam_core.allocation import Settings


def build(city: City, s: Settings) -> Any:
    """Corridors must have `min_minutes`, routes may not repeat a stop, and scenarios are equally likely."""
    minutes = {(a, b): t for a, b, t in city["corridors"][["from", "to", "min_minutes"]].to_numpy()}
    demand = {tuple(row[:4]): row[4] for row in city["passengers"].to_numpy()}
    limit = {(day, port, None if t != t else t): c for day, port, t, c in city["airspace"].to_numpy()}
    pairs, days = sorted({key[2:] for key in demand}), sorted({key[0] for key in demand})
    stops = {id_: cell.split("|") for id_, cell in city["routes"][["id", "stops"]].to_numpy()}
    stops = {j: at for j, at in stops.items() if (at[0], at[-1]) in pairs}
    due = {
        j: dict(
            zip(at, accumulate((ceil(minutes[leg] / s.period_minutes) for leg in pairwise(at)), initial=1), strict=True)
        )
        for j, at in stops.items()
    }
    planes = [tuple(row[:3]) for row in city["fleet"].to_numpy() for _ in range(int(row[3]))]
    ports = sorted({stop for at in stops.values() for stop in at})
    periods = range(1, 1 + (s.periods or max(max(times.values()) for times in due.values()) + s.max_delay))

    m: Any = pyo.ConcreteModel()
    m.assigned = pyo.Var(range(len(planes)), list(stops), domain=pyo.Binary)
    m.real, m.at = pyo.VarList(domain=pyo.NonNegativeReals), pyo.VarList(domain=pyo.Binary)
    m.rules, threshold, excess = pyo.ConstraintList(), m.real.add(), []
    for i in range(len(planes)):
        m.rules.add(sum(m.assigned[i, j] for j in stops) <= 1)
    for day in days:
        cost: dict[str, Any] = {operator: 0 for operator, _, _ in planes}
        passing = {(i, k, t): m.at.add() for i in range(len(planes)) for k in ports for t in periods}
        for i, (operator, _, base) in enumerate(planes):
            when: dict[str, Any] = dict.fromkeys(ports, 0)
            for j, at in stops.items():
                ground, air, chosen = m.real.add(), [m.real.add() for _ in at[1:]], m.assigned[i, j]
                m.rules.add(ground + sum(air) <= s.max_delay * chosen)
                m.rules.add(sum(air) <= s.max_air_delay * chosen)
                fixed = s.flight_cost * (due[j][at[-1]] - 1) + s.relocation_cost * (base != at[0])
                cost[operator] += fixed * chosen + s.ground_delay_cost * ground + s.air_delay_cost * sum(air)
                for n, k in enumerate(at):
                    when[k] += due[j][k] * chosen + ground + sum(air[:n])
            for k in ports:
                m.rules.add(sum(passing[i, k, t] for t in periods) <= 1)
                m.rules.add(sum(t * passing[i, k, t] for t in periods) == when[k])
        for k, t in ((k, t) for k in ports for t in periods):
            if (room := limit.get((day, k, t), limit.get((day, k, None)))) is not None:
                m.rules.add(sum(passing[i, k, t] for i in range(len(planes))) <= room)
        highest, total = m.real.add(), 0
        for operator in cost:
            own = [i for i, plane in enumerate(planes) if plane[0] == operator]
            for pair in pairs:
                left, serving = m.real.add(), [j for j, at in stops.items() if (at[0], at[-1]) == pair]
                seats = sum(planes[i][1] * m.assigned[i, j] for i in own for j in serving)
                m.rules.add(left + seats >= demand.get((day, operator, *pair), 0))
                cost[operator] += s.unserved_cost * left
            m.rules.add(cost[operator] <= highest * len(own))
            total += cost[operator] / len(own)
        excess.append(m.real.add())
        m.rules.add(excess[-1] >= s.efficiency_weight * total + (1 - s.efficiency_weight) * highest - threshold)
    m.objective = pyo.Objective(expr=threshold + sum(excess) / len(days) / s.tail)
    return m
