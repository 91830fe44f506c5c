"""Backup design: where should backup vertiports go?"""

from functools import partial

import streamlit as st

from uam_core import backup
from uam_core.backup.flows import SITUATIONS
from uam_core.backup.ranges import budget_range, cost_weight_range, sizes_offered
from uam_core.city import generate
from uam_core.ui import jobs, session, show, sweeps
from uam_core.ui.controls import Controls, round_step, with_id
from uam_core.ui.frame import open_page
from uam_core.ui.kept import keep_button
from uam_core.ui.searches import QUICK_SECONDS
from uam_core.viz import backup as viz
from uam_core.viz.city import adopted_backups

city = open_page("Backup design")
offers = (
    {"Fill in capacities": generate.capacities} if "sites" in city else {"Put sites on a grid": generate.grid_sites}
)
show.require(backup.problems(city), "backup", offers if "corridors" in city else {})
controls = Controls(backup.Settings, city)
sites = city.names("sites")
top_budget, top_weight = budget_range(city, controls.settings), cost_weight_range(city, controls.settings)
budget_step, weight_step = round_step(top_budget, 30), round_step(top_weight, 20)


with st.sidebar:
    if controls.settings.build is not None:
        controls.design(sizes_offered(city, controls.settings), sites, "Sites of capacity {:g}")
    else:
        controls.slider("budget", 0, 30 * budget_step, budget_step / 5)
        controls.slider("cost_weight", 0, 20 * weight_step, weight_step / 5)
        controls.slider("min_diversity", 1, 6, 1)
    table = city["disruptions"]
    chance = min(1, table["probability"].sum()) if len(table) else 1
    controls.slider("disruption_probability", 0, 1, 0.05, empty=chance, format="percent")
    controls.toggle("restore_only")
    controls.judging(lambda: st.session_state.get("backup-on-screen") or adopted_backups(city))
    with controls.advanced():
        controls.some_of("force_in", sites)
        controls.some_of("force_out", sites)
        controls.text("sizes")
        for name in ("min_detour_ratio", "max_detour_ratio"):
            controls.number(name, 0.05, disabled="backup_links" in city)
        controls.toggle("strict_detours", disabled="backup_links" in city)

settings = controls.settings
design = jobs.solve(city, settings)
st.session_state["backup-on-screen"] = design.capacities
show.answer(design)

row = show.map_(partial(viz.backup_map, city, design), city, "backup design", design.proof())
keep_button(row, city, settings, design)
adopted = adopted_backups(city)
row.button(
    "These are in the city" if adopted and adopted == design.capacities else "Add these to the city",
    type="primary", disabled=adopted == design.capacities, on_click=session.edit,
    args=("Add backups", design.apply_to),
    help=f"Replaces the {len(adopted)} that the city has now." if adopted else "A sample is copied first.",
)  # fmt: skip

sensitivity, disruption, tables = show.tabs("backup", "What money buys", "When something fails", "Tables")

if sensitivity.open:
    brief = settings.replace(build=None).within(QUICK_SECONDS)
    budgets = [{"budget": step * budget_step} for step in range(31)]
    weights = [{"cost_weight": round(step * weight_step, 12)} for step in range(21)]

    def draw(answers: list[backup.Design | None]) -> None:
        by_budget = [answer for answer in answers[: len(budgets)] if answer]
        by_weight = [answer for answer in answers[len(budgets) :] if answer]
        left, right = st.columns(2)
        show.chart(viz.gain_chart(by_budget, settings.budget), left)
        show.chart(viz.cost_weight_chart(by_weight, settings.cost_weight), right)
        show.chart(viz.spread_chart(by_budget, "diversity", settings.budget), left)
        show.chart(viz.spread_chart(by_budget, "landing_km", settings.budget), right)

    with sensitivity:
        sweeps.sweep(city, brief, budgets + weights, draw)

if disruption.open:
    with disruption:
        elements = design.elements[design.elements["element"].isin(design.scenarios["element"])].set_index("element")
        first, second, third = st.columns([3, 2, 4], vertical_alignment="bottom")
        element = first.selectbox(
            "What fails (most harmful first)",
            elements.index,
            format_func=partial(with_id, elements["name"].to_dict()),
        )
        levels = sorted(set(design.scenarios.loc[design.scenarios["element"] == element, "capacity_left"]))
        left = second.selectbox(
            "Capacity left",
            levels,
            format_func=lambda level: f"{level:g} of {elements['capacity'][element]:g}",
        )
        situation = third.segmented_control(
            "Show",
            list(SITUATIONS),
            default="with_backups",
            required=True,
            format_func=SITUATIONS.__getitem__,
        )
        flows = jobs.compute("backup-flows", backup.disrupted_flows, city, design.capacities, element, left, settings)
        if flows:
            normal, without, backed = flows.throughput.values()
            note = f"{normal:,.4g} flights an hour normally, {without:,.4g} without backups, {backed:,.4g} with them."
            wide, narrow = st.columns([5, 2])
            with wide:
                show.map_(partial(viz.disruption_map, city, design, flows, situation), city, "disruption", note)
            show.chart(viz.situations_chart(flows).update_layout(height=show.MAP_HEIGHT), narrow)
            show.chart(viz.harm_chart(design))
            by_corridor = flows.corridors[["name", *SITUATIONS]].rename(columns={"name": "Corridor", **SITUATIONS})
            show.tables(city, {"Flights an hour in this disruption": by_corridor}, "disruption")

if tables.open:
    with tables:
        show.tables(city, design.tables(), "backup design")

show.about(city)
