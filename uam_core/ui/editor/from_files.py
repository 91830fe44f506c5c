"""Importing files, with a preview and a mapping to correct."""

from dataclasses import replace
from functools import partial

import streamlit as st

from uam_core.city import City, InputError
from uam_core.city.tables import TABLES
from uam_core.io import limits
from uam_core.io.foreign.apply import USUAL_ZONES, Imported, apply, for_planning
from uam_core.io.foreign.choices import PLACES, Choices, guess, headers
from uam_core.io.foreign.files import SUFFIXES, open_files
from uam_core.io.foreign.sheet import Sheet
from uam_core.solving.result import counted
from uam_core.ui import session
from uam_core.ui.text import list_problems, plain

_MOST_SHEETS = 30


def panel(city: City) -> None:
    round_ = st.session_state.setdefault("imports", 0)
    left, right = st.columns([3, 2])
    uploads = left.file_uploader(
        "Tables, map files, LODES or taxi records", SUFFIXES, accept_multiple_files=True, key=f"import-files:{round_}",
        help=f"A shapefile goes in a zip. At most {limits.FILE_BYTES // 10**6} MB and {limits.ROWS:,} rows each.",
    )  # fmt: skip
    pasted = right.text_area("Or paste rows from a spreadsheet, with their header", key=f"import-text:{round_}")
    files = [(upload.name, upload) for upload in uploads]
    if not files and not pasted.strip():
        st.session_state.pop("import-sheets", None)
        return
    token = str(hash((*(upload.file_id for upload in uploads), pasted)))
    try:
        if st.session_state.get("import-sheets", [None])[0] != token:
            contents = [(name, upload.getvalue()) for name, upload in files]
            with st.spinner("Reading"):
                opened = open_files(contents + ([("Pasted rows", pasted.encode())] if pasted.strip() else []))
            if len(opened) > _MOST_SHEETS:
                raise InputError(f"These files hold {len(opened)} tables. Import at most {_MOST_SHEETS} at once.")
            st.session_state["import-sheets"] = token, [(sheet, guess(sheet)) for sheet in opened]
        guesses = st.session_state["import-sheets"][1]
        sheets = [(s, _choose(s, guessed, f"import:{token}:{n}")) for n, (s, guessed) in enumerate(guesses)]
        row = st.container(horizontal=True)
        is_new = row.radio("Put it in", ("A new city", "This city"), index=1, horizontal=True) == "A new city"
        has_trips = any(choices.table == "trips" for _, choices in sheets)
        zones = row.number_input("Merge the zones down to", 2, value=USUAL_ZONES, width=200) if has_trips else None
        name = files[0][0].partition(".")[0] if files else "New city"
        name = (
            (row.text_input("Called", placeholder=name, max_chars=200, width=240).strip() or name) if is_new else name
        )
        with st.spinner("Checking"):
            imported = for_planning(apply(City(name) if is_new else city, sheets), zones)
    except InputError as error:
        list_problems(error.problems, "This cannot be imported yet. Nothing has been changed.")
        return
    _preview(imported)
    st.button("Import", type="primary", on_click=partial(_commit, imported, is_new))


def _choose(sheet: Sheet, guessed: Choices, key: str) -> Choices:
    with st.expander(plain(sheet.grid.file), expanded=True):
        row = st.container(horizontal=True, vertical_alignment="bottom")
        tables = [*TABLES, ""]
        table = row.selectbox(
            "It holds", tables, tables.index(guessed.table), key=f"{key}:table", width=200,
            format_func=lambda name: TABLES[name].label if name else "Nothing to import",
        )  # fmt: skip
        if not table:
            return Choices("")
        choices, key = guessed if table == guessed.table else guess(sheet, table), f"{key}:{table}"
        if table in (*PLACES, "corridors"):
            hint = "as in the file" if sheet.crs else "degrees, or such as EPSG:32632"
            choices = replace(
                choices, crs=row.text_input("Coordinate system", key=f"{key}:crs", placeholder=hint, width=230)
            )
        if table in PLACES:
            choices = replace(choices, swap=row.checkbox("Swap latitude and longitude", key=f"{key}:swap"))
        if table in ("corridors", "od_pairs", "trips"):
            choices = replace(
                choices, two_way=row.checkbox("Each row is both ways", choices.two_way, key=f"{key}:both")
            )
        choices = replace(choices, add=row.checkbox("Keep the present rows", key=f"{key}:add"))

        names, mapping, row = headers(sheet, choices), dict[str, int](), st.container(horizontal=True)
        for column in TABLES[table].columns:
            position = row.selectbox(
                column.label, range(len(names)), choices.mapping.get(column.name), format_func=names.__getitem__,
                key=f"{key}:{column.name}", placeholder="None", required=False, width=150,
            )  # fmt: skip
            mapping |= {} if position is None else {column.name: position}
        # The mapping is in plain view here, so a doubt about it need not block the import.
        for doubt in choices.doubts:
            st.caption(plain(f"Check the column for {doubt.column}: two could be it."))
    return replace(choices, mapping=mapping, doubts=())


def _preview(imported: Imported) -> None:
    for table in imported.tables:
        frame = imported.city[table]
        st.markdown(f"**{TABLES[table].label}**: {counted(len(frame), 'row')}")
        labels = {column.name: column.label for column in TABLES[table].columns}
        st.dataframe(frame.tail(5), hide_index=True, column_config=labels, placeholder="")
    if imported.notes:
        list_problems(imported.notes, "Worth knowing:", "warning")


def _commit(imported: Imported, is_new: bool) -> None:
    change = f"Import {', '.join(imported.tables)}"
    if session.add_city((imported.city, change)) if is_new else session.edit(change, lambda _: imported.city):
        st.session_state.imports += 1
        session.refit()
        session.notify("Imported.")
