"""Which city a browser tab has open, and how changes to it are saved.

The URL names the city, so a refresh, a restart or a link comes back to it. A cookie names the visitor, whose
cities are listed. Samples never change: the first edit makes a copy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import streamlit as st

from uam_core.city import City, InputError
from uam_core.io import load_city
from uam_core.io.samples import SAMPLE_NAMES
from uam_core.io.workspace import Clash, NotSaved, Saved, Workspace, is_id, new_id

COOKIE = "uam_visitor"
FIRST_CITY = "dallas-fort-worth"


@dataclass(frozen=True)
class Unsaved:
    """An edit that could not be saved, held so that the visitor can still keep it."""

    city: City
    change: str
    error: NotSaved


@cache
def sample(name: str) -> City:
    return load_city(name).replace(origins={})


def visitor() -> str:
    if "visitor" not in st.session_state:
        known = st.context.cookies.get(COOKIE)
        st.session_state.visitor = known if is_id(known) else new_id()
    return str(st.session_state.visitor)


def city_id() -> str:
    """A sample's name, or a saved city's id."""
    return str(st.session_state.setdefault("city_id", st.query_params.get("city", FIRST_CITY)))


def switch_to(id_: str) -> None:
    st.session_state.city_id = id_
    st.session_state.pop("opened", None)


def opened() -> Saved:
    """The city as this tab last showed it. Edits are made to this, so that a clash can be told."""
    return st.session_state.opened if "opened" in st.session_state else refresh()


def refresh() -> Saved:
    """Read the open city again, since another tab may have changed it."""
    id_ = city_id()
    saved = Workspace().open(id_, st.session_state.get("saved")) if is_id(id_) else None
    if saved is None:
        if id_ not in SAMPLE_NAMES:
            notify("That city is not in this workspace: it was deleted, or the link is wrong.", "warning")
            id_ = st.session_state.city_id = FIRST_CITY
        saved = Saved(id_, sample(id_), 0, None, None)
    st.session_state.opened = saved
    return saved


def notify(message: str, level: str = "toast") -> None:
    """Show a message on the next run of the page: as a toast, or as an `error` or a `warning`."""
    st.session_state.setdefault("notices", []).append((level, message))


def overrides(id_: str | None = None) -> dict[str, object]:
    """The settings that the visitor has changed for a city, by `section.name`."""
    return st.session_state.setdefault("overrides", {}).setdefault(id_ or city_id(), {})


def overrides_of(section: str) -> dict[str, object]:
    """A copy of the open city's `overrides` for one analysis."""
    return {key: value for key, value in overrides().items() if key.startswith(f"{section}.")}


def linked() -> dict[str, str]:
    """The ids of the results that this tab compares."""
    return st.session_state.setdefault("linked", {})


def add_city(*versions: tuple[City, str], same_view: bool = False) -> bool:
    """Save a new city with this history and open it. With `same_view`, it takes over settings and maps."""
    try:
        id_ = Workspace().create(visitor(), *versions)
    except NotSaved as error:
        st.session_state.unsaved = Unsaved(*versions[-1], error)
        return False
    if same_view:
        overrides(id_).update(overrides())
        st.session_state.setdefault("views", {})[id_] = view_id()
    switch_to(id_)
    return True


def view_id(*, fitted: bool = False) -> str:
    """Names what maps and controls show. It stays the same when an edit turns a sample into a copy.

    With `fitted`, it also changes whenever the editor's map should be fitted to the city again.
    """
    view = st.session_state.get("views", {}).get(city_id(), city_id())
    return f"{view}:{st.session_state.get('fits', 0)}" if fitted else str(view)


def refit() -> None:
    st.session_state.fits = st.session_state.get("fits", 0) + 1


def edit_button(label: str, make: Callable[[City], City], **how: Any) -> None:
    """A button that makes an edit, and says what came of it."""

    def click() -> None:
        before = opened().city
        if edit(label, make):
            notify(f"{label}: {'done' if opened().city != before else 'nothing to change'}.")

    st.button(label, on_click=click, **how)


def edit(change: str, make: Callable[[City], City]) -> bool:
    """Save `make(city)` as the next version. If that fails, nothing changes and the page says why."""
    before = opened()
    try:
        city = make(before.city)
    except InputError as error:
        notify(f"{change} failed, and nothing was changed.\n{error}", "error")
        return False
    if city == before.city:
        return True
    if any(
        abs(city.row_counts.get(t, 0) - before.city.row_counts.get(t, 0)) > 1 for t in ("vertiports", "sites", "zones")
    ):
        refit()  # Many places at once, as from a file, may be anywhere.
    if not is_id(before.id):
        name = f"{city.name} (my copy)" if city.name == before.city.name else city.name
        return add_city((before.city.replace(name=name), "Copy"), (city.replace(name=name), change), same_view=True)
    try:
        Workspace().save(before.id, before.revision, city, change)
    except NotSaved as error:
        st.session_state.unsaved = Unsaved(city, change, error)
        return False
    st.session_state.saved = Saved(before.id, city.replace(origins={}), before.revision + 1, change, None)
    st.session_state.pop("opened")
    return True


def travel(steps: int) -> None:
    """Undo (-1) or redo (1)."""
    before = opened()
    try:
        Workspace().travel(before.id, before.revision, steps)
    except Clash as error:
        notify(f"{error} This is its latest version.", "warning")
    except NotSaved as error:
        notify(str(error), "error")
