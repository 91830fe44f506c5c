"""Maps and charts of a fair routing."""

from collections.abc import Sequence

import folium
import numpy as np
import plotly.graph_objects as go

from uam_core.city import City
from uam_core.routing import Routing
from uam_core.viz import charts, colours
from uam_core.viz.city import draw_flows, widest_flow
from uam_core.viz.maps import Drawing, scaled

RISK_LABELS = {"cvar": "CVaR", "evar": "Entropic VaR", "tv": "Total variation"}
_UNSERVED = 1e-4


def alpha_text(alpha: float) -> str:
    return "∞" if np.isinf(alpha) else f"{alpha:g}"


def routing_map(city: City, routing: Routing, beside: Routing | None = None) -> folium.Map:
    """Zones by their service and corridors by their flights, to the same scale as the routing `beside` it."""
    alpha, both = routing.settings.alpha, (routing, beside or routing)
    drawing = Drawing(city, f"Fair, at α = {alpha_text(alpha)}" if alpha else "Most flights")
    widest = max(widest_flow(each.corridors, "flights") for each in both)
    most = max(each.zones["served"].max() for each in both)
    draw_flows(drawing, routing.corridors, "flights", widest, "flights an hour", colours.NETWORK)
    for zone in routing.zones.itertuples():
        at, tip = drawing.at("zones", zone.id), f"{zone.name}\n{zone.served:,.2f} flights an hour"
        if zone.served > _UNSERVED:
            size = scaled(zone.served, most, 4, 24, 0.5)
            drawing.point(at, colours.ADDED, size, role="zone", opacity=0.75, rank=0, tip=tip)
        else:
            drawing.point(at, colours.HARM, 12, "cross", role="unserved", tip=tip)
    for id_, name in city.names("vertiports").items():
        at = drawing.at("vertiports", id_)
        drawing.point(at, colours.NETWORK, 10, "square", role="vertiport", label=name, tip=name)
    drawing.key("Community, by service", colours.ADDED, "circle")
    drawing.key("Flights", colours.NETWORK, "line")
    if any((each.zones["served"] <= _UNSERVED).any() for each in both):
        drawing.key("Unserved", colours.HARM, "cross")
    return drawing.to_map(["vertiports", "zones"])


def service_chart(routing: Routing, most: Routing | None = None) -> go.Figure:
    """Communities from the worst served to the best."""
    traces = []
    for name, each, colour in (("Most flights", most, colours.MUTED), ("Fair", routing, colours.ADDED)):
        if each:
            zones = each.zones.sort_values("served")
            traces.append(charts.line(
                name, range(1, len(zones) + 1), zones["served"], colour, mode="lines", line={"shape": "hvh"},
                text=[charts.text(zone) for zone in zones["name"]], hovertemplate="%{text}: %{y:.2f}<extra></extra>",
            ))  # fmt: skip
    x = "Communities, from the worst served"
    return charts.chart("Who gets what", x, "Flights an hour", traces, yaxis={"rangemode": "tozero"})


def evenness_chart(routings: Sequence[Routing], measure: str, alpha: float) -> go.Figure:
    """Total service against `gini` or `worst_served`, as α moves."""
    title, label = {
        "gini": ("Service against unevenness", "Unevenness (Gini)"),
        "worst_served": ("Service against the worst served", "Worst served (flights an hour)"),
    }[measure]
    points = [(getattr(r, measure), r.total, f"α = {alpha_text(r.settings.alpha)}") for r in routings]
    now = [routing.settings.alpha == alpha for routing in routings]
    return charts.trade_off(title, label, "Service in all (flights an hour)", points, now)


def caution_chart(routings: Sequence[Routing]) -> go.Figure:
    """The spread over communities, for each risk measure and δ."""
    traces = []
    for (risk, label), colour in zip(RISK_LABELS.items(), colours.SERIES, strict=False):
        own = [routing for routing in routings if routing.settings.risk == risk]
        traces.append({
            "type": "box", "name": label, "marker": {"color": colour}, "boxpoints": False,
            "x": [f"{r.settings.delta:g}" for r in own for _ in range(len(r.zones))],
            "y": [served for r in own for served in r.zones["served"]],
        })  # fmt: skip
    return charts.chart(
        "Service across communities, by risk measure", "Caution about weather (δ)", "Flights an hour", traces,
        boxmode="group", height=400, xaxis={"type": "category", "categoryorder": "category ascending"},
        yaxis={"rangemode": "tozero"},
    )  # fmt: skip


def income_chart(routing: Routing, most: Routing) -> go.Figure:
    traces = []
    for name, each, colour in (("Most flights", most, colours.MUTED), ("Fair", routing, colours.ADDED)):
        zones = each.zones.dropna(subset="income")
        if zones["income"].nunique() > 1 and np.ptp(zones["served"]) > _UNSERVED:
            name += f" (correlation {zones['income'].corr(zones['served']):+.2f})"
        traces.append(charts.line(
            name, zones["income"], zones["served"], colour, mode="markers", marker={"size": 9, "opacity": 0.8},
            text=[charts.text(zone) for zone in zones["name"]], hovertemplate="%{text}: %{y:.2f}<extra></extra>",
        ))  # fmt: skip
    return charts.chart(
        "Service against income", "Median household income", "Flights an hour", traces, xaxis=charts.DOLLARS,
        yaxis={"rangemode": "tozero"},
    )  # fmt: skip


def enlarging_chart(routing: Routing) -> go.Figure:
    best = routing.elements[routing.elements["gain"] > 1e-6].head(10)
    unit = "Gain in fair service for one more movement or flight an hour (%)"
    return charts.ranked("Worth enlarging", unit, best["name"].tolist(), [("", 100 * best["gain"], colours.ADDED)])
