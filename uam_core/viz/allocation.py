"""Maps and charts of an allocation of operators' aircraft."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import cycle, pairwise

import folium
import pandas as pd
import plotly.graph_objects as go

from uam_core.allocation import Allocation
from uam_core.allocation.result import PART_LABELS
from uam_core.city import City
from uam_core.city.tables import split_list
from uam_core.viz import charts, colours
from uam_core.viz.city import draw_corridors
from uam_core.viz.maps import Drawing, scaled

_OPERATORS = (colours.NOTICE, colours.ADDED, colours.OTHER, colours.SOFT, colours.HARM, colours.NETWORK)
_PARTS = (colours.NETWORK, colours.SOFT, colours.NOTICE, colours.OTHER, colours.HARM)


def _colours(allocation: Allocation) -> dict[str, str]:
    return dict(zip(allocation.operators["operator"], cycle(_OPERATORS)))


def aircraft_by_leg(allocation: Allocation) -> dict[tuple[str, str], Counter[str]]:
    """Each operator's aircraft between two vertiports, both ways together."""
    legs: dict[tuple[str, str], Counter[str]] = {}
    for row in allocation.assignments.itertuples():
        for a, b in pairwise(split_list(row.stops)):
            legs.setdefault((min(a, b), max(a, b)), Counter())[row.operator] += row.count
    return legs


def allocation_map(city: City, allocation: Allocation) -> folium.Map:
    """Each operator's aircraft on each corridor, side by side."""
    drawing, names, colour = Drawing(city), city.names("vertiports"), _colours(allocation)
    legs = aircraft_by_leg(allocation)
    most = max((max(counts.values()) for counts in legs.values()), default=0)
    for (a, b), counts in legs.items():
        widths = {operator: scaled(count, most, 1.5, 7) for operator, count in counts.items()}
        edge, path = -sum(widths.values()) / 2, [drawing.at("vertiports", a), drawing.at("vertiports", b)]
        for operator, width in widths.items():
            tip = f"{names[a]} – {names[b]}\n{operator}: {counts[operator]} aircraft"
            drawing.line(path, colour[operator], width, role="flow", opacity=1, aside=edge + width / 2, tip=tip)
            edge += width
    for id_, name in names.items():
        drawing.point(
            drawing.at("vertiports", id_), colours.NETWORK, 16, role="vertiport", rank=3, label=name, tip=name
        )
    drawing.key("Vertiport", colours.NETWORK, "circle")
    for operator, own in colour.items():
        drawing.key(f"{operator}, by aircraft", own, "line")
    return drawing.to_map(["vertiports"])


def hotspot_map(city: City, allocation: Allocation, hotspots: Sequence[str]) -> folium.Map:
    """The paper's table 5: how much of the airspace over each vertiport is used."""
    drawing, airspace = Drawing(city), allocation.airspace
    draw_corridors(drawing, colours.MUTED, 1.5)
    for row in airspace.itertuples():
        is_hot = row.vertiport in hotspots
        drawing.point(
            drawing.at("vertiports", row.vertiport),
            colours.HARM if is_hot else colours.NETWORK,
            scaled(row.utilisation, airspace["utilisation"].max(), 6, 28, 0.5),
            role="hotspot" if is_hot else "vertiport",
            opacity=0.8,
            rank=1 + is_hot,
            label=f"{row.name} {row.utilisation:.0%}",
            tip=f"{row.name}\n{row.passes:,.1f} aircraft pass, {row.utilisation:.0%} of capacity",
        )
    drawing.key("Hotspot", colours.HARM, "circle")
    drawing.key("Vertiport, by airspace used", colours.NETWORK, "circle")
    return drawing.to_map(["vertiports"])


def cost_chart(allocation: Allocation) -> go.Figure:
    operators = allocation.operators
    traces = [
        charts.bars(label, operators[part], range(len(operators)), colour, orientation="h", hovertemplate="%{x:,.2f}")
        for (part, label), colour in zip(PART_LABELS.items(), _PARTS, strict=True)
    ]
    rows = charts.named_rows(operators["operator"].tolist())
    figure = charts.chart("What each operator pays", "Mean cost an aircraft", "", traces, barmode="stack", yaxis=rows)
    return figure.update_layout(margin_t=86)  # The legend takes two lines.


