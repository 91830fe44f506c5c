"""Starting, naming, copying, downloading and deleting cities."""

from functools import partial

import streamlit as st

from uam_core.city import City
from uam_core.io.workspace import NotSaved, Saved, Workspace, is_id
from uam_core.io.write import city_bytes
from uam_core.ui import files, session, show
from uam_core.ui.text import file_name, plain

_DOWNLOADS = {"zip": "Zip", "xlsx": "Workbook", "geojson": "GeoJSON", "gpkg": "GeoPackage", "kml": "KML"}


def history(saved: Saved) -> None:
    """Undo, redo, and whether the city is saved."""
    for label, change, steps in (("Undo", saved.undoes, -1), ("Redo", saved.redoes, 1)):
        st.button(
            label, icon=f":material/{label.lower()}:", disabled=change is None, on_click=session.travel, args=(steps,),
            help=plain(f"{label}: {change}") if change else None, key=label,
        )  # fmt: skip


def status(saved: Saved) -> str:
    if "unsaved" in st.session_state:
        return "Your last change is not saved."
    return "Saved." if is_id(saved.id) else "This is a sample: your first edit makes a copy."


def panel(saved: Saved) -> None:
    city = saved.city
    first, second, third = st.columns(3, border=True)
    with first:
        st.markdown("**This city**")
        with st.form("name", border=False):
            st.text_input("Name", city.name, key=f"name:{city.name}", max_chars=200)
            st.text_area("About it", city.about, key=f"about:{city.about}", help="What is real, and what is assumed.")
            st.form_submit_button("Save under this name", on_click=_rename, args=(city,))
        with st.container(horizontal=True):
            st.button("Duplicate", on_click=_duplicate, args=(city,))
            with st.popover("Delete", disabled=not is_id(saved.id), key=f"delete:{saved.id}"):
                st.write(plain(f"Delete {city.name} and its history? This cannot be undone."))
                st.button("Delete it for good", type="primary", on_click=_delete, args=(saved.id,))
    with second:
        st.markdown("**Download**")
        st.caption("A zip or a workbook holds everything and comes back the same. The others hold the map's layers.")
        row = st.container(horizontal=True)
        for kind, label in _DOWNLOADS.items():
            show.download(row, label, partial(city_bytes, city, kind), f"{file_name(city.name)}.{kind}", "city")
        st.caption("Every edit is saved on the server. This page's address reopens the city for anyone who has it.")
    with third:
        st.markdown("**Another city**")
        with st.form("new", border=False):
            st.text_input("Name of the new city", "New city", key="new-name", max_chars=200)
            left, right = st.columns(2)
            where = "Where the map opens. Leave it empty to start from the whole world."
            left.number_input("Latitude", -85.0, 85.0, None, format="%g", key="new-lat", help=where)
            right.number_input("Longitude", -180.0, 180.0, None, format="%g", key="new-lon")
            st.form_submit_button("Start with an empty map", on_click=_start_empty)
        files.open_city()


def _rename(city: City) -> None:
    name, about = st.session_state[f"name:{city.name}"].strip(), st.session_state[f"about:{city.about}"].strip()
    session.edit("Rename", lambda city: city.replace(name=name or city.name, about=about))


def _duplicate(city: City) -> None:
    session.add_city((city.replace(name=f"{city.name} (copy)"), "Duplicate"), same_view=True)


def _delete(id_: str) -> None:
    try:
        Workspace().delete(session.visitor(), id_)
    except NotSaved as error:
        return session.notify(str(error), "error")
    return session.switch_to(session.FIRST_CITY)


def _start_empty() -> None:
    centre = [st.session_state["new-lat"], st.session_state["new-lon"]]
    settings = {} if None in centre else {"map": {"centre": centre}}
    session.add_city((City(st.session_state["new-name"].strip() or "New city", settings=settings), "New"))
