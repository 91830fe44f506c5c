"""Editing every table of the format in a grid.

A grid keeps its first rows and its key while it is the only thing changing the city, and its edits pile up in
its own state. So it neither scrolls back nor drops an edit made while the last one was being saved.
"""

import math
import secrets
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from uam_core.city import City, InputError, edits
from uam_core.city.clock import clock_text
from uam_core.city.tables import TABLES, Column
from uam_core.io.cells import to_numbers
from uam_core.io.write import csv_bytes
from uam_core.ui import session, show
from uam_core.ui.text import file_name, plain


@dataclass
class _Grid:
    table: str
    base: City
    current: City
    """The city as this grid's edits have left it."""
    key: str = field(default_factory=lambda: f"grid:{secrets.token_hex(4)}")
    removed: int = 0


def panel(city: City) -> None:
    row = st.container(horizontal=True, vertical_alignment="center", key="under-table-choice")
    note = row.empty()
    table = row.selectbox(
        "Table", list(TABLES), format_func=lambda name: TABLES[name].label, key="editor-table", width=220,
        label_visibility="collapsed", persist_state="session",
    )  # fmt: skip
    note.caption(
        plain(f"{TABLES[table].help} Type, or paste from a spreadsheet. To delete rows, tick them and press Delete.")
    )
    show.download(row, "CSV", partial(csv_bytes, city[table]), file_name(city.name, table) + ".csv", "editor")

    grid = st.session_state.get("grid")
    # Streamlit forgets a grid's edits once it has been off the screen.
    if grid is None or grid.table != table or grid.current != city or grid.key not in st.session_state:
        grid = st.session_state.grid = _Grid(table, city, city)
    frame, columns = grid.base[table], {column.name: column for column in TABLES[table].columns}
    for column in columns.values():
        if column.kind == "clock":
            frame[column.name] = frame[column.name].map(lambda v: "" if math.isnan(v) else clock_text(v)).astype("str")
    st.data_editor(
        frame, key=grid.key, on_change=_commit, args=(grid,), num_rows="dynamic", hide_index=True, placeholder="",
        column_config={name: _configure(column) for name, column in columns.items()},
    )  # fmt: skip


def _configure(column: Column) -> Any:
    label = column.label + (f" ({column.unit})" if column.unit and column.kind != "clock" else "")
    help_ = plain(column.help + (" Join ids with |." if column.kind == "list" else ""))
    if not column.numeric or column.kind == "clock":
        return st.column_config.TextColumn(label, help=help_)
    return st.column_config.NumberColumn(label, help=help_, format="%.5f" if column.unit == "degrees" else "%.10g")


def _typed(table: str, cells: dict[str, Any]) -> dict[str, Any]:
    typed = dict(cells)
    for column in TABLES[table].columns:
        if column.kind == "clock" and column.name in cells:
            values, faults = to_numbers([(cells[column.name] or "").strip()], column)
            if faults:
                raise InputError(f"{column.label}: {faults[0]}")
            typed[column.name] = values[0]
    return typed


def _commit(grid: _Grid) -> None:
    state, table = st.session_state[grid.key], grid.table
    added = [row for row in state["added_rows"] if any(value not in (None, "") for value in row.values())]
    # A place with a position needs no typed id. The grid is then drawn anew, to show the one that it got.
    unnamed = [row for row in added if not row.get("id") and all(pd.notna(row.get(name)) for name in ("lat", "lon"))]

    def make(city: City) -> City:
        ids = edits.new_ids(table, [*grid.base[table].get("id", []), *(row.get("id") for row in added)])
        rows = [_typed(table, row | ({"id": next(ids)} if row in unnamed else {})) for row in added]
        changes = {int(position): _typed(table, cells) for position, cells in state["edited_rows"].items()}
        return edits.change_rows(grid.base, table, changes, state["deleted_rows"], rows).replace(name=city.name)

    before = session.opened().city
    if st.session_state.get("grid") is not grid or before != grid.current:
        return session.notify("The city changed while that edit was on its way, so it was not made.", "warning")
    if not session.edit(f"Edit {TABLES[table].label.lower()}", make) or unnamed:
        del st.session_state["grid"]
    grid.current = session.opened().city
    if len(state["deleted_rows"]) > grid.removed and (also := edits.losses(before, grid.current, table)):
        session.notify(f"That also removed {also}. Undo brings it all back.", "warning")
    grid.removed = len(state["deleted_rows"])
    return None
