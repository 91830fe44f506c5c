"""Solving from a page: in the shared workers, with progress, a Stop button and clear failures."""

import atexit
import os
import threading
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from uam_core.analyses import ANALYSES
from uam_core.city import City, InputError
from uam_core.solving import NoPlan
from uam_core.solving.jobs import Call, Job, Lane
from uam_core.solving.pool import Pool
from uam_core.solving.result import PROOF_GAP
from uam_core.solving.settings import BaseSettings
from uam_core.solving.sweep import calls
from uam_core.ui.text import list_problems, plain

QUICK_WORKERS = 2
QUICK_SECONDS = 2.0
_POLL_SECONDS = 0.5
_HEAD_START_SECONDS = 0.2  # Lets the browser draw the map before the charts below it take its time.
_starting = threading.Lock()


def pool() -> Pool:
    with _starting:
        return _pool()


@cache
def _pool() -> Pool:
    workers = max(QUICK_WORKERS + 1, int(os.environ.get("UAM_WORKERS") or max(5, min(12, os.cpu_count() or 1))))
    preload = ["uam_core.solving.milp", *(f"uam_core.{name}" for name in ANALYSES)]
    started = Pool(QUICK_WORKERS, workers - QUICK_WORKERS, preload, _is_present)
    started.warm_up(1)
    # The rest wait, so as not to take the processor from the first page.
    later = threading.Timer(6, started.warm_up, [QUICK_WORKERS + 1])
    later.daemon = True
    later.start()
    atexit.register(started.close)
    return started


def _is_present(owner: Any) -> bool:
    return not runtime.exists() or runtime.get_instance().is_active_session(owner[0])


def _owner(slot: str) -> Hashable:
    context = get_script_run_ctx()
    return (context.session_id if context else "", slot)


def _wait(job: Job, seconds: float, until_first_report: bool = False) -> None:
    for _ in range(round(seconds / 0.05)):
        if job.wait(0.05) or (until_first_report and job.reports):
            return
        st.session_state.get("city_id")  # Touching the session lets a newer run of the page interrupt this one.


@dataclass(frozen=True)
class _Shown:
    """What a slot last showed: for which inputs, and whether the visitor stopped it there."""

    key: str
    city: City
    answer: Any
    stopped: bool = False


def solve(slot: str, function: Callable[..., Any], city: City, settings: BaseSettings, *, quick: bool) -> Any:
    """The answer for these inputs, or the best so far; None if there is nothing to show.

    Draws the progress or the failure, always as one container. A `quick` solve has two seconds in a worker
    that follows sliders before it carries on as a long one. A long solve goes on while the visitor is on
    another page. Until it has a first answer, the one before is returned, marked as out of date.
    """
    call, box = Call(function, (city, settings)), st.container(key=f"status-{slot}")
    shown = st.session_state.get(f"shown:{slot}")
    if shown and shown.key == call.key and shown.stopped:
        with box, st.container(horizontal=True, vertical_alignment="center"):
            st.caption("You stopped this search." + (" This is the best that it found." if shown.answer else ""))
            st.button("Solve again", key=f"again:{slot}", on_click=_forget, args=(slot,))
        return shown.answer

    answer = None
    job = _quick_pass(slot, function, city, settings) if quick else None
    if job is None or _ran_out(job, settings):
        answer = job.result if job else None
        [job] = pool().submit(_owner(slot), [call], Lane.LONG)
        _wait(job, 0.1 if answer else 3, until_first_report=True)
    else:
        pool().release(_owner(slot))
    reports, done = job.reports, job.done
    if done and job.error:
        with box:
            _explain(job.error, slot)
        return None
    latest = job.partial or job.result
    if latest and (done or answer is None or latest.gap <= answer.gap):
        answer = latest
    stale = answer is None and shown and shown.answer and shown.city == city
    if answer is not None:
        st.session_state[f"shown:{slot}"] = _Shown(call.key, city, answer)
    if not done:
        stop = _Shown(call.key, city, answer, stopped=True)
        with box:
            _watch(slot, job, reports, stop, getattr(settings, "time_limit", None))
            if stale:
                st.warning("Out of date: this is the answer for the settings before your last change.")
    return shown.answer if stale and shown else answer


