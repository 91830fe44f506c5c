"""The city's own network, which most maps draw first."""

import math
from collections.abc import Collection, Mapping

import folium
import pandas as pd

from uam_core.city import City
from uam_core.viz import colours
from uam_core.viz.maps import Drawing, scaled


def city_map(city: City) -> folium.Map:
    """Vertiports, corridors, candidate sites and adopted backups; and zones, until there are vertiports."""
    drawing = Drawing(city)
    if "zones" in city and "vertiports" not in city:
        people = city["zones"]["population"]
        for (id_, name), count in zip(city.names("zones").items(), people, strict=True):
            size, tip = scaled(count, people.max(), 6, 20, 0.5), name + amount(count, "people")
            drawing.point(drawing.at("zones", id_), colours.OTHER, size, role="zone", rank=0, tip=tip)
        drawing.key("Zone, by population", colours.OTHER, "circle")
    draw_vertiports(drawing)
    draw_corridors(drawing)
    draw_sites(drawing, adopted_backups(city))
    return drawing.to_map()


def adopted_backups(city: City) -> dict[str, float]:
    sites = city["sites"]
    built = sites[sites["backup_capacity"] > 0]
    return dict(zip(built["id"], built["backup_capacity"], strict=True))


def amount(value: float, unit: str) -> str:
    """A line of a tooltip, or nothing if there is no value."""
    return "" if math.isnan(value) else f"\n{value:,.4g} {unit}" if value < 1e4 else f"\n{value:,.0f} {unit}"


def two_way(frame: pd.DataFrame, column: str) -> dict[tuple[str, str], list[tuple[str, str, float]]]:
    """Rows with `from` and `to`, gathered by pair of ends, since both directions share a line on the map."""
    pairs: dict[tuple[str, str], list[tuple[str, str, float]]] = {}
    for start, end, value in zip(frame["from"].tolist(), frame["to"].tolist(), frame[column].tolist(), strict=True):
        pairs.setdefault((min(start, end), max(start, end)), []).append((start, end, value))
    return pairs


def draw_vertiports(drawing: Drawing, *, key: bool = True, skip: Collection[str] = ()) -> None:
    ports, names = drawing.city["vertiports"], drawing.city.names("vertiports")
    largest = ports["capacity"].max()
    for id_, capacity, pads in zip(ports["id"], ports["capacity"], ports["pads"], strict=True):
        if id_ not in skip:
            tip = names[id_] + amount(capacity, "movements an hour") + amount(pads, "pads")
            drawing.point(
                drawing.at("vertiports", id_), colours.NETWORK, scaled(capacity, largest, 13, 22), rank=3,
                role="vertiport", label=names[id_], tip=tip, id_=f"vertiports:{id_}",
            )  # fmt: skip
    if key and len(ports):
        drawing.key("Vertiport", colours.NETWORK, "circle")


def draw_corridors(drawing: Drawing, colour: str = colours.NETWORK, width: float = 2.2, opacity: float = 0.55) -> None:
    names = drawing.city.names("vertiports")
    for (a, b), directions in two_way(drawing.city["corridors"], "capacity").items():
        start, end = drawing.at("vertiports", a), drawing.at("vertiports", b)
        if start is None or end is None:
            continue
        tip = "\n".join(
            f"{names[i]} → {names[j]}" + amount(capacity, "flights an hour").replace("\n", ": ")
            for i, j, capacity in directions
        )
        drawing.line([start, end], colour, width, role="corridor", opacity=opacity, tip=tip, id_=f"corridors:{a}|{b}")
        if len(directions) == 1:
            draw_arrow(drawing, directions[0][0], directions[0][1], colour)
    if "corridors" in drawing.city:
        drawing.key("Corridor", colour, "line")


def draw_arrow(drawing: Drawing, start: str, end: str, colour: str) -> None:
    """An arrowhead halfway between two vertiports."""
    a, b = drawing.at("vertiports", start), drawing.at("vertiports", end)
    if a is not None and b is not None:
        position, angle = drawing.along(a, b, 0.5)
        drawing.point(position, colour, 12, "triangle", role="arrow", angle=angle, rank=0)


def draw_flows(
    drawing: Drawing, flows: pd.DataFrame, column: str, largest: float, unit: str, colour: str, *,
    table: str = "vertiports", dashed: bool = False,
) -> None:  # fmt: skip
    """Lines as wide as `column`, both directions together. A line of `largest` is the widest."""
    names = drawing.city.names(table)
    for (a, b), directions in two_way(flows, column).items():
        total = sum(value for _, _, value in directions)
        if total > largest * 1e-4:
            tip = "\n".join(f"{names[i]} → {names[j]}: {value:,.2f} {unit}" for i, j, value in directions)
            path, width = [drawing.at(table, a), drawing.at(table, b)], scaled(total, largest, 1, 9)
            drawing.line(path, colour, width, role="flow", opacity=0.95 if dashed else 0.7, dashed=dashed, tip=tip)


def widest_flow(flows: pd.DataFrame, *columns: str) -> float:
    """The `largest` that lets several columns be drawn to one scale."""
    totals = (sum(row[2] for row in rows) for column in columns for rows in two_way(flows, column).values())
    return max(totals, default=0.0)


def draw_sites(drawing: Drawing, built: Mapping[str, float], *, candidates: bool = True) -> None:
    """Backups by size, and the other candidates."""
    names, largest = drawing.city.names("sites"), max(built.values(), default=0)
    for id_, name in names.items():
        at = drawing.at("sites", id_)
        if id_ in built:
            drawing.point(
                at, colours.ADDED, scaled(built[id_], largest, 8, 22), "diamond", role="backup", rank=1, label=name,
                tip=f"{name} ({id_})" + amount(built[id_], "movements an hour"), id_=f"sites:{id_}",
            )  # fmt: skip
        elif candidates:
            drawing.point(
                at, colours.MUTED, 10, "diamond", role="site", hollow=True, rank=0, tip=f"{name} ({id_})",
                id_=f"sites:{id_}",
            )  # fmt: skip
    if built:
        drawing.key("Backup, by size", colours.ADDED, "diamond")
    if candidates and len(names) > len(built):
        drawing.key("Candidate site", colours.MUTED, "diamond", hollow=True)
