"""Maps and charts of a vertiport plan."""

from collections.abc import Mapping, Sequence

import folium
import numpy as np
import plotly.graph_objects as go

from uam_core.city import City
from uam_core.planning import Plan
from uam_core.viz import charts, colours
from uam_core.viz.city import draw_flows, draw_sites, widest_flow
from uam_core.viz.maps import Drawing, scaled


def plan_map(city: City, plan: Plan) -> folium.Map:
    """Vertiports by size, full and empty flights, and the zones that each vertiport draws on."""
    drawing, ports, flows, zones = Drawing(city), plan.vertiports, plan.flows, city.names("zones")
    ends = [
        plan.matches.groupby(by)["passengers"].sum().rename_axis(["zone", "site"])
        for by in (["origin", "from"], ["destination", "to"])
    ]
    catchment = ends[0].add(ends[1], fill_value=0)
    riders = catchment.groupby("zone").sum()
    for (zone, site), count in catchment[catchment > 0.002 * catchment.sum()].items():
        path = [drawing.at("zones", zone), drawing.at("sites", site)]
        drawing.line(path, colours.OTHER, scaled(count, catchment.max(), 1, 4), role="catchment", opacity=0.8)
    for zone, count in riders.items():
        tip = f"{zones[zone]}\n{count:,.0f} passengers an hour start or end here"
        size = scaled(count, riders.max(), 5, 15, 0.5)
        drawing.point(drawing.at("zones", zone), colours.OTHER, size, role="zone", rank=0, tip=tip)
    largest = widest_flow(flows, "flights", "repositioning")
    draw_flows(drawing, flows, "flights", largest, "flights an hour", colours.NETWORK, table="sites")
    draw_flows(
        drawing, flows, "repositioning", largest, "empty flights an hour", colours.NOTICE, table="sites", dashed=True
    )
    for port in ports.itertuples():
        tip = f"{port.name}\n{port.pads} pads, reliability {port.reliability:.0%}"
        size = scaled(port.pads, max(plan.settings.pad_sizes), 8, 28, 0.5)
        drawing.point(
            drawing.at("sites", port.id), colours.ADDED, size, role="vertiport", rank=3, label=port.name, tip=tip
        )
    if len(ports):
        drawing.key("Vertiport, by pads", colours.ADDED, "circle")
        drawing.key("Flights", colours.NETWORK, "line")
        drawing.key("Empty flights", colours.NOTICE, "dashed")
        drawing.key("Zone served", colours.OTHER, "circle")
    draw_sites(drawing, {})
    return drawing.to_map(["sites"])


def profit_chart(plan: Plan) -> go.Figure:
    labels = [name.capitalize().replace("_", "<br>") for name in (*plan.accounts, "profit")]
    values = [*plan.accounts.values(), plan.profit]
    trace = {
        "type": "waterfall", "x": labels, "y": values, "measure": ["relative"] * len(plan.accounts) + ["total"],
        "text": [f"{value / 1000:,.0f}k" for value in values], "textposition": "outside", "cliponaxis": False,
        "increasing": {"marker": {"color": colours.NETWORK}}, "decreasing": {"marker": {"color": colours.HARM}},
        "totals": {"marker": {"color": colours.ADDED}}, "connector": {"line": {"color": colours.MUTED, "width": 1}},
    }  # fmt: skip
    return charts.chart(
        "From revenue to profit",
        "",
        "A day",
        [trace],
        yaxis=charts.DOLLARS,
        xaxis={"tickangle": 0, "tickfont": {"size": 11}},
    )


def share_chart(plan: Plan, zones: Mapping[str, str]) -> go.Figure:
    served = plan.shares[plan.shares["share"] > 0]
    trace = charts.line(
        "",
        served["ground_minutes"],
        served["share"],
        colours.NETWORK,
        mode="markers",
        marker={"size": 4 + 14 * np.sqrt(served["trips"] / served["trips"].max()), "opacity": 0.55},
        text=[
            charts.text(f"{zones[o]} → {zones[d]}")
            for o, d in zip(served["origin"], served["destination"], strict=True)
        ],
        hovertemplate="%{text}<br>%{x:.0f} min, %{y:.0%}<extra></extra>",
    )
    axis = {"tickformat": ".0%", "rangemode": "tozero"}
    return charts.chart("Who flies: pairs of zones, by trips", "Minutes by road", "Share who fly", [trace], yaxis=axis)


def count_chart(plans: Sequence[Plan], count: int) -> go.Figure:
    counts = [len(plan.vertiports) for plan in plans]
    traces = [
        charts.line("Profit", counts, [plan.profit for plan in plans], colours.ADDED),
        charts.line(
            "Before vertiport costs", counts, [p.profit - p.accounts["vertiports"] for p in plans], colours.NETWORK
        ),
    ]
    title = "Profit against number of vertiports"
    return charts.chart(
        title, "Vertiports", "A day", traces, yaxis=charts.DOLLARS, xaxis={"dtick": 1}, **charts.marker(count)
    )


def sites_chart(plans: Sequence[Plan], labels: Sequence[str], setting: str) -> go.Figure:
    """Which sites are built as a setting moves: the paper's table 4."""
    names = {port.id: port.name for plan in plans for port in plan.vertiports.itertuples()}
    order = sorted(names, key=lambda site: -sum(site in plan.pads for plan in plans))
    built = [
        (label, order.index(site), pads)
        for plan, label in zip(plans, labels, strict=True)
        for site, pads in plan.pads.items()
    ]
    x, y, pads = zip(*built, strict=True) if built else ((), (), ())
    trace = charts.line(
        "", x, y, colours.ADDED, mode="markers", marker={"size": 2.2 * np.sqrt(pads).clip(0, 9)}, text=pads,
        hovertemplate="%{text} pads<extra></extra>",
    )  # fmt: skip
    return charts.chart(
        "Which sites are built, by pads", setting, "", [trace], height=max(340, 130 + 22 * len(order)),
        xaxis={"type": "category", "categoryarray": list(labels), "range": [-0.5, len(labels) - 0.5]},
        yaxis=charts.named_rows([names[site] for site in order]),
    )  # fmt: skip


def tornado_chart(base: Plan, changes: Mapping[str, tuple[Plan, Plan]], step: str) -> go.Figure:
    """The paper's table 7. `changes` holds the plans with each setting lowered and raised by `step`."""
    names = sorted(changes, key=lambda name: -abs(changes[name][0].profit - changes[name][1].profit))
    series = [
        (f"{step} {word}", [round(changes[name][side].profit - base.profit, -2) for name in names], colour)
        for side, word, colour in ((0, "lower", colours.NETWORK), (1, "higher", colours.NOTICE))
    ]
    return charts.ranked("What moves the profit", "Change in profit a day ($)", names, series)


def benchmark_chart(plans: Mapping[str, Plan]) -> go.Figure:
    bars = [colours.ADDED] + [colours.MUTED] * (len(plans) - 1)
    series = [("", [round(plan.profit, -2) for plan in plans.values()], bars)]
    return charts.ranked("The gain over simpler ways to choose sites", "Profit a day ($)", list(plans), series)
