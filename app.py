"""Home: choose or open a city, see it on a map, and see where to go next."""

from functools import partial

import streamlit as st

from uam_core import viz
from uam_core.analyses import ANALYSES
from uam_core.city.problems import errors
from uam_core.solving.result import counted
from uam_core.ui import files, show
from uam_core.ui.frame import open_page
from uam_core.ui.text import headline, plain

city = open_page("Home")
with st.sidebar:
    files.open_city()
    st.page_link("pages/network_editor.py", label="Edit it, or draw your own →")

rows = city.row_counts
parts = [counted(rows.get(f"{thing}s", 0), thing) for thing in ("vertiport", "corridor", "site")]
headline(f"{city.name} has {parts[0]}, {parts[1]} and {parts[2]}.")
show.map_(partial(viz.city_map, city), city, "network", city.about)

for column, analysis in zip(st.columns(max(3, len(ANALYSES))), ANALYSES.values(), strict=False):
    with column.container(border=True, height="stretch"):
        st.page_link(
            f"pages/{analysis.page}.py",
            label=f"**{analysis.title}** →",
            query_params={"view": analysis.name} if analysis.page == "fairness_explorer" else None,
        )
        lacking = errors(analysis.package.problems(city))
        st.caption(plain(f"Not ready. {lacking[0]}" if lacking else analysis.question))
