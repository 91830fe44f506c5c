"""Schedule verifier: does the schedule survive a closure?"""

from functools import partial

import numpy as np
import streamlit as st

from uam_core import schedule
from uam_core.city.clock import clock_text
from uam_core.schedule.generate import usual_rate
from uam_core.solving.jobs import Lane
from uam_core.ui import jobs, session, show, sweeps
from uam_core.ui.controls import Controls, with_id
from uam_core.ui.frame import open_page
from uam_core.ui.kept import keep_button
from uam_core.ui.text import plain
from uam_core.viz import schedule as viz

city = open_page("Schedule verifier")
offers = {"Make up a schedule": schedule.generate_schedule} if "corridors" in city and "flights" not in city else {}
show.require(schedule.problems(city), "schedule", offers)
controls, names = Controls(schedule.Settings, city), city.names("vertiports")

with st.sidebar:
    looking = st.container()
    controls.slider("spare_pads", 0, 5, 1)
    controls.slider("reserve_km", 0, 40, 1)
    controls.slider("dwell", 0, 10, 0.5)
    with controls.advanced():
        controls.slider("uncertainty", 0, 3, 0.25, format="%g×")
        controls.choice("case", {"worst": "Whatever they are", "best": "If they fall well"})
        controls.some_of("close", names, placeholder="Each in turn")
        controls.toggle("pairs")
        controls.number("pads_lost", placeholder="All")
        controls.number("backup_pad_capacity")

settings = controls.settings
verdict = jobs.solve(city, settings)
show.answer(verdict)

with looking:
    closures = {c.closed: c for c in sorted(verdict.closures, key=lambda c: (c.safe, -c.unsafe_minutes))}
    closed = st.selectbox(
        "Look at closing", list(closures), key=f"closing:{session.view_id()}",
        format_func=lambda ids: f"{closures[ids].name}{'' if closures[ids].safe else ' (unsafe)'}",
    )  # fmt: skip
    start, end = viz.day_span(verdict)
    example = closures[closed].example
    example = round((start + end) / 2) if example is None else example
    times = sorted({example, *np.arange(start, end + 1, max(1, (end - start) // 600)).tolist()})
    minute = st.select_slider("At", times, example, clock_text, key=f"at:{closed}:{example}:{start}:{end}")

moment = jobs.compute("moment", schedule.moment, city, closed, minute, settings)
if moment:
    row = show.map_(partial(viz.closure_map, city, moment), city, "closure", moment.reason)
    keep_button(row, city, settings, verdict)

day, mend, pads, limits, new, tables = show.tabs(
    "schedule", "The day", "Repair", "Pads and flights", "What helps", "New schedule", "Tables"
)

if day.open:
    with day:
        show.chart(viz.strips_chart(verdict, minute))
        st.caption(plain(verdict.proof()))

if mend.open:
    with mend:
        if verdict.safe:
            st.write("The schedule is safe as it is.")
        repairs = {"Add these pads": schedule.add_pads, "Delay these flights": schedule.delay_flights}
        for column, (label, find) in zip(() if verdict.safe else st.columns(2), repairs.items(), strict=False):
            with column:
                if repair := jobs.compute(find.__name__, find, city, settings, lane=Lane.LONG):
                    st.write(plain(f"{repair.summary} The verifier has checked it."))
                    session.edit_button(label, repair.apply_to, type="primary")
                    show.tables(city, {"Changes": repair.table(city)}, label)

if pads.open:
    with pads:
        port = st.selectbox("Vertiport", list(names), list(names).index(closed[0]), partial(with_id, names), width=300)
        show.chart(viz.pad_chart(verdict, port, minute))
        show.chart(viz.timeline_chart(verdict, minute))

if limits.open:
    spares: list[dict[str, float]] = [{"spare_pads": count} for count in range(6)]

    def draw(verdicts: list[schedule.Verdict | None]) -> None:
        left, right = st.columns(2)
        show.chart(viz.unsafe_chart([v for v in verdicts[: len(spares)] if v], "spare_pads", settings.spare_pads), left)
        show.chart(
            viz.unsafe_chart([v for v in verdicts[len(spares) :] if v], "uncertainty", settings.uncertainty), right
        )

    with limits:
        changes = [*spares, *({"uncertainty": step / 2} for step in range(7))]
        sweeps.sweep(city, settings, changes, draw)

if new.open:
    with new, st.container(horizontal=True, vertical_alignment="bottom"):
        rate = st.number_input("Flights an hour", 1, 10_000, int(np.clip(round(usual_rate(city)), 1, 10_000)))
        hours = st.number_input("Hours", 1, 1000, 4)
        seed = st.number_input("Draw", 0, help="Another number gives another schedule.")
        make = partial(schedule.generate_schedule, flights_an_hour=rate, hours=hours, seed=seed, settings=settings)
        session.edit_button("Replace the flights with made-up ones", make)

if tables.open:
    with tables:
        frames = verdict.tables()
        if moment:
            labels = {"flight": "Flight", "options": "May need", "name": "Pad held at"}
            frames["Diversions now"] = moment.diversions[list(labels)].rename(columns=labels)
        show.tables(city, frames, "schedule")

show.about(city)
