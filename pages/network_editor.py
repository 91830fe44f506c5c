"""Network editor: bring a city, change it on the map or in tables, and keep it."""

from functools import partial

import pandas as pd
import streamlit as st

from uam_core import health
from uam_core.analyses import ANALYSES
from uam_core.city.network import Network
from uam_core.city.problems import errors
from uam_core.solving.result import counted
from uam_core.ui import jobs, session, show
from uam_core.ui.editor import fill_in, from_files, in_tables, keeping, on_map
from uam_core.ui.frame import open_page
from uam_core.ui.text import headline, plain
from uam_core.viz.editor import editor_map

city = open_page("Network editor")
saved, state = session.opened(), health.examine(city)
limits, lacking = None, health.throughput_problems(city)
with st.container(key="notices-throughput"):
    if not lacking:
        limits = jobs.compute("bottlenecks", health.bottlenecks, city)

wrong = errors(state.problems)
ports = counted(city.row_counts.get("vertiports", 0), "vertiport")
if wrong:
    headline(f"{city.name} has {counted(len(wrong), 'problem')} to fix: see Health.")
elif limits:
    full = counted(len(limits.gains), "bottleneck")
    headline(f"{city.name} carries {limits.throughput:,.6g} flights an hour, with {full}.")
elif "vertiports" in city:
    step = "Fill in their capacities" if "corridors" in city else "Add corridors"
    headline(f"{city.name} has {ports}. {step} to see what it carries.")
else:
    headline(f"{city.name} has no vertiports yet. Add some on the map, or import them.")

with st.container(horizontal=True, vertical_alignment="center"):
    how = on_map.toolbar()
    st.space("stretch")
    keeping.history(saved)
make_map = partial(editor_map, city, state, limits, on_map.selection(city), session.view_id(fitted=True))
show.draw_map(make_map, on_map.MAP_KEY, on_event=on_map.handle_events)
with st.container(horizontal=True, vertical_alignment="center", key="under-editor"):
    st.caption(f"{how} {keeping.status(saved)}")
    st.button("Fit the map", on_click=session.refit)

with st.sidebar:
    on_map.selected_panel(city)
    for name, needs in state.needs.items():
        mark = ":material/radio_button_unchecked:" if needs else ":green[:material/check_circle:]"
        st.markdown(
            f"{mark} {ANALYSES[name].title}: {'not ready' if needs else 'ready'}",
            help=plain(needs[0]) if needs else None,
        )

tables, checks, helpers, imports, keep = show.tabs("editor", "Tables", "Health", "Fill in", "Import", "Save and open")

if tables.open:
    with tables:
        in_tables.panel(city)

if checks.open:
    with checks:
        found = [(p.severity.capitalize(), p.file or p.table, p.row, p.column, p.message) for p in state.problems]
        needed = [(ANALYSES[name].title, str(need)) for name, needs in state.needs.items() for need in needs]
        st.write(f"{counted(len(wrong), 'error')} and {counted(len(found) - len(wrong), 'warning')}.")
        frames = {
            "Problems": pd.DataFrame(found, columns=["Kind", "Table", "Row", "Column", "What to do"]),
            "What each analysis needs": pd.DataFrame(needed, columns=["Analysis", "It needs"]),
        }
        if limits:
            network = Network.of(city)
            gains = [(network.labels[network.position[element]], gain) for element, gain in limits.gains.items()]
            columns = ["Always full", "Flights an hour gained from one more unit of capacity"]
            frames["Bottlenecks"] = pd.DataFrame(sorted(gains, key=lambda row: -row[1]), columns=columns)
        for title, frame in frames.items():
            if len(frame):
                show.tables(city, {title: frame}, title)

if helpers.open:
    with helpers:
        fill_in.panel(city)

if imports.open:
    with imports:
        from_files.panel(city)

if keep.open:
    with keep:
        keeping.panel(saved)
