"""Keeping a result under a name, and going back to one."""

from contextlib import suppress
from typing import Any

import streamlit as st

from uam_core.analyses import ANALYSES
from uam_core.city import City, InputError
from uam_core.io.kept import Entry, Kept
from uam_core.io.samples import SAMPLE_NAMES
from uam_core.io.workspace import NotSaved, Workspace
from uam_core.reporting.differences import setting_words
from uam_core.reporting.snapshot import Snapshot
from uam_core.solving.result import Answer
from uam_core.solving.settings import BaseSettings
from uam_core.ui import searches, session
from uam_core.ui.frame import go_to

_LONGEST_NAME = 100


def keep_button(row: Any, city: City, settings: BaseSettings, answer: Answer) -> None:
    name, words = settings.section, setting_words(settings)
    link = session.overrides_of(name)
    fields = {key: field for key, field in type(settings).model_fields.items() if f"{name}.{key}" in link}
    suggestion = ", ".join([city.name, *(f"{str(field.title).lower()} {words[key]}" for key, field in fields.items())])

    def keep() -> None:
        entry = Entry((st.session_state["keep-as"].strip() or suggestion)[:_LONGEST_NAME], name)
        try:
            Kept(Workspace()).add(session.visitor(), entry, city, vars(Snapshot.of(city, settings, answer, link)))
        except (NotSaved, InputError) as error:
            return session.notify(f"The result was not kept. {error}", "error")
        st.session_state.keep = False
        session.linked().clear()
        return session.notify(f"Kept as “{entry.name}”. See it on Compare.")

    outdated = searches.for_inputs(city, settings).answer is None
    popover = row.popover("Keep", icon=":material/bookmark:", disabled=outdated, key="keep", on_change="rerun")
    with popover, st.form("keep-form", clear_on_submit=True, border=False, width=320):
        st.text_input("Name for this result", key="keep-as", placeholder=suggestion, max_chars=_LONGEST_NAME)
        st.form_submit_button("Keep it", type="primary", on_click=keep)


def entries() -> dict[str, Entry]:
    with suppress(NotSaved):  # Samples work without a workspace.
        return Kept(Workspace()).entries(session.visitor())
    return {}


def open_kept(id_: str | None) -> tuple[Entry, City, Snapshot] | None:
    with suppress(NotSaved):
        if found := id_ and Kept(Workspace()).open(id_):
            return found[0], found[1], Snapshot.from_dict(found[2])
    return None


def delete(id_: str) -> None:
    try:
        Kept(Workspace()).delete(session.visitor(), id_)
    except NotSaved as error:
        session.notify(str(error), "error")
    session.linked().clear()


def reopen(entry: Entry, city: City, snapshot: Snapshot) -> None:
    """Go to its page with its settings. If the city has changed since, it comes back as a city of its own."""
    if sample := next((name for name in SAMPLE_NAMES if session.sample(name) == city), None):
        session.switch_to(sample)
    elif session.opened().city != city and not session.add_city((city.replace(name=entry.name), "Reopen")):
        st.rerun()
    stored = session.overrides()
    for key in session.overrides_of(entry.analysis):
        del stored[key]
    stored.update(snapshot.link)
    go_to(ANALYSES[entry.analysis])
