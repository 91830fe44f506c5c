"""A tick is a run of one fragment alone, which the browser asks for while something is being solved."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx


def is_tick() -> bool:
    """Only a tick may ask for the page to be run again: in mid-page, that would keep the rest from being drawn."""
    context = get_script_run_ctx()
    return bool(context and context.fragment_ids_this_run)


def by_visitor(on_change: Callable[..., Any], shown: Mapping[str, Any] | None = None) -> Callable[..., None]:
    """For every `on_change` outside a fragment, on a page that ticks.

    A tick carries the controls as the browser had them when it set off. If the page has moved on meanwhile, Streamlit
    takes those old values for changes, which would put back the last city or set a slider to 0. It may also bring
    a true change early, so the controls in `shown` are put back, for the visitor's own message to be a change still.
    """

    def call(*arguments: Any) -> None:
        if is_tick():
            st.session_state.update(shown or {})
        else:
            on_change(*arguments)

    return call
