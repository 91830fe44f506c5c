"""What this tab has found so far for each question on each city. Pages, home and the report share it."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from uam_core.analyses import ANALYSES
from uam_core.city import City
from uam_core.solving.jobs import Job, Lane
from uam_core.solving.settings import BaseSettings
from uam_core.ui import session, workers

QUICK_SECONDS = 2.0
GLANCE_SECONDS = 5.0


@dataclass(eq=False)
class Search:
    """The solves for one set of inputs: a `brief` one, a `full` one, and the `report`'s."""

    city: City
    settings: BaseSettings
    earlier: "Search | None" = None
    """The last search that had an answer, until this one has."""
    jobs: dict[str, Job] = field(default_factory=dict)
    stopped: bool = False
    stopped_at: Any = None

    @property
    def answer(self) -> Any:
        """The best so far, or None."""
        if self.stopped:
            return self.stopped_at
        if (full := self.jobs.get("full")) and full.result:
            return full.result
        found = [answer for job in self.jobs.values() if (answer := job.partial or job.result)]
        return min(found, key=lambda answer: getattr(answer, "gap", 0), default=None)

    @property
    def error(self) -> Exception | None:
        """Why the brief solve gave no answer."""
        return self.jobs["brief"].error if "brief" in self.jobs else None

    @property
    def running(self) -> bool:
        return not all(job.done for job in self.jobs.values())

    @property
    def settled(self) -> bool:
        """Whether it has an answer that a short time limit did not cut off, or that the visitor stopped at."""
        ended = self.stopped or ("full" in self.jobs and self.jobs["full"].result)
        return bool(self.answer and (ended or getattr(self.answer, "status", "") not in ("running", "time_limit")))

    def fits(self, city: City, settings: BaseSettings) -> bool:
        inputs = ANALYSES[settings.section].inputs
        return settings == self.settings and inputs(city) == inputs(self.city)

    def start_brief(self) -> Job:
        """Two seconds in a worker that follows sliders, or for a slow question, five behind the long solves."""
        quick = ANALYSES[self.settings.section].is_quick(self.city, self.settings)
        seconds, lane = (QUICK_SECONDS, Lane.QUICK) if quick else (GLANCE_SECONDS, Lane.SWEEP)
        return self._start("brief", self.settings.within(seconds), lane)

    def start_full(self) -> Job:
        return self._start("full", self.settings, Lane.LONG)

    def _start(self, role: str, settings: BaseSettings, lane: Lane) -> Job:
        if role not in self.jobs or not self.jobs[role].result:
            call = ANALYSES[settings.section].call(self.city, settings)
            [self.jobs[role]] = workers.pool().submit(workers.owner(f"{settings.section}:{role}"), [call], lane)
        return self.jobs[role]

    def release(self, *roles: str) -> None:
        for role in roles or ("brief", "full"):
            workers.pool().release(workers.owner(f"{self.settings.section}:{role}"))
            self.jobs.pop(role, None)

    def stop(self) -> None:
        self.stopped_at, self.stopped = self.answer, True
        self.release()

    def restart(self) -> None:
        self.stopped_at, self.stopped = None, False
        self.release()


def _all() -> dict[str, Search]:
    return st.session_state.setdefault("searches", {}).setdefault(session.view_id(), {})


def latest(name: str) -> Search | None:
    """The last search on the open city, which may have changed since."""
    return _all().get(name)


def for_inputs(city: City, settings: BaseSettings) -> Search:
    """The search for these inputs, which becomes the latest."""
    search = latest(settings.section)
    if search is None or not search.fits(city, settings):
        earlier = search and (search if search.answer else search.earlier)
        if earlier:
            earlier.earlier = None
        search = _all()[settings.section] = Search(city, settings, earlier)
    return search