def _quick_pass(slot: str, function: Callable[..., Any], city: City, settings: BaseSettings) -> Job:
    [job] = pool().submit(_owner(f"{slot}:quick"), [Call(function, (city, _briefly(settings)))])
    _wait(job, 15)
    return job


def _briefly(settings: BaseSettings) -> BaseSettings:
    limit = getattr(settings, "time_limit", 0)
    return settings.replace(time_limit=QUICK_SECONDS) if limit > QUICK_SECONDS else settings


def _ran_out(job: Job, settings: BaseSettings) -> bool:
    status = getattr(job.error or job.result, "status", "")
    return job.done and status == "time_limit" and _briefly(settings) is not settings


def _forget(slot: str) -> None:
    st.session_state.pop(f"shown:{slot}", None)
    for owner in (slot, f"{slot}:quick"):
        pool().release(_owner(owner))


@st.fragment(run_every=_POLL_SECONDS)
def _watch(slot: str, job: Job, reports: int, stop: _Shown, time_limit: float | None) -> None:
    """Ticks by itself, and runs the page again when the job has something new."""
    with st.container(horizontal=True, vertical_alignment="center"):
        seconds = job.running_seconds
        limit = f" of at most {time_limit:g}" if time_limit else ""
        label = f"Solving: {seconds:.0f} s{limit}" if job.started else "Waiting for a free solver"
        st.progress(min(1.0, seconds / time_limit) if time_limit else 0.0, label)
        if st.button("Stop", key=f"stop:{slot}"):
            _forget(slot)
            st.session_state[f"shown:{slot}"] = stop
            st.rerun()
    if _is_tick() and (job.done or job.reports != reports):
        st.rerun()


def _is_tick() -> bool:
    """Whether only a fragment is running. Rerunning in mid-page would keep the rest from ever being drawn."""
    context = get_script_run_ctx()
    return bool(context and context.fragment_ids_this_run)


def _explain(error: Exception, slot: str) -> None:
    if isinstance(error, InputError):
        list_problems(error.problems, "This cannot be worked out yet.")
    elif isinstance(error, NoPlan):
        st.warning(plain(error))
    else:
        st.error(plain(f"The solve failed. {error}"))
        st.button("Try again", key=f"again:{slot}", on_click=_forget, args=(slot,))


def compute(slot: str, function: Callable[..., Any], *arguments: Any, lane: Lane = Lane.QUICK) -> Any:
    """Wait for a short call that has no progress to show. None, with a message, if it fails."""
    [job] = pool().submit(_owner(slot), [Call(function, arguments)], lane)
    with st.container(key=f"status-{slot}"):
        _wait(job, 0.5)
        if not job.done:
            with st.spinner("Working it out", show_time=True):
                while not job.done:
                    _wait(job, 1)
        if job.error:
            _explain(job.error, slot)
    return job.result


def sweep(
    slot: str,
    function: Callable[..., Any],
    city: City,
    settings: BaseSettings,
    changes: Sequence[Mapping[str, Any]],
    draw: Callable[[list[Any]], None],
) -> None:
    """Solve for each set of changes, and `draw` the answers as they arrive: None where there is none yet."""
    time.sleep(_HEAD_START_SECONDS)
    try:
        jobs = pool().submit(_owner(slot), calls(function, city, settings, changes), Lane.SWEEP)
    except InputError as error:
        return list_problems(error.problems, "This chart would take a setting past its limit.", "warning")
    running = not all(job.done for job in jobs)

    @st.fragment(run_every=1 if running else None)
    def show() -> None:
        done = [job for job in jobs if job.done]
        if running and len(done) == len(jobs) and _is_tick():
            st.rerun()
        draw([job.result for job in jobs])
        if running:
            st.progress(len(done) / len(jobs), f"{len(done)} of {len(jobs)} solved")
        elif failed := [job.error for job in jobs if job.error]:
            st.caption(plain(f"{len(failed)} of {len(jobs)} points have no answer. {failed[0]}"))
            if not all(isinstance(error, InputError | NoPlan) for error in failed):
                st.button("Try again", key=f"again:{slot}", on_click=_forget, args=(slot,))
        gap = max((getattr(job.result, "gap", 0) for job in done), default=0)
        if gap > PROOF_GAP:
            proven = (
                f"proven within {gap:.1%} of its best" if gap <= 0.2 else "the best found in a few seconds, unproven"
            )
            st.caption(f"Each point is {proven}.")

    return show()
