"""The vertiport planner beside the paper's scheme: `python -m benchmarks.planning [PART…]`."""

from functools import partial
from statistics import median

from benchmarks.markets import market
from benchmarks.measure import peak_megabytes, report, run_parts
from uam_core import City, load_city, planning
from uam_core.io.samples import SAMPLE_NAMES
from uam_core.planning import Plan, Settings

SIZES = {(20, 8): 2, (40, 15): 10, (60, 32): 60}
"""Zones and sites, and the seconds allowed for a 1% gap."""
SEEDS = range(5)


def _text(plans: list[Plan]) -> str:
    def one(plan: Plan) -> str:
        gap = f"{plan.gap:.1%}" if plan.profit > 0 else "no plan"
        return f"{plan.seconds:.1f}" + (f" ({gap})" if plan.status == "time_limit" else "")

    return ", ".join(map(one, plans)) + " s"


def _seconds_to(plan: Plan, profit: float) -> float:
    return float(plan.history["seconds"][plan.history["profit"] >= profit].min())


def _size(zones: int, sites: int, demand: str) -> None:
    allowed = SIZES[zones, sites] * (3 if demand == "mnl" else 1)
    settings = Settings().replace(demand=demand, time_limit=min(max(10, 1.5 * allowed), 75))
    plans = [planning.solve(market(zones, sites, seed), settings) for seed in SEEDS]
    seconds = [plan.seconds if plan.status != "time_limit" else float("inf") for plan in plans]
    usual = median(seconds) if zones == 60 else max(seconds)
    report(f"{zones} zones, {sites} sites, {demand}", _text(plans), f"{allowed} s", usual <= allowed)
    if zones == 60:
        near = [_seconds_to(plan, plan.bound / 1.05) for plan in plans]
        report(
            "A plan within 5% of the final bound",
            ", ".join(f"{s:.1f}" for s in near) + " s",
            "10 s",
            all(s <= 10 for s in near),
        )
        report("Peak memory", f"{peak_megabytes():.0f} MB", "2 GB", peak_megabytes() < 2048)


def sizes(demand: str) -> None:
    for zones, sites in SIZES:
        _size(zones, sites, demand)


def paper() -> None:
    for zones, sites in SIZES:
        settings = Settings(method="shares", time_limit=10)
        plans = [planning.solve(market(zones, sites, seed), settings) for seed in SEEDS]
        report(f"{zones} zones, {sites} sites, the paper's scheme", _text(plans))


def _sample(city: City) -> None:
    plan = planning.solve(city, Settings(time_limit=45))
    text = f"first plan {_seconds_to(plan, 1):.1f} s, ${plan.profit:,.0f}, {_text([plan])}"
    report(city.name, text, "3 s, 1% in 45 s", plan.status != "time_limit")


def samples() -> None:
    for name in SAMPLE_NAMES:
        _sample(load_city(name))


if __name__ == "__main__":
    run_parts({"dro": partial(sizes, "dro"), "mnl": partial(sizes, "mnl"), "paper": paper, "samples": samples})
