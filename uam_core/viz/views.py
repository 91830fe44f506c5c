"""How each analysis's answer looks away from its own page: in the report, and beside another."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import folium
import pandas as pd
import plotly.graph_objects as go

from uam_core.city import City
from uam_core.viz import allocation, backup, planning, routing, schedule
from uam_core.viz.change import Mark
from uam_core.viz.city import two_way
from uam_core.viz.maps import Drawing


@dataclass(frozen=True)
class View:
    map: Callable[[City, Any], folium.Map]
    charts: Callable[[City, Any], list[go.Figure]]
    amounts: Callable[[Any], list[tuple[str, str, Mapping[Any, float]]]]
    """What a comparison looks at: a unit, a table of places, and amounts by id or by pair of ids."""

    def marks(self, city: City, answer: Any) -> list[Mark]:
        drawing, marks = Drawing(city), []
        for unit, table, amounts in self.amounts(answer):
            names = city.names(table)
            for key, amount in amounts.items():
                ids = [key] if isinstance(key, str) else list(key)
                name = " – ".join(names[id_] for id_ in ids)
                marks.append(Mark(unit, ids, name, [drawing.at(table, id_) for id_ in ids], float(amount)))
        return marks


def _both_ways(flows: pd.DataFrame) -> dict[tuple[str, str], float]:
    return {pair: sum(row[2] for row in rows) for pair, rows in two_way(flows, "flights").items()}


VIEWS = {
    "planning": View(
        planning.plan_map,
        lambda city, plan: [planning.profit_chart(plan), planning.share_chart(plan, city.names("zones"))],
        lambda plan: [("pads", "sites", plan.pads), ("flights an hour", "sites", _both_ways(plan.flows))],
    ),
    "backup": View(
        backup.backup_map,
        lambda _, design: [backup.harm_chart(design)],
        lambda design: [("backup capacity", "sites", design.capacities)],
    ),
    "schedule": View(
        schedule.verdict_map,
        lambda _, verdict: [schedule.strips_chart(verdict)],
        lambda verdict: [("unsafe minutes", "vertiports", schedule.unsafe_by_vertiport(verdict))],
    ),
    "routing": View(
        routing.routing_map,
        lambda _, fair: [routing.service_chart(fair), routing.enlarging_chart(fair)],
        lambda fair: [
            ("service, flights an hour", "zones", fair.zones.set_index("id")["served"].to_dict()),
            ("flights an hour", "vertiports", _both_ways(fair.corridors)),
        ],
    ),
    "allocation": View(
        allocation.allocation_map,
        lambda _, plan: [allocation.cost_chart(plan), allocation.scenarios_chart(plan)],
        lambda plan: [
            ("aircraft", "vertiports", {leg: own.total() for leg, own in allocation.aircraft_by_leg(plan).items()})
        ],
    ),
}
