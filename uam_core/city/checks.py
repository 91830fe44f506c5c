"""Every check of a city's tables, driven by their definitions."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import islice, pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd

from uam_core.city.city import City
from uam_core.city.problems import InputError, Problem, errors
from uam_core.city.tables import LIST_SEPARATOR, TABLES, Column, corridor_element, split_list

MOST_OF_A_KIND = 50
LARGEST_NUMBER = 1e12


def check(city: City, tables: Iterable[str] | None = None) -> list[Problem]:
    """All problems in these tables (default: every table), at most 50 of a kind in a column."""
    return [problem for table in (TABLES if tables is None else tables) for problem in _check_table(city, table)]


def _check_table(city: City, table: str) -> list[Problem]:
    # A city never changes, so each of its tables is checked once. The findings travel with it to a worker.
    found = city.__dict__.setdefault("_problems", {})
    if table in city and table not in found:
        problems = [problem for column in TABLES[table].columns for problem in _check_column(city, table, column)]
        problems += _check_key(city, table)
        for rule in _RULES.get(table, ()):
            problems += islice(rule(city, table), MOST_OF_A_KIND)
        found[table] = problems
    return list(found.get(table, []))


def missing(city: City, needs: Mapping[str, Iterable[str]], purpose: str) -> list[Problem]:
    """What `purpose` lacks: each table in `needs` must have rows, and the columns named no empty cell."""
    problems = []
    for table, columns in needs.items():
        if table not in city:
            wanted = dict.fromkeys([*(c.name for c in TABLES[table].columns if c.required), *columns])
            message = f"{purpose} needs this table. Add it, with the columns {', '.join(wanted)}."
            problems.append(city.problem(message, table))
            continue
        for name in columns:
            empty = _is_empty(city[table][name])
            if empty.all():
                problems.append(city.problem(f"{purpose} needs this column. Fill it in.", table, None, name))
            else:
                problems += _flag(city, table, name, empty, f"{purpose} needs a value here. Fill it in.")
    return problems


def probabilities(city: City, table: str) -> np.ndarray:
    """A table's probabilities, which must add up to 1. Equal if none is given; an empty table is one sure row."""
    given = city[table]["probability"]
    if given.isna().all():
        return np.full(max(1, len(given)), 1 / max(1, len(given)))
    refuse(missing(city, {table: ["probability"]}, "A table with some probabilities"))
    if abs(given.sum() - 1) > 0.011:
        raise InputError(city.problem(f"These add up to {given.sum():.6g}. Make it 1.", table, None, "probability"))
    return np.asarray(given / given.sum())


def refuse(problems: Iterable[Problem]) -> None:
    """Raise the errors among `problems`, if there are any."""
    if found := errors(problems):
        raise InputError(found)


def _is_empty(values: pd.Series) -> np.ndarray:
    return np.isnan(values.to_numpy()) if values.dtype.kind == "f" else np.asarray(values.array == "")


def _flag(
    city: City,
    table: str,
    column: str,
    mask: Any,
    message: str | Callable[[Any], str],
    severity: Literal["error", "warning"] = "error",
) -> Iterator[Problem]:
    """A problem for each row in `mask`. A callable `message` is given the cell."""
    for position in np.flatnonzero(mask)[:MOST_OF_A_KIND]:
        text = message if isinstance(message, str) else message(city[table][column].iloc[position])
        yield city.problem(text, table, int(position), column, severity)


def _check_column(city: City, table: str, column: Column) -> Iterator[Problem]:
    values = city[table][column.name]
    empty = _is_empty(values)
    if column.required:
        yield from _flag(city, table, column.name, empty, "This cell is empty. Fill it in or remove the row.")
    if empty.all():
        return
    if column.numeric:
        yield from _check_numbers(city, table, column, values.to_numpy())
    elif column.refers_to:
        yield from _check_references(city, table, column, values)
    elif column.name == "id" and table in ("vertiports", "zones"):
        mask = values.str.contains(LIST_SEPARATOR, regex=False)
        yield from _flag(city, table, "id", mask, "An id cannot hold '|', which joins lists. Rename it.")


def _check_numbers(city: City, table: str, column: Column, values: np.ndarray) -> Iterator[Problem]:
    low = -LARGEST_NUMBER if column.minimum is None else column.minimum
    high = LARGEST_NUMBER if column.maximum is None else column.maximum

    def out_of_range(value: float) -> str:
        fix = f"Give a number from {low:g} to {high:g}."
        if column.maximum is None:
            fix = f"Give {low:g} or more." if value < low else f"Give a number up to {high:g}."
        if column.kind == "latitude" and abs(value) <= 180:
            fix = "Latitude and longitude look swapped: exchange the two columns."
        elif column.kind in ("latitude", "longitude") and abs(value) > 360:
            fix = "These look like projected coordinates. Convert them to degrees, or import with their CRS."
        return f"{value:.10g} is out of range. {fix}"

    yield from _flag(city, table, column.name, (values < low) | (values > high), out_of_range)
    if column.kind == "integer":
        fractional = np.isfinite(values) & (values != np.round(values))
        yield from _flag(city, table, column.name, fractional, lambda v: f"{v:g} is not whole. Round it.")


