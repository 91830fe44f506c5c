"""What every page starts with. Each page calls it itself, since a deep link does not run `app.py`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

import streamlit as st

from uam_core.analyses import ANALYSES, Analysis
from uam_core.city import City
from uam_core.io.samples import SAMPLE_NAMES
from uam_core.io.workspace import NotSaved, Workspace, is_id
from uam_core.io.write import city_bytes
from uam_core.solving.fields import as_word
from uam_core.ui import session, workers
from uam_core.ui.text import file_name, plain
from uam_core.ui.ticks import by_visitor

PAGES = {
    "app.py": "Home",
    "pages/network_editor.py": "Network editor",
    **{f"pages/{analysis.page}.py": analysis.title for analysis in ANALYSES.values()},
    "pages/fairness_explorer.py": "Fairness explorer",
    "pages/compare.py": "Compare",
}
_VIEW = "page.view"
_STYLE = Path(__file__).with_name("style.css")


def open_page(title: str, linked: Sequence[str] = ()) -> City:
    """Draw the navigation, the choice of city and any notices. Returns the open city.

    `linked` names the keys of `session.linked()` that belong in this page's address, and in no other's.
    """
    st.set_page_config(f"{title} · Air taxi planner", page_icon="🚁", layout="wide", initial_sidebar_state=290)
    if "overrides" not in st.session_state:
        session.overrides().update({key: value for key, value in st.query_params.items() if "." in key})
        session.linked().update({key: st.query_params[key] for key in linked if key in st.query_params})
    st.session_state.in_address = linked
    if "view" in st.query_params:
        session.overrides()[_VIEW] = st.query_params["view"]
    with st.container(horizontal=True, gap="xsmall", key="navigation"):
        for path, label in PAGES.items():
            st.page_link(path, label=label)
    try:
        city = session.refresh().city
    except NotSaved as error:
        st.error(plain(error))
        st.button("Open a sample instead", on_click=session.switch_to, args=(session.FIRST_CITY,))
        st.stop()
    with st.sidebar:
        _choose_city(city)
        cookie = f"{session.COOKIE}={session.visitor()}; max-age=34560000; path=/; samesite=lax"
        script = f"<style>{_STYLE.read_text()}</style><script>document.cookie = '{cookie}'; {_fetch_charts()}</script>"
        st.container(key="hidden").html(script, unsafe_allow_javascript=True)
    # Always one container, so that a notice does not shift the maps below it and make them reload.
    with st.container(key="notices"):
        _show_notices()
    write_url()
    workers.pool()
    return city


@cache
def _fetch_charts() -> str:
    """A script that loads Streamlit's charting code in a quiet moment. It holds up a slow browser for seconds."""
    bundles = Path(st.__file__).parent.glob("static/static/js/PlotlyChart.*.js")
    return "".join(f"window.uamCharts ??= setTimeout(() => import('./static/js/{b.name}'), 3000);" for b in bundles)


def write_url() -> None:
    """Put the city and the changed settings in the address bar."""
    wanted = {"city": session.city_id()} | {key: as_word(value) for key, value in session.overrides().items()}
    wanted |= {key: value for key, value in session.linked().items() if key in st.session_state.in_address}
    if st.query_params.to_dict() != wanted:
        st.query_params.from_dict(wanted)


def _address(analysis: Analysis | None) -> tuple[str, dict[str, str] | None]:
    if analysis is None:
        return "pages/network_editor.py", None
    shared = sum(other.page == analysis.page for other in ANALYSES.values()) > 1
    return f"pages/{analysis.page}.py", {"view": analysis.name} if shared else None


def link_to(analysis: Analysis | None, label: str, icon: str) -> None:
    """A link to its page, or else to the editor."""
    page, query = _address(analysis)
    st.page_link(page, label=label, icon=icon, query_params=query, width="stretch")


def go_to(analysis: Analysis) -> None:
    page, query = _address(analysis)
    st.switch_page(page, query_params=query)


def choose_view(label: str, views: Mapping[str, str]) -> str:
    """A switch in the sidebar between a page's views. A link chooses one with `view=`."""
    view = str(session.overrides().get(_VIEW))
    st.session_state[_VIEW] = view = view if view in views else next(iter(views))
    st.sidebar.segmented_control(
        label, list(views), format_func=views.__getitem__, required=True, key=_VIEW, width="stretch",
        on_change=by_visitor(lambda: session.overrides().update({_VIEW: st.session_state[_VIEW]})),
    )  # fmt: skip
    return view


def _choose_city(city: City) -> None:
    current, own = session.city_id(), {}
    with suppress(NotSaved):  # Samples work without a workspace, and a failed save has its own message.
        own = Workspace().shelf(session.visitor())
        if is_id(current) and current not in own:
            Workspace().shelve(session.visitor(), current)
    names = {**own, current: city.name} if is_id(current) else own
    names |= {name: session.sample(name).name for name in SAMPLE_NAMES}
    repeats = Counter(names.values())
    labels = {id_: f"{name} · {id_[:4]}" if is_id(id_) and repeats[name] > 1 else name for id_, name in names.items()}
    key = f"city:{current}:{labels[current]}"
    st.session_state[key] = current
    st.selectbox(
        "City", labels, format_func=labels.__getitem__, key=key,
        on_change=by_visitor(lambda: session.switch_to(st.session_state[key])),
    )  # fmt: skip


def _show_notices() -> None:
    for level, message in st.session_state.pop("notices", []):
        getattr(st, level)(plain(message))
    if unsaved := st.session_state.get("unsaved"):
        st.error(plain(f"Not saved: {unsaved.change}. {unsaved.error}"))
        with st.container(horizontal=True):
            st.button("Keep my version as a copy", type="primary", on_click=_keep_unsaved)
            name = file_name(unsaved.city.name) + ".zip"
            st.download_button("Download my version", partial(city_bytes, unsaved.city, "zip"), name)
            st.button("Discard my change", on_click=st.session_state.pop, args=("unsaved", None))


def _keep_unsaved() -> None:
    if unsaved := st.session_state.pop("unsaved", None):
        copy = unsaved.city.replace(name=f"{unsaved.city.name} (kept)")
        if not session.add_city((copy, unsaved.change), same_view=True):
            st.session_state.unsaved = session.Unsaved(unsaved.city, unsaved.change, st.session_state.unsaved.error)
