"""Sweeps on a page: drawn as their points arrive, with a progress bar."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from uam_core.analyses import ANALYSES
from uam_core.city import City, InputError
from uam_core.io.workspace import Workspace
from uam_core.solving import NoPlan
from uam_core.solving.jobs import Call, Job
from uam_core.solving.journal import Journal
from uam_core.solving.result import PROOF_GAP
from uam_core.solving.settings import BaseSettings
from uam_core.solving.sweep import Sweep
from uam_core.ui import workers
from uam_core.ui.text import list_problems, plain
from uam_core.ui.ticks import is_tick

_HEAD_START_SECONDS = 0.2  # Lets the browser draw the map before the charts below it take its time.


def sweep(
    city: City, settings: BaseSettings, changes: Sequence[Mapping[str, Any]], draw: Callable[[list[Any]], None]
) -> None:
    """Solve for each set of changes, and `draw` the answers as they arrive: None where there is none yet."""
    time.sleep(_HEAD_START_SECONDS)
    try:
        calls = [ANALYSES[settings.section].call(city, settings.replace(**change)) for change in changes]
    except InputError as error:
        return list_problems(error.problems, "This chart would take a setting past its limit.", "warning")

    def show(jobs: Mapping[int, Job]) -> None:
        draw([jobs[number].result if number in jobs else None for number in range(len(calls))])
        if (gap := max((getattr(job.result, "gap", 0) for job in jobs.values()), default=0)) > PROOF_GAP:
            proven = f"proven within {gap:.1%} of its best"
            st.caption(f"Each point is {proven if gap <= 0.2 else 'the best found in a few seconds, unproven'}.")

    return follow(f"{settings.section}:sweep", calls, show)


def follow(slot: str, calls: Sequence[Call], show: Callable[[Mapping[int, Job]], None]) -> None:
    """Make the calls, in place of the slot's earlier ones, and `show` the ended jobs by position."""
    own = st.session_state.get(slot)
    if own is None or [call.key for call in own.calls] != [call.key for call in calls]:
        try:
            own = Sweep(workers.for_sweeps(), workers.owner(slot), calls, Journal(Workspace().folder))
        except InputError as error:
            return list_problems(error.problems, "This cannot be solved now.")
        st.session_state[slot] = own
    own.poll()
    running = not own.done

    @st.fragment(run_every=1.5 if running else None)
    def tick() -> None:
        own.poll()
        if running and own.done and is_tick():
            st.rerun()
        with st.container():
            show(own.finished)
        if running:
            st.progress(len(own.finished) / len(calls), f"{len(own.finished)} of {len(calls)} solved")
        elif failed := [job.error for job in own.finished.values() if job.error]:
            st.caption(plain(f"{len(failed)} of {len(calls)} have no answer. {failed[0]}"))
            if not all(isinstance(error, InputError | NoPlan) for error in failed) and st.button(
                "Try again", key=f"again:{slot}"
            ):
                del st.session_state[slot]
                st.rerun()

    return tick()


def cancel(slot: str) -> None:
    if own := st.session_state.pop(slot, None):
        own.cancel()
