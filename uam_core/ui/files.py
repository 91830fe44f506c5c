"""Opening a city from a file."""

import streamlit as st

from uam_core.city import InputError
from uam_core.city.checks import refuse
from uam_core.io.read import read_city_bytes
from uam_core.ui import session
from uam_core.ui.ticks import by_visitor


def open_city() -> None:
    key = f"open:{st.session_state.get('uploads', 0)}"
    st.file_uploader("Or open a city", ["zip", "xlsx"], key=key, on_change=by_visitor(_open), args=(key,))


def _open(key: str) -> None:
    upload = st.session_state[key]
    if upload is None:
        return
    st.session_state.uploads = st.session_state.get("uploads", 0) + 1
    try:
        city, problems = read_city_bytes(upload.getvalue(), upload.name)
        refuse(problems)
    except InputError as error:
        session.notify(f"{upload.name} was not opened.\n{error}", "error")
        return
    session.add_city((city, f"Open {upload.name}"))
    if problems:
        session.notify(str(InputError(problems)), "warning")
