"""The parts of a page: the answer, maps, charts and tables, each with its download."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import folium
import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit_folium import st_folium

from uam_core.analyses import ANALYSES
from uam_core.city import City, Problem
from uam_core.city.problems import errors
from uam_core.io.write import csv_bytes, workbook_bytes
from uam_core.solving.result import Answer, Figure
from uam_core.ui import session
from uam_core.ui.text import file_name, headline, list_problems, plain
from uam_core.viz import maps

MAP_HEIGHT = 440


def require(problems: Sequence[Problem], analysis: str, offers: Mapping[str, Callable[[City], City]]) -> None:
    """End the page here if the city is not ready for it, with a button for each edit that would help."""
    if found := errors(problems):
        headline(ANALYSES[analysis].question)
        list_problems(found, "This city is not ready for that question yet.", "warning")
        with st.container(horizontal=True, vertical_alignment="center"):
            for label, make in offers.items():
                session.edit_button(label, make, type="primary")
            st.page_link("pages/network_editor.py", label="Edit or import in the network editor →")
        st.stop()


def answer(result: Answer) -> None:
    headline(result.headline())
    figures(result.figures())


def figures(items: Sequence[Figure], earlier: Sequence[Figure] = ()) -> None:
    """With the change in each from the `earlier` figure of the same label."""
    before = {figure.label: figure for figure in earlier}
    for column, figure in zip(st.columns(len(items), gap="small"), items, strict=True):
        change = None
        if was := before.get(figure.label):
            change = plain(f"{step}, was {was.text}" if (step := figure.change_from(was)) else "The same")
        how: dict[str, Any] = {"help": plain(figure.help) or None, "delta_color": "off", "delta_arrow": "off"}
        column.metric(plain(figure.label), plain(figure.text), change, **how)


def draw_map(
    make: Callable[[], folium.Map],
    key: str,
    height: int = MAP_HEIGHT,
    on_event: Callable[[], None] | None = None,
) -> None:
    """The base map stays loaded from one run to the next; only the drawing is sent again."""
    base = make()
    st_folium(
        base, key=key, height=height, use_container_width=True, returned_objects=[], on_change=on_event,
        feature_group_to_add=maps.take_overlay(base),
    )  # fmt: skip


def map_(make: Callable[[], folium.Map], city: City, title: str, note: str = "", height: int = MAP_HEIGHT) -> Any:
    """A map, then a row with `note` and the download. Returns the row, which has room for more."""
    draw_map(make, f"map:{title}", height)
    row = st.container(horizontal=True, vertical_alignment="center", key=f"under-{file_name(title)}")
    row.caption(plain(note), width="stretch")
    name = file_name(city.name, title) + ".html"
    download(row, "Map", lambda: maps.to_html(make()).encode(), name, title)
    return row


def download(where: Any, label: str, make: Callable[[], bytes], name: str, key: str) -> None:
    where.download_button(
        label, make, name, key=f"download:{key}:{label}", icon=":material/download:", on_click="ignore"
    )


def chart(figure: go.Figure, where: Any = st) -> None:
    title = figure.layout.title.text
    config = {"displaylogo": False, "toImageButtonOptions": {"filename": file_name(title), "scale": 2}}
    where.plotly_chart(figure, key=f"chart:{title}", config=config)


def tabs(key: str, *labels: str) -> Any:
    """Tabs of which only the open one is worked out: test `tab.open`."""
    return st.tabs(labels, key=f"tabs:{key}", on_change="rerun")


def tables(city: City, frames: Mapping[str, pd.DataFrame], key: str) -> None:
    """One of the tables at a time, with downloads of it and of them all."""
    row = st.container(horizontal=True, vertical_alignment="center")
    title = next(iter(frames))
    if len(frames) == 1:
        row.markdown(f"**{plain(title)}**")
    else:
        title = row.segmented_control(
            "Table",
            list(frames),
            default=title,
            required=True,
            key=f"table:{key}",
            label_visibility="collapsed",
        )
    frame = frames[title]
    download(row, "CSV", partial(csv_bytes, frame), file_name(city.name, title) + ".csv", key)
    download(
        row,
        "All as a workbook" if len(frames) > 1 else "Workbook",
        partial(workbook_bytes, frames),
        file_name(city.name, key) + ".xlsx",
        key,
    )
    numbers = {name: st.column_config.NumberColumn(format="localized") for name in frame.select_dtypes("number")}
    st.dataframe(frame, hide_index=True, column_config=numbers, placeholder="")


def about(city: City) -> None:
    """What in the data is real and what is assumed."""
    if city.about:
        st.caption(plain(f"About this city. {city.about}"))