def _check_references(city: City, table: str, column: Column, values: pd.Series) -> Iterator[Problem]:
    ids = set(city[column.refers_to]["id"].tolist())

    def unknown(cell: str) -> list[str]:
        return [item for item in (split_list(cell) if column.kind == "list" else [cell]) if item not in ids]

    def message(cell: str) -> str:
        item = unknown(cell)[0]
        near = [id_ for id_ in ids if id_.casefold().lstrip("0") == item.casefold().lstrip("0")]
        near = near or (get_close_matches(item, ids, n=1) if len(ids) <= 2000 else [])
        fix = f"Did you mean {min(near)!r}?" if near else "Correct it, or add it there."
        if column.kind == "list" and set(re.split(r"[,;>\s]+", item)) <= ids:
            fix = "Join the ids with '|'."
        return f"{item!r} is not an id in {column.refers_to}. {fix}"

    bad = [cell for cell in values.unique().tolist() if cell and unknown(cell)]
    if bad:
        yield from _flag(city, table, column.name, values.isin(bad), message)


def _check_key(city: City, table: str) -> Iterator[Problem]:
    key = list(TABLES[table].key)
    frame = city[table]
    # Most tables are small and sound, and a set tells so much sooner than pandas.
    if len(frame) < 5000:
        cells = (map(str, frame[name].tolist()) for name in key)
        if len(set(zip(*cells, strict=True))) == len(frame):
            return
    frame = frame[key]
    repeats = np.flatnonzero(frame.duplicated() & (frame[key[0]] != ""))[:MOST_OF_A_KIND]
    if len(repeats):
        groups = frame.groupby(key, dropna=False, sort=False).ngroup().to_numpy()
        for position in repeats:
            first = city.problem("", table, int(np.argmax(groups == groups[position]))).row
            shown = ", ".join(f"{v:g}" if isinstance(v, float) else repr(v) for v in frame.iloc[position])
            message = f"Row {first} has the same {' and '.join(key)} ({shown}). Change or remove one of them."
            yield city.problem(message, table, int(position), key[-1])


def _whole_positions(city: City, table: str) -> Iterator[Problem]:
    frame = city[table]
    for name, other in (("lat", "lon"), ("lon", "lat")):
        half = frame[name].isna() & frame[other].notna()
        yield from _flag(city, table, name, half, f"This row has {other} but no {name}. Fill it in.")


def _two_ends(city: City, table: str) -> Iterator[Problem]:
    start, end = TABLES[table].key[-2:]
    frame = city[table]
    same = (frame[start] == frame[end]) & (frame[end] != "")
    yield from _flag(city, table, end, same, lambda v: f"Both ends are {v!r}. Change one or remove the row.")


def _ordered_times(city: City, table: str) -> Iterator[Problem]:
    frame = city[table]
    message = "This is less than min_minutes. Raise it, or exchange the two."
    yield from _flag(city, table, "max_minutes", frame["max_minutes"] < frame["min_minutes"], message)


def _known_elements(city: City, table: str) -> Iterator[Problem]:
    ports, corridors, frame = city["vertiports"], city["corridors"], city[table]
    normal = dict(zip(map(corridor_element, corridors["from"], corridors["to"]), corridors["capacity"], strict=True))
    normal |= dict(zip(ports["id"], ports["capacity"], strict=True))
    unknown = ~frame["element"].isin(list(normal)) & (frame["element"] != "")
    yield from _flag(
        city, table, "element", unknown,
        lambda v: f"{v!r} is neither a vertiport's id nor a corridor written as from>to. Correct it.",
    )  # fmt: skip
    if table != "disruptions":
        return
    above = frame["capacity"] > frame["element"].map(normal).astype(float)
    yield from _flag(
        city, table, "capacity", above,
        lambda v: f"{v:g} is above the element's normal capacity. Give the capacity that is left.",
    )  # fmt: skip


def _flyable_routes(city: City, table: str) -> Iterator[Problem]:
    ids = set(city["vertiports"]["id"].tolist())
    corridors = set(zip(city["corridors"]["from"].tolist(), city["corridors"]["to"].tolist(), strict=True))
    for position, cell in enumerate(city[table]["stops"].tolist()):
        stops = split_list(cell)
        if cell and len(stops) < 2:
            yield city.problem("A route needs two stops or more, joined by '|'.", table, position, "stops")
        for start, end in pairwise(stops):
            if {start, end} <= ids and (start, end) not in corridors:
                message = f"No corridor leads from {start!r} to {end!r}. Add one, or change the route."
                yield city.problem(message, table, position, "stops")


def _known_weather(city: City, table: str) -> Iterator[Problem]:
    unknown = ~city[table]["scenario"].isin([*city["weather"]["scenario"], ""])
    yield from _flag(
        city, table, "scenario", unknown, lambda v: f"{v!r} is not in weather. Correct it, or add it there."
    )


def _routed_flights(city: City, table: str) -> Iterator[Problem]:
    frame = city[table]
    adrift = (frame["route"] == "") & ((frame["origin"] == "") | (frame["destination"] == ""))
    yield from _flag(city, table, "route", adrift, "Give this flight a route, or an origin and a destination.")


_RULES: dict[str, tuple[Callable[[City, str], Iterator[Problem]], ...]] = {
    "vertiports": (_whole_positions,),
    "sites": (_whole_positions,),
    "zones": (_whole_positions,),
    "corridors": (_two_ends, _ordered_times),
    "od_pairs": (_two_ends,),
    "passengers": (_two_ends,),
    "disruptions": (_known_elements,),
    "routes": (_flyable_routes,),
    "local_weather": (_known_elements, _known_weather),
    "flights": (_routed_flights,),
}
