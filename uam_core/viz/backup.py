"""Maps and charts of backup design."""

from collections.abc import Sequence

import folium
import numpy as np
import plotly.graph_objects as go

from uam_core.backup import Design
from uam_core.backup.flows import SITUATIONS, Flows
from uam_core.city import City
from uam_core.city.network import Network
from uam_core.viz import charts, colours
from uam_core.viz.city import draw_corridors, draw_flows, draw_sites, draw_vertiports, widest_flow
from uam_core.viz.maps import Drawing, scaled

_SITUATION_COLOURS = (colours.NETWORK, colours.HARM, colours.ADDED)


def backup_map(city: City, design: Design) -> folium.Map:
    """The chosen sites, and the detours that they give."""
    drawing = Drawing(city)
    draw_vertiports(drawing)
    draw_corridors(drawing)
    corridors, ports, sites = design.corridors, city.names("vertiports"), city.names("sites")
    legs = {
        (port, site)
        for start, end, detours in zip(corridors["from"], corridors["to"], corridors["detours"], strict=True)
        for site in detours
        for port in (start, end)
    }
    on_top, drawing.lines = drawing.lines, []
    opacity = round(min(0.75, max(0.25, 4.5 / (1 + len(legs)) ** 0.55)), 2)
    for port, site in sorted(legs):
        path = [drawing.at("vertiports", port), drawing.at("sites", site)]
        tip = f"Detour between {ports[port]} and {sites[site]}"
        drawing.line(path, colours.ADDED, 1.2, role="detour", dashed=True, opacity=opacity, tip=tip)
    drawing.lines += on_top
    draw_sites(drawing, design.capacities)
    if legs:
        drawing.key("Detour", colours.ADDED, "dashed")
    return drawing.to_map()


def disruption_map(city: City, design: Design, flows: Flows, situation: str) -> folium.Map:
    """The flights in one situation of a disruption, all situations being drawn to one scale."""
    drawing, network = Drawing(city), Network.of(city)
    number, ports = network.position[flows.element], len(network.vertiports)
    ends = [number] if number < ports else list(network.corridors[number - ports])
    at = [drawing.at("vertiports", network.vertiports[end]) for end in ends]
    largest = widest_flow(flows.corridors, *SITUATIONS)
    shown = flows.corridors.copy()
    if situation == "with_backups" and number >= ports:
        shown.loc[number - ports, situation] = min(flows.capacity_left, shown[situation][number - ports])
    draw_vertiports(drawing)
    draw_corridors(drawing, colours.MUTED, 1, 0.5)
    draw_flows(drawing, shown, situation, largest, "flights an hour", colours.NETWORK)
    drawing.key("Flights, by width", colours.NETWORK, "line")
    if situation == "with_backups" and flows.diverted:
        for site, flights in flows.diverted.items():
            path = [at[0], drawing.at("sites", site), *at[1:]]
            tip = f"{flights:,.2f} an hour by way of {city.names('sites')[site]}"
            drawing.line(path, colours.ADDED, scaled(flights, largest, 1.5, 11), role="diversion", tip=tip)
        draw_sites(drawing, {site: design.capacities[site] for site in flows.diverted}, candidates=False)
        drawing.key("Diverted flights", colours.ADDED, "line")
    if situation != "normal" and at[0] is not None and at[-1] is not None:
        tip = f"{flows.name}: {flows.capacity_left:g} of {network.capacity[number]:g} left"
        where = drawing.along(at[0], at[-1], 0.5)[0]
        drawing.point(where, colours.HARM, 24, "cross", role="disrupted", rank=4, tip=tip)
        drawing.key("Disrupted", colours.HARM, "cross")
    return drawing.to_map()


def situations_chart(flows: Flows) -> go.Figure:
    values = [flows.throughput[situation] for situation in SITUATIONS]
    labels = [label.replace(" ", "<br>") for label in SITUATIONS.values()]
    trace = charts.bars("", labels, values, _SITUATION_COLOURS, texttemplate="%{y:,.4~r}", hoverinfo="skip")
    return charts.chart("Flights in the whole network", "", "Flights an hour", [trace])


def harm_chart(design: Design, most: int = 10) -> go.Figure:
    """The elements that cost most flights, allowing for how likely they are to fail."""
    worst = design.elements[design.elements["loss"] > 0].head(most)
    series = [
        ("Without backups", worst["loss"].tolist(), colours.HARM),
        ("With backups", worst["loss_with_backups"].tolist(), colours.ADDED),
    ]
    unit = "Flights an hour lost while it is disrupted"
    return charts.ranked("What hurts most when it fails", unit, worst["name"].tolist(), series)


def gain_chart(designs: Sequence[Design], budget: float) -> go.Figure:
    budgets = [design.settings.budget for design in designs]
    traces = [
        charts.line("All gain", budgets, [d.expected_gain for d in designs], colours.NETWORK),
        charts.line("Lost flights restored", budgets, [d.restored_gain for d in designs], colours.ADDED),
        charts.line(
            "Lost without backups", budgets, [d.expected_loss for d in designs], colours.HARM, mode="lines",
            line={"dash": "dash", "width": 1.5},
        ),
    ]  # fmt: skip
    title, y = "Gain against budget", "Expected flights an hour"
    return charts.chart(title, "Budget", y, traces, hovermode="x unified", **charts.marker(budget))


def cost_weight_chart(designs: Sequence[Design], cost_weight: float) -> go.Figure:
    weights = [design.settings.cost_weight for design in designs]
    trace = charts.line("Sites", weights, [len(d.sites) for d in designs], colours.ADDED)
    axis = {"rangemode": "tozero", "tickformat": ",d"}
    title = "Sites against cost weight"
    return charts.chart(title, "Cost weight", "Backup sites built", [trace], yaxis=axis, **charts.marker(cost_weight))


def spread_chart(designs: Sequence[Design], column: str, budget: float) -> go.Figure:
    """Box plots of the corridors' `diversity` or `landing_km` against budget."""
    title, unit = {
        "diversity": ("Paths along each corridor", "Paths"),
        "landing_km": ("Farthest from a pad on each corridor", "km"),
    }[column]
    quartiles = np.array([np.percentile(d.corridors[column], [0, 25, 50, 75, 100]) for d in designs]).reshape(-1, 5)
    trace = {
        "type": "box",
        "name": "",
        "x": [design.settings.budget for design in designs],
        **dict(zip(("lowerfence", "q1", "median", "q3", "upperfence"), quartiles.T.round(2).tolist(), strict=True)),
        "line": {"width": 1.2, "color": colours.NETWORK},
    }
    return charts.chart(title, "Budget", unit, [trace], yaxis={"rangemode": "tozero"}, **charts.marker(budget))
