"""Solving from a page: with progress, a Stop button and clear failures."""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from uam_core.analyses import ANALYSES
from uam_core.city import City, InputError
from uam_core.solving import NoPlan
from uam_core.solving.jobs import Call, Job, Lane
from uam_core.solving.settings import BaseSettings
from uam_core.ui import searches, workers
from uam_core.ui.searches import QUICK_SECONDS, Search
from uam_core.ui.text import list_problems, plain
from uam_core.ui.ticks import is_tick

POLL_SECONDS = 0.7


def solve(city: City, settings: BaseSettings) -> Any:
    """The answer for these inputs, or the best so far. Ends the page if there is nothing to show.

    Draws the progress or the failure, always as one container. A quick solve has two seconds in a worker that
    follows sliders before it carries on as a long one. A long solve goes on while the visitor is on another page.
    Until it has a first answer, the one for the settings before is returned, marked as out of date.
    """
    search = searches.for_inputs(city, settings)
    with st.container(key=f"status-{settings.section}"):
        answer = _stopped(search) if search.stopped else _follow(search)
    if answer is None:
        st.stop()
    return answer


def _stopped(search: Search) -> Any:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("You stopped this search." + (" This is the best that it found." if search.answer else ""))
        st.button("Solve again", on_click=search.restart)
    return search.answer


def _follow(search: Search) -> Any:
    job = _start(search)
    reports, done, answer = job.reports, job.done, search.answer
    if done and job.error:
        return _explain(job.error, search.settings.section, search.restart)
    if done:
        return answer
    # Redrawing a page costs a slow browser a second, and late plans differ little.
    _watch(search, job, reports, 0 if answer is None else min(2 * job.running_seconds, job.running_seconds + 5))
    if answer is None and (earlier := search.earlier) and earlier.fits(search.city, earlier.settings):
        st.warning("Out of date: this is the answer for the settings before your last change.")
        return earlier.answer
    return dataclasses.replace(answer, status="running") if getattr(answer, "status", "") == "time_limit" else answer


def _start(search: Search) -> Job:
    settings = search.settings
    if ANALYSES[settings.section].is_quick(search.city, settings):
        job = search.start_brief()
        workers.wait(job, 15)
        ran_out = getattr(job.error or job.result, "status", "") == "time_limit"
        if not ran_out or settings.within(QUICK_SECONDS) is settings:
            search.release("full")
            return job
    elif search.settled and "full" not in search.jobs:
        return next(job for job in search.jobs.values() if job.result is search.answer)
    job = search.start_full()
    workers.wait(job, 0.1 if search.answer else 3, until_first_report=True)
    return job


@st.fragment(run_every=POLL_SECONDS)
def _watch(search: Search, job: Job, reports: int, not_before: float) -> None:
    """Ticks by itself, and runs the page again when the job has something new."""
    with st.container(horizontal=True, vertical_alignment="center"):
        seconds, time_limit = job.running_seconds, getattr(search.settings, "time_limit", None)
        limit = f" of at most {time_limit:g}" if time_limit else ""
        label = f"Solving: {seconds:.0f} s{limit}" if job.started else "Waiting for a free solver"
        st.progress(min(1.0, seconds / time_limit) if time_limit else 0.0, label)
        if st.button("Stop", key="stop"):
            search.stop()
            st.rerun()
    if is_tick() and (job.done or (job.reports != reports and seconds >= not_before)):
        st.rerun()


def _explain(error: Exception, slot: str, again: Callable[[], None]) -> None:
    if isinstance(error, InputError):
        list_problems(error.problems, "This cannot be worked out yet.")
    elif isinstance(error, NoPlan):
        st.warning(plain(error))
    else:
        st.error(plain(f"The solve failed. {error}"))
        st.button("Try again", key=f"again:{slot}", on_click=again)


def compute(slot: str, function: Callable[..., Any], *arguments: Any, lane: Lane = Lane.QUICK) -> Any:
    """Wait for a short call that has no progress to show. None, with a message, if it fails."""
    [job] = workers.pool().submit(workers.owner(slot), [Call(function, arguments)], lane)
    with st.container(key=f"status-{slot}"):
        workers.wait(job, 0.5)
        if not job.done:
            with st.spinner("Working it out", show_time=True):
                while not job.done:
                    workers.wait(job, 1)
        if job.error:
            _explain(job.error, slot, partial(workers.pool().release, workers.owner(slot)))
    return job.result
