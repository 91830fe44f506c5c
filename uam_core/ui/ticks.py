"""A tick is a run of one fragment alone, which the browser asks for while something is being solved."""

from collections.abc import Callable
from typing import Any

from streamlit.runtime.scriptrunner import get_script_run_ctx


def is_tick() -> bool:
    """Only a tick may ask for the page to be run again: in mid-page, that would keep the rest from being drawn."""
    context = get_script_run_ctx()
    return bool(context and context.fragment_ids_this_run)


def by_visitor(on_change: Callable[..., Any]) -> Callable[..., None]:
    """For every `on_change` outside a fragment, on a page that ticks.

    A tick carries the controls as the browser had them when it set off. If the page has moved on meanwhile, Streamlit
    takes those old values for changes, which would put back the last city or set a slider to 0.
    """

    def call(*arguments: Any) -> None:
        if not is_tick():
            on_change(*arguments)

    return call
