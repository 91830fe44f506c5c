"""Maps and charts of a schedule's safety."""

from collections.abc import Sequence
from typing import Any

import folium
import numpy as np
import plotly.graph_objects as go

from uam_core.city import City
from uam_core.city.clock import clock_text
from uam_core.schedule import Verdict
from uam_core.schedule.moment import Moment
from uam_core.viz import charts, colours
from uam_core.viz.city import adopted_backups, draw_corridors, draw_sites, draw_vertiports
from uam_core.viz.maps import Drawing, scaled

_MOST_STRIPS, _MOST_BARS, _MOST_FLIGHTS, _MOST_STEPS = 30, 300, 30, 2000


def closure_map(city: City, moment: Moment) -> folium.Map:
    """The aircraft under way, the closed vertiports, and the pad held for each flight that may divert."""
    drawing, names = Drawing(city), city.names("vertiports")
    draw_vertiports(drawing, skip=moment.closed)
    draw_corridors(drawing, colours.MUTED, 1.4, 0.6)
    draw_sites(drawing, adopted_backups(city), candidates=False)
    for id_ in moment.closed:
        at = drawing.at("vertiports", id_)
        drawing.point(
            at, colours.HARM, 24, "cross", role="closed", rank=4, label=names[id_], tip=f"{names[id_]}: closed"
        )
    held = dict(list(moment.diversions.groupby("flight")))
    for flight, start, end, share in moment.aircraft.to_numpy():
        a, b = drawing.at("vertiports", start), drawing.at("vertiports", end)
        if a is None or b is None:
            continue
        (at, angle), colour, tip = (
            drawing.along(a, b, share),
            colours.MUTED,
            f"Flight {flight}: {names[start]} → {names[end]}",
        )
        for row in held[flight].itertuples() if flight in held else ():
            colour = colours.ADDED if row.place and colour != colours.HARM else colours.HARM
            tip += f"\nPad held at {row.name}" if row.place else f"\nNo pad at {row.options}"
            if row.place:
                drawing.line([at, drawing.at(row.table, row.place)], colours.ADDED, 2.5, role="diversion", dashed=True)
        label = flight if flight in held else ""
        drawing.point(
            at, colour, 18 if label else 13, "triangle", role="aircraft", angle=angle, rank=1, tip=tip, label=label
        )
    drawing.key("Closed", colours.HARM, "cross")
    for text, colour in (("Unaffected", colours.MUTED), ("Has a pad", colours.ADDED), ("Has none", colours.HARM)):
        drawing.key(text, colour, "triangle")
    return drawing.to_map(["vertiports"])


def unsafe_by_vertiport(verdict: Verdict) -> dict[str, float]:
    """The unsafe minutes of the closures that each vertiport is part of, if any of those is unsafe."""
    minutes: dict[str, float] = {}
    for closure in verdict.closures:
        for id_ in () if closure.safe else closure.closed:
            minutes[id_] = minutes.get(id_, 0) + closure.unsafe_minutes
    return minutes


def verdict_map(city: City, verdict: Verdict) -> folium.Map:
    """Which vertiports it is safe to close."""
    drawing, names, unsafe = Drawing(city), city.names("vertiports"), unsafe_by_vertiport(verdict)
    overfull = set(verdict.nominal_conflicts["vertiport"]) - set(unsafe)
    draw_vertiports(drawing, skip={*unsafe, *overfull})
    draw_corridors(drawing, colours.MUTED, 1.4, 0.6)
    draw_sites(drawing, adopted_backups(city), candidates=False)
    for id_ in sorted({*unsafe, *overfull}):
        trouble = f"Unsafe to close for {unsafe[id_]:,.1f} minutes" if id_ in unsafe else "Overfull with nothing closed"
        drawing.point(
            drawing.at("vertiports", id_), colours.HARM, scaled(unsafe.get(id_, 0), max([0, *unsafe.values()]), 16, 30),
            "cross", role="unsafe", rank=4, label=names[id_], tip=f"{names[id_]}\n{trouble}",
        )  # fmt: skip
    if unsafe or overfull:
        drawing.key("Unsafe, by minutes", colours.HARM, "cross")
    return drawing.to_map(["vertiports"])


def day_span(verdict: Verdict) -> tuple[float, float]:
    return float(np.floor(verdict.flights["departure"].min())), float(np.ceil(verdict.flights["latest"].max()))


def _clock_axis(start: float, end: float) -> dict[str, Any]:
    step = next(
        (s for s in (5, 10, 15, 30, 60, 120, 240, 720) if (end - start) / s <= 9),
        1440 * np.ceil((end - start) / 12_960),
    )
    ticks = np.arange(np.ceil(start / step) * step, end + 1e-9, step).tolist()
    return {"range": [start, end], "tickvals": ticks, "ticktext": list(map(clock_text, ticks))}


