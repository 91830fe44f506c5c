"""What every chart shares."""

import html
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from pandas.api.types import is_numeric_dtype

from uam_core.viz import colours

DOLLARS = {"tickprefix": "$", "tickformat": "~s"}
"""An axis of money."""


def text(value: object) -> str:
    """Users' text for plotly, which would otherwise read tags, `%{…}` and `$…$` in it."""
    return html.escape(str(value), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def chart(title: str, x: str, y: str, traces: Sequence[dict[str, Any]], **layout: Any) -> go.Figure:
    """A figure with titled axes and its legend above. Traces and layout are plotly's own dicts."""
    axes = {
        name: {"title": {"text": label}, "automargin": True, **layout.pop(name, {})}
        for name, label in (("xaxis", x), ("yaxis", y))
    }
    shared = {
        "title": {"text": title, "x": 0, "xanchor": "left", "y": 1, "yanchor": "top", "pad": {"t": 8}},
        "height": 340,
        "margin": {"l": 10, "r": 10, "t": 66, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "font": {"size": 13},
        "template": "none",
    }
    return go.Figure({"data": list(traces), "layout": shared | axes | layout})


def line(name: str, x: Iterable[Any], y: Iterable[Any], colour: str, **more: Any) -> dict[str, Any]:
    style = {"color": colour, "width": 2.5, **more.pop("line", {})}
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name,
        "x": list(x),
        "y": list(y),
        "line": style,
        **more,
    }


def bars(name: str, x: Iterable[Any], y: Iterable[Any], colour: str | Sequence[str], **more: Any) -> dict[str, Any]:
    return {"type": "bar", "name": name, "x": list(x), "y": list(y), "marker": {"color": colour}, **more}


def named_rows(labels: Sequence[str]) -> dict[str, Any]:
    """An axis whose rows 0, 1, … carry these names from the top. Unlike categories, they may repeat."""
    short = [text(label if len(label) <= 36 else label[:35] + "…") for label in labels]
    return {"tickvals": list(range(len(labels))), "ticktext": short, "autorange": "reversed", "zeroline": False}


def bounds_chart(history: pd.DataFrame, unit: str) -> go.Figure:
    """How a search closed its gap. `history` holds seconds, the best value and the bound."""
    seconds, best, bound = (history[column] for column in history)
    steps = {"mode": "lines+markers", "marker": {"size": 4}}
    traces = [
        line(name, seconds, values, colour, line={"shape": "hv"}, **steps)
        for name, values, colour in (("Best plan", best, colours.ADDED), ("Bound", bound, colours.MUTED))
    ]
    # The first bounds are far off, and would flatten the rest.
    middle, span = best.iloc[-1], max(0.3 * abs(best.iloc[-1]), 1.3 * abs(bound.iloc[-1] - best.iloc[-1]), 1)
    axis = {"range": [middle - span, middle + span], "tickformat": "~s"}
    return chart("Closing the gap", "Seconds", unit, traces, yaxis=axis, xaxis={"rangemode": "tozero"})


def ranked(
    title: str,
    unit: str,
    labels: Sequence[str],
    series: Sequence[tuple[str, Sequence[float], Any]],
    **layout: Any,
) -> go.Figure:
    """Horizontal bars, the first label on top. `series` holds (name, values, colour)."""
    rows, names = list(range(len(labels))), [text(label) for label in labels]
    traces = [
        bars(name, values, rows, colour, orientation="h", customdata=names,
             texttemplate="%{x:,.3~r}", textposition="outside", cliponaxis=False,
             hovertemplate="%{customdata}: %{x:,.4~r}<extra>%{fullData.name}</extra>")
        for name, values, colour in series
    ]  # fmt: skip
    axis = named_rows(labels) | {"showgrid": False}
    return chart(
        title,
        unit,
        "",
        traces,
        yaxis=axis,
        **{"height": max(340, 120 + (14 + 10 * len(series)) * len(rows)), **layout},
    ).update_layout(margin_r=45)


def trade_off(title: str, x: str, y: str, points: Sequence[tuple[float, float, str]], now: Sequence[bool]) -> go.Figure:
    """Labelled points along a line, with the present setting's picked out. A label with no room is left off."""
    xs, ys, labels = zip(*points, strict=True) if points else ((), (), ())
    width, height = (max(values, default=0) - min(values, default=0) or 1 for values in (xs, ys))
    shown: list[int] = []
    for n in sorted(range(len(points)), key=lambda n: (not now[n], 0 < n < len(points) - 1)):
        if all(abs(xs[n] - xs[k]) > 0.16 * width or abs(ys[n] - ys[k]) > 0.1 * height for k in shown):
            shown.append(n)
    trace = line(
        "",
        xs,
        ys,
        colours.MUTED,
        mode="lines+markers+text",
        textposition="top center",
        cliponaxis=False,
        text=[label if n in shown else "" for n, label in enumerate(labels)],
        hovertext=labels,
        line={"width": 1.5},
        marker={
            "size": [15 if on else 8 for on in now],
            "color": [colours.ADDED if on else colours.NETWORK for on in now],
            "opacity": 1,
        },
        hovertemplate="%{hovertext}: %{x:,.3~r}, %{y:,.4~r}<extra></extra>",
    )
    return chart(title, x, y, [trace])


def sweep_chart(table: pd.DataFrame, x: str, y: str, by: str = "") -> go.Figure:
    """Column `y` against column `x`, with a line for each value of `by`."""
    groups = table.groupby(by, sort=False) if by else [("", table)]
    traces = [
        line(
            text(f"{by}: {name}") if by else "",
            [v if is_numeric_dtype(rows[x]) else text(v) for v in rows[x]],
            rows[y],
            colour,
        )
        for (name, rows), colour in zip(groups, cycle(colours.SERIES))
    ]
    return chart(text(f"{y} against {x.lower()}"), text(x), text(y), traces, height=440)


def marker(x: float) -> dict[str, Any]:
    """The layout of a dotted line at the present setting."""
    style = {"dash": "dot", "width": 1.5, "color": colours.MUTED}
    return {"shapes": [{"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style}]}
