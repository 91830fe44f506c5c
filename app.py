"""Home: the city on its map, its standing on all five questions, the next step and the report."""

from functools import partial

import streamlit as st

from uam_core import viz
from uam_core.analyses import ANALYSES
from uam_core.solving.result import counted
from uam_core.ui import files, home, report, show
from uam_core.ui.controls import Controls
from uam_core.ui.frame import open_page
from uam_core.ui.text import headline

city = open_page("Home")
rows = city.row_counts
things = ("zone", "site") if "zones" in city and "vertiports" not in city else ("vertiport", "corridor", "site")
*most, last = (counted(rows.get(f"{thing}s", 0), thing) for thing in things)
headline(f"{city.name} has {', '.join(most)} and {last}.")

left, right = st.columns([6, 5], gap="medium")
with left:
    show.map_(partial(viz.city_map, city), city, "network", height=520)
with st.container(key="notices-settings"):
    settings = {name: Controls(analysis.package.Settings, city).settings for name, analysis in ANALYSES.items()}
with st.sidebar:
    files.open_city()
    st.page_link("pages/network_editor.py", label="Edit it, or draw your own →")
    report.panel(city, settings)
with right, st.container(key="standing"):
    home.standing(city, settings)
show.about(city)