def scenarios_chart(allocation: Allocation) -> go.Figure:
    worst = allocation.scenarios.sort_values("cost", ascending=False).head(12)
    series = [("", worst["cost"], colours.NETWORK)]
    return charts.ranked("Scenarios, the worst first", "Weighted cost an aircraft", worst["scenario"].tolist(), series)


def delay_chart(allocation: Allocation, scenario: str) -> go.Figure:
    """How many of each operator's aircraft wait how long."""
    delays = allocation.delays[allocation.delays["scenario"] == scenario]
    delays = delays.assign(minutes=(delays["ground"] + delays["air"]) * allocation.settings.period_minutes)
    traces = []
    for operator, colour in _colours(allocation).items():
        counts = delays[delays["operator"] == operator].groupby("minutes")["count"].sum()
        traces.append(charts.bars(charts.text(operator), counts.index, counts, colour))
    axis = {"dtick": allocation.settings.period_minutes}
    return charts.chart("Delays in this scenario", "Minutes of delay", "Aircraft", traces, xaxis=axis, showlegend=True)


def trade_off_chart(allocations: Sequence[Allocation], weight: float) -> go.Figure:
    """The two things that λ weighs against each other."""
    points = [(a.in_tail("highest"), a.in_tail("summed"), f"λ = {a.settings.efficiency_weight:g}") for a in allocations]
    now = [allocation.settings.efficiency_weight == weight for allocation in allocations]
    title = "Cost against fairness, in the worst scenarios"
    return charts.trade_off(title, "The worst-off operator's cost an aircraft", "Summed over operators", points, now)


def fairness_chart(allocations: Sequence[Allocation], weight: float) -> go.Figure:
    weights, scores = [a.settings.efficiency_weight for a in allocations], [a.fairness_score for a in allocations]
    traces = [charts.line("", weights, scores, colours.NETWORK)]
    return charts.chart("Fairness score", "Weight on efficiency (λ)", "1 is even", traces, **charts.marker(weight))


def operators_chart(allocations: Sequence[Allocation], weight: float) -> go.Figure:
    weights = [allocation.settings.efficiency_weight for allocation in allocations]
    traces = [
        charts.line(charts.text(operator), weights, [a.operators["cost"][row] for a in allocations], colour)
        for row, (operator, colour) in enumerate(_colours(allocations[0]).items() if allocations else ())
    ]
    x = "Weight on efficiency (λ)"
    return charts.chart("Each operator's cost", x, "Mean cost an aircraft", traces, **charts.marker(weight))


def fresh_chart(trials: Mapping[str, pd.DataFrame]) -> go.Figure:
    """The paper's figure 4. `trials` holds what `on_fresh_scenarios` gave for each allocation."""
    traces = [
        charts.line(
            name, [f"{factor - 1:+.0%}" if factor != 1 else "As planned" for factor in trial["demand"]], trial["cost"],
            colour, mode="markers", marker={"size": 11}, error_y={"array": trial["interval"].tolist()},
        )
        for (name, trial), colour in zip(trials.items(), (colours.ADDED, colours.MUTED), strict=False)
    ]  # fmt: skip
    return charts.chart(
        "On fresh scenarios, with 95% confidence intervals", "Demand", "Weighted cost an aircraft", traces,
        scattermode="group", xaxis={"type": "category"},
    )  # fmt: skip


def capacity_chart(allocations: Sequence[Allocation]) -> go.Figure:
    extra = [allocation.settings.extra_capacity for allocation in allocations]
    traces = [
        charts.line("Best found", extra, [allocation.objective for allocation in allocations], colours.ADDED),
        charts.line("Bound", extra, [a.bound for a in allocations], colours.MUTED, line={"dash": "dot", "width": 1.5}),
    ]
    x = "More aircraft a period at the hotspots"
    return charts.chart("What more capacity buys", x, "Cost in the worst scenarios", traces, xaxis={"dtick": 1})
