"""The city's standing on all five questions, and the next step."""

from collections.abc import Mapping

import streamlit as st

from uam_core.analyses import ANALYSES, Analysis
from uam_core.city import City
from uam_core.city.problems import errors
from uam_core.reporting.differences import differences, setting_words
from uam_core.reporting.report import reason
from uam_core.reporting.standing import Standing, Step, next_step, what_lacks
from uam_core.solving.settings import BaseSettings
from uam_core.ui import jobs, report, searches, session
from uam_core.ui.frame import link_to
from uam_core.ui.searches import Search
from uam_core.ui.text import plain
from uam_core.ui.ticks import is_tick


def _standing(analysis: Analysis, city: City, settings: BaseSettings) -> tuple[Standing, Search | None]:
    """A question that has never been answered gets a brief solve. An outdated answer waits to be updated."""
    if lacking := errors(analysis.package.problems(city)):
        return Standing(trouble=f"Not ready. {what_lacks(city, lacking)}"), None
    search = searches.latest(analysis.name)
    if search and search.answer and not search.fits(city, settings):
        words = setting_words(search.settings), setting_words(settings)
        changed = tuple(label for label, *_ in differences(analysis, (search.city, city), words))
        return Standing(search.answer, changed=changed or ("The city",)), None
    search = searches.for_inputs(city, settings)
    if search.answer is None and not search.running and not search.stopped:
        search.start_brief()
    if search.answer is None and not search.running:
        late = getattr(search.error, "status", "") == "time_limit"
        return Standing(trouble=reason(search.error) if search.error and not late else ""), search
    return Standing(search.answer), search


def _row(analysis: Analysis, city: City, standing: Standing, running: bool) -> None:
    answer = standing.answer
    is_other = analysis.name == "planning" and answer and "vertiports" in city and not answer.is_network_of(city)
    lead = "Starting afresh: " if is_other and answer.pads else ""
    mark, icon = (
        ("outdated", "history") if standing.changed else ("open", "hourglass_top") if running
        else ("open", "radio_button_unchecked") if not answer else ("bad", "warning") if answer.negative
        else ("good", "check_circle")
    )  # fmt: skip
    with (
        st.container(key=f"standing-{analysis.name}", gap=None),
        st.container(key=f"is-{mark}-{analysis.name}", gap=None),
    ):
        link_to(analysis, f"**{analysis.question}**", icon=f":material/{icon}:")
        if answer:
            text = plain(lead + answer.headline())
            st.markdown(f":gray[{text}]" if standing.changed else text)
        if standing.changed:
            st.caption(f":orange[**Out of date.** Changed since: {plain(', '.join(standing.changed).lower())}.]")
        elif answer and not running and getattr(answer, "status", "") in ("time_limit", "running"):
            st.caption(plain(f"A first look, {answer.gap_text}. Open it to search on."))
        elif answer:
            st.caption(plain(answer.proof()))
        else:
            st.caption(
                plain(standing.trouble or ("Working it out…" if running else "No answer yet. Open it to solve."))
            )


def _take(step: Step, city: City, settings: Mapping[str, BaseSettings], standings: Mapping[str, Standing]) -> None:
    st.session_state.stepped = True
    if step.where == "report":
        report.ask(city, settings)
        session.notify("The report's progress and downloads are in the sidebar.")
    for name, standing in standings.items():
        if standing.changed:
            searches.for_inputs(city, settings[name]).release("full")


def standing(city: City, settings: Mapping[str, BaseSettings]) -> None:
    """Five rows, then the next step. They follow the solves without running the rest of the page again."""
    first = {name: _standing(analysis, city, settings[name]) for name, analysis in ANALYSES.items()}
    running = any(search and search.running for _, search in first.values())

    @st.fragment(run_every=jobs.POLL_SECONDS if running else None)
    def show() -> None:
        now = {
            name: (Standing(search.answer) if search and search.answer else was, bool(search and search.running))
            for name, (was, search) in first.items()
        }
        ended = running and not any(busy for _, busy in now.values())
        if (st.session_state.pop("stepped", False) or ended) and is_tick():
            st.rerun()
        for name, analysis in ANALYSES.items():
            _row(analysis, city, *now[name])
        step = next_step(city, {name: now[name][0] for name in ANALYSES})
        label, ready = f"**Next:** {plain(step.text)}", {name: standing for name, (standing, _) in now.items()}
        with st.container(key="next-step"):
            if step.where in ("update", "report"):
                st.button(label, type="primary", width="stretch", on_click=_take, args=(step, city, settings, ready))
            else:
                link_to(ANALYSES.get(step.where), label, icon=":material/arrow_forward:")

    show()
