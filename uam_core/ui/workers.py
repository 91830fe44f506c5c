"""The workers that all visitors share."""

import atexit
import os
import threading
from collections.abc import Hashable
from functools import cache
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from uam_core.analyses import PRELOAD
from uam_core.solving.cluster import Cluster
from uam_core.solving.jobs import Job
from uam_core.solving.pool import Pool
from uam_core.solving.processes import FORKS
from uam_core.solving.sweep import Runner

QUICK_WORKERS = 2
_starting = threading.Lock()
_cluster = cache(Cluster)


def pool() -> Pool:
    with _starting:
        return _pool()


@cache
def _pool() -> Pool:
    workers = max(QUICK_WORKERS + 1, int(os.environ.get("UAM_WORKERS") or max(8, min(16, os.cpu_count() or 1))))
    started = Pool(QUICK_WORKERS, workers - QUICK_WORKERS, PRELOAD, _is_present)
    started.warm_up(1)
    # Workers that must load their own libraries wait, so as not to take the processor from the first page.
    later = threading.Timer(0 if FORKS else 6, started.keep_spares)
    later.daemon = True
    later.start()
    atexit.register(started.close)
    return started


def for_sweeps() -> Runner:
    """The Dask cluster that UAM_CLUSTER names, or else the pool."""
    address = os.environ.get("UAM_CLUSTER")
    return _cluster(address) if address else pool()


def _is_present(owner: Any) -> bool:
    return not runtime.exists() or runtime.get_instance().is_active_session(owner[0])


def owner(slot: str) -> Hashable:
    """This tab, in one of its roles. What it asks for there takes the place of what it asked for before."""
    context = get_script_run_ctx()
    return (context.session_id if context else "", slot)


def wait(job: Job, seconds: float, until_first_report: bool = False) -> None:
    for _ in range(round(seconds / 0.05)):
        if job.wait(0.05) or (until_first_report and job.reports):
            return
        st.session_state.get("city_id")  # Touching the session lets a newer run of the page interrupt this one.