def _spans(name: str, rows: Sequence[int], spans: np.ndarray, colour: str) -> dict[str, Any]:
    text = [f"{clock_text(a)} to {clock_text(b)}" for a, b in spans.tolist()]
    trace = charts.bars(name, np.diff(spans).ravel().tolist(), rows, colour, orientation="h", base=spans[:, 0].tolist())
    # The outline keeps an instant visible.
    return trace | {
        "hovertext": text,
        "hoverinfo": "text",
        "marker": {"color": colour, "line": {"color": colour, "width": 1}},
    }


def strips_chart(verdict: Verdict, minute: float | None = None) -> go.Figure:
    """A strip across the day for each closure, the least safe first."""
    closures = sorted(verdict.closures, key=lambda closure: (closure.safe, -closure.unsafe_minutes))[:_MOST_STRIPS]
    (start, end), rows, spans = day_span(verdict), list[int](), [np.zeros((0, 2))]
    for row, windows in enumerate(closure.unsafe_windows for closure in closures):
        if len(windows) > _MOST_BARS:  # Gaps too narrow to see are closed.
            apart = np.append(True, windows[1:, 0] - windows[:-1, 1] > (end - start) / _MOST_BARS)
            windows = np.column_stack([windows[apart, 0], windows[np.roll(apart, -1), 1]])
        rows, spans = rows + [row] * len(windows), [*spans, windows]
    traces = [
        _spans("Safe", range(len(closures)), np.tile([start, end], (len(closures), 1)), colours.SOFT)
        | {"opacity": 0.45},
        _spans("Unsafe", rows, np.vstack(spans), colours.HARM),
    ]
    return charts.chart(
        "When a closure is unsafe", "Closing time", "", traces, barmode="overlay", height=140 + 24 * len(closures),
        xaxis=_clock_axis(start, end), yaxis=charts.named_rows([closure.name for closure in closures]),
        **({} if minute is None else charts.marker(minute)),
    )  # fmt: skip


def pad_chart(verdict: Verdict, vertiport: str, minute: float) -> go.Figure:
    use, pads = verdict.pad_use[vertiport], verdict.pads[vertiport]
    start, end = day_span(verdict)
    if len(use) > _MOST_STEPS:
        first = max(0, int(use["minute"].searchsorted(minute)) - _MOST_STEPS // 2)
        use = use[first : first + _MOST_STEPS]
        start, end = use["minute"].min(), use["minute"].max()
    traces = [
        charts.line(
            "May be in use",
            use["minute"],
            use["aircraft"],
            colours.NETWORK,
            mode="lines",
            fill="tozeroy",
            line={"shape": "hv", "width": 1},
        )
    ]
    if np.isfinite(pads):
        traces.append(
            charts.line("Pads", [start, end], [pads, pads], colours.HARM, mode="lines", line={"dash": "dash"})
        )
    axes = {"xaxis": _clock_axis(start, end), "yaxis": {"rangemode": "tozero", "tickformat": ",d"}}
    return charts.chart("Pad use with nothing closed", "", "Pads", traces, **axes, **charts.marker(minute))


def timeline_chart(verdict: Verdict, minute: float) -> go.Figure:
    flights = verdict.flights
    away = np.maximum(flights["departure"] - minute, minute - flights["latest"])
    flights = flights.loc[away.nsmallest(_MOST_FLIGHTS).index].sort_values("departure")
    rows = range(len(flights))
    traces = [
        _spans("Under way", rows, flights[["departure", "earliest"]].to_numpy(), colours.NETWORK),
        _spans("May land", rows, flights[["earliest", "latest"]].to_numpy(), colours.SOFT),
    ]
    return charts.chart(
        "Flights around this moment", "", "Flight", traces, barmode="overlay", height=140 + 16 * len(flights),
        xaxis=_clock_axis(flights["departure"].min() - 1, flights["latest"].max() + 1),
        yaxis=charts.named_rows(flights["id"].tolist()), **charts.marker(minute),
    )  # fmt: skip


def unsafe_chart(verdicts: Sequence[Verdict], setting: str, now: float) -> go.Figure:
    """Unsafe minutes against `spare_pads` or `uncertainty`."""
    values = [getattr(verdict.settings, setting) for verdict in verdicts]
    trace = charts.line("", values, [verdict.unsafe_minutes for verdict in verdicts], colours.HARM, cliponaxis=False)
    words = {"spare_pads": "spare pads", "uncertainty": "flight-time uncertainty"}[setting]
    unit = "Spare pads at each vertiport" if setting == "spare_pads" else "Times the usual range"
    axes = {"yaxis": {"rangemode": "nonnegative"}, **charts.marker(now)}
    return charts.chart(f"Unsafe minutes against {words}", unit, "Minutes, over all closures", [trace], **axes)
