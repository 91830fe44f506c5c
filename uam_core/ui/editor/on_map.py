"""Editing on the map: the tools, what clicks and drags do, and the panel for what is selected."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from uam_core.city import City, edits
from uam_core.city.tables import TABLES
from uam_core.ui import session
from uam_core.ui.text import plain

MAP_KEY = "editor-map"
_TOOLS = {
    "select": ("Select", "Click a vertiport, site or corridor to change it. Drag a place to move it."),
    "vertiports": ("Add vertiport", "Click the map where the vertiport goes."),
    "sites": ("Add site", "Click the map where the candidate site goes."),
    "both": ("Join both ways", "Click one vertiport, then another."),
    "one": ("Join one way", "Click the vertiport where the corridor starts, then where it ends."),
}


def toolbar() -> str:
    """Draws the choice of tool, and returns how to use the chosen one."""
    tool = st.segmented_control(
        "Tool", list(_TOOLS), default="select", required=True, format_func=lambda tool: _TOOLS[tool][0], key="tool",
        label_visibility="collapsed", on_change=_select,
    )  # fmt: skip
    return _TOOLS[tool][1]


def _select(*what: str) -> None:
    st.session_state.selected = what


def _rows(city: City, what: tuple[str, ...]) -> list[int]:
    """The positions of a place, or of a corridor's directions."""
    frame = city[what[0]]
    if what[0] == "corridors":
        return np.flatnonzero(frame["from"].isin(what[1:]) & frame["to"].isin(what[1:])).tolist()
    return np.flatnonzero(frame["id"] == what[1])[-1:].tolist()


def selection(city: City) -> tuple[str, ...]:
    what = st.session_state.get("selected", ())
    return what if what and _rows(city, what) else ()


def handle_events() -> None:
    """The map sends its last few events each time, so that quick clicks are neither lost nor handled twice."""
    handled = st.session_state.setdefault("map-events", {})
    message = st.session_state[MAP_KEY] or {}
    for event in message.get("events", []):
        if event["number"] > handled.get(message["map"], 0):
            handled[message["map"]] = event["number"]
            _handle(event)


def _handle(event: Mapping[str, Any]) -> None:
    tool, (table, _, id_) = st.session_state.get("tool", "select"), (event["id"] or "").partition(":")
    city, at = session.opened().city, (event["lat"], event["lon"])
    first = selection(city)
    if event["action"] == "move":
        session.edit(f"Move {id_}", lambda city: edits.move(city, table, id_, *at))
    elif tool in ("vertiports", "sites") and table in ("", "corridors"):
        if session.edit(f"Add a {tool[:-1]}", lambda city: edits.add_place(city, tool, *at)):
            _select(tool, session.opened().city[tool]["id"].iloc[-1])
    elif tool in ("both", "one") and table == "vertiports" and first[:1] == (table,) and first[1] != id_:
        pairs = [(first[1], id_), (id_, first[1])][: 2 if tool == "both" else 1]
        session.edit(f"Join {first[1]} and {id_}", lambda city: edits.join(city, pairs))
        _select()
    elif table:
        _select(table, *(id_.split("|", 1) if table == "corridors" else [id_]))
    else:
        _select()


def selected_panel(city: City) -> None:
    what = selection(city)
    if not what:
        return
    table, rows = what[0], _rows(city, what)
    with st.container(border=True):
        for position in rows:
            row = city[table].iloc[position]
            if table == "corridors":
                _field(table, position, row, "capacity", plain(f"{row['from']} → {row['to']}, flights an hour"))
            else:
                for name in ("name", "id", *(("capacity", "pads") if table == "vertiports" else ())):
                    _field(table, position, row, name)
        also = edits.losses(city, edits.remove(city, table, rows), table)
        label = "the corridor" if table == "corridors" else what[1]
        st.button(
            f"Delete {table[:-1]}", icon=":material/delete:", on_click=_delete, args=(label, table, rows),
        )  # fmt: skip
        if also:
            st.caption(plain(f"Deleting it also removes {also}."))


def _delete(label: str, table: str, rows: list[int]) -> None:
    session.edit(f"Delete {label}", partial(edits.remove, table=table, positions=rows))


def _field(table: str, position: int, row: pd.Series, name: str, label: str = "") -> None:
    column, value = TABLES[table].column(name), row[name]
    key = f"field:{table}:{position}:{name}"
    shown = value if not column.numeric else None if np.isnan(value) else float(value)
    if key not in st.session_state or st.session_state[key] != shown:
        st.session_state[key] = shown

    def change() -> None:
        new = st.session_state[key]
        done = session.edit(
            f"Change {column.label.lower()}", lambda city: edits.change_rows(city, table, {position: {name: new}})
        )
        if done and name == "id":
            _select(table, new.strip())

    label = label or column.label + (f" ({column.unit})" if column.unit else "")
    if column.numeric:
        st.number_input(label, step=1.0, value=None, format="%g", key=key, help=column.help, on_change=change)
    else:
        st.text_input(label, key=key, help=column.help, on_change=change)
