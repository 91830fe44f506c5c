"""Vertiport planner: where should vertiports go, and what do they earn?"""

from collections.abc import Callable
from functools import partial

import streamlit as st

from uam_core import planning
from uam_core.city import City, demand
from uam_core.planning import Plan
from uam_core.planning.market import MOST_ZONES
from uam_core.solving.result import dollars
from uam_core.ui import jobs, session, show, sweeps
from uam_core.ui.controls import Controls
from uam_core.ui.frame import open_page
from uam_core.ui.kept import keep_button
from uam_core.ui.text import plain
from uam_core.viz import charts
from uam_core.viz import planning as viz

SWEEP_SECONDS = 4
PRICES = (
    "fare_base", "flight_cost_base", "flight_cost_per_km", "aircraft_cost", "vertiport_cost", "pad_cost",
    "ground_cost_base", "ground_cost_per_km", "penalty",
)  # fmt: skip
OPERATIONS = ("ground_kmh", "takeoff_minutes", "operating_hours", "passengers_per_flight")
TORNADO = {
    "aircraft_cost": "Aircraft cost", "flight_cost_per_km": "Flying cost", "vertiport_cost": "Vertiport cost",
    "depletion_ratio": "Charging time", "demand_scale": "Demand",
}  # fmt: skip
BENCHMARKS = {"p-median": "p-median", "fixed-mean": "Fixed demand, one share", "fixed-own": "Fixed demand, own shares"}

city = open_page("Vertiport planner")
offers: dict[str, Callable[[City], City]] = {}
if city.row_counts.get("zones", 0) > MOST_ZONES:
    offers["Merge the zones into 50"] = partial(demand.merge_zones, count=50)
elif "zones" in city and "trips" not in city:
    offers["Make up trips with a gravity model"] = demand.gravity
elif "zones" in city and "sites" not in city:
    offers["Put sites at the busiest zones"] = demand.sites_at_zones
show.require(planning.problems(city), "planning", offers)
controls, sites = Controls(planning.Settings, city), city.names("sites")
is_dro = controls.settings.demand == "dro"

with st.sidebar:
    if is_dro:
        controls.slider("time_saving", 0.1, 0.6, 0.01, format="percent")
    else:
        controls.slider("value_of_time", 10, 200, 5)
    controls.slider("demand_scale", 0.1, 5, 0.1, format="%g×")
    controls.slider("fare_per_km", 0.5, 4, 0.05)
    if controls.judging(lambda: st.session_state.get("plan-on-screen") or {}):
        controls.design({size: list(sites) for size in controls.settings.pad_sizes}, sites, "Sites with {} pads")
    else:
        controls.choice("vertiports", {None: "As many as pay"} | {n: str(n) for n in range(2, len(sites) + 1)})
    with controls.advanced():
        controls.choice("demand", {"dro": "Cautiously (DRO)", "mnl": "By price and time (logit)"})
        controls.number("capital_budget", 10_000, placeholder="No limit")
        controls.some_of("force_in", sites)
        controls.some_of("force_out", sites)
        for name in (*PRICES, *OPERATIONS):
            controls.number(name)
        for name in ("depletion_ratio", "time_saving_spread", "overflow_probability"):
            controls.number(name, 0.01)
        controls.text("pad_sizes")
        controls.text("reliability_levels")
        controls.choice("method", {"flows": "Refine flows", "shares": "Refine shares (the paper's)"})

settings = controls.settings
plan = jobs.solve(city, settings)
st.session_state["plan-on-screen"] = plan.pads
show.answer(plan)
with st.container(key="notices-plan"):
    if len(plan.notes) > 1:
        st.info(plain("\n".join(plan.notes[:-1])))

row = show.map_(partial(viz.plan_map, city, plan), city, "vertiport plan", plan.proof())
keep_button(row, city, settings, plan)
is_adopted = plan.is_network_of(city)
row.button(
    "This is the city's network" if is_adopted else "Use as the city's network", type="primary",
    disabled=is_adopted or not plan.flows["flights"].any(), on_click=session.edit, args=("Use the plan", plan.apply_to),
    help="Replaces the vertiports and corridors, and removes what rests on them. The editor can undo it.",
)  # fmt: skip

money, size, wishes, risks, rivals, tables = show.tabs(
    "planning", "Profit", "How many", "Which sites", "What matters", "Against simpler rules", "Tables"
)
# Each sweep starts from the first plan shown for these inputs, so that a better one does not restart it.
starts = st.session_state.setdefault("plan-starts", {})
if (city, settings.model_dump_json()) not in starts or plan.status != "running":
    starts.clear()
    starts[city, settings.model_dump_json()] = list(plan.pads)
brief = settings.replace(method="flows", start_from=next(iter(starts.values()))).within(SWEEP_SECONDS)
sweep = partial(sweeps.sweep, city)

if money.open:
    with money:
        left, right = st.columns([3, 2])
        show.chart(viz.profit_chart(plan), left)
        show.chart(charts.bounds_chart(plan.history, "Profit a day ($)"), right)
        show.chart(viz.share_chart(plan, city.names("zones")))

if size.open:
    counts = range(2, min(len(sites), max(8, len(plan.vertiports) + 4)) + 1)
    with size:
        sweep(
            brief.replace(build=None), [{"vertiports": count} for count in counts],
            lambda plans: show.chart(viz.count_chart([p for p in plans if p], len(plan.vertiports))),
        )  # fmt: skip

if wishes.open:
    name = "time_saving" if is_dro else "value_of_time"
    values = [round(min(1 if is_dro else 1e4, getattr(settings, name) * (1 + step / 20)), 3) for step in range(-3, 5)]
    values = list(dict.fromkeys(values))

    def draw_sites(plans: list[Plan | None]) -> None:
        done = {f"{value:.1%}" if is_dro else f"${value:g}": p for value, p in zip(values, plans, strict=True) if p}
        show.chart(viz.sites_chart(list(done.values()), list(done), str(planning.Settings.model_fields[name].title)))

    with wishes:
        sweep(brief.replace(build=None), [{name: value} for value in values], draw_sites)

if risks.open:
    drivers = TORNADO | ({"time_saving": "Time saving wanted"} if is_dro else {"value_of_time": "Value of time"})
    changes = [{name: getattr(settings, name) * factor} for name in drivers for factor in (0.8, 1.2)]

    def draw_tornado(plans: list[Plan | None]) -> None:
        pairs = zip(drivers.values(), plans[1::2], plans[2::2], strict=True)
        if plans[0]:
            show.chart(viz.tornado_chart(plans[0], {n: (low, high) for n, low, high in pairs if low and high}, "20%"))

    with risks:
        sweep(brief, [{}, *changes], draw_tornado)

if rivals.open:

    def draw_rivals(plans: list[Plan | None]) -> None:
        if plans[0]:
            st.write(
                plain(
                    f"This plan earns {dollars(plan.profit - plans[0].profit)} a day more than as many p-median sites."
                )
            )
        others = {label: p for label, p in zip(BENCHMARKS.values(), plans, strict=True) if p}
        show.chart(viz.benchmark_chart({"This plan": plan, **others}))

    with rivals:
        changes = [
            {"sites_by": "p-median", "vertiports": len(plan.vertiports)},
            *({"sites_by": n} for n in list(BENCHMARKS)[1:]),
        ]
        sweep(brief.replace(build=None, time_limit=3 * SWEEP_SECONDS), changes, draw_rivals)

if tables.open:
    with tables:
        show.tables(city, plan.tables(), "vertiport plan")

st.caption(plain(f"{plan.notes[-1]} Every price and cost is an assumption: see Advanced."))
show.about(city)
