"""Plan a city's vertiports."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from uam_core.city import City
from uam_core.planning import explain
from uam_core.planning.decision import Decision
from uam_core.planning.evaluate import Evaluator
from uam_core.planning.market import prepare
from uam_core.planning.paths import find_paths
from uam_core.planning.result import Plan
from uam_core.planning.search import search
from uam_core.planning.settings import Settings
from uam_core.solving.clock import Clock
from uam_core.solving.result import Status, relative_gap, status_for

_REPORT_SECONDS = 1.5


def solve(city: City, settings: Settings | None = None, *, on_progress: Callable[[Plan], None] | None = None) -> Plan:
    """The most profitable plan, within the gap. `on_progress` is given the best so far, each with its bound.

    Every plan has passed the evaluator. Raises `InputError` for bad input, and `NoPlan` if the number of
    vertiports, the forced sites and the budget cannot all be had.
    """
    settings = Settings.for_city(city, settings)
    if settings.sites_by != "profit" and settings.build is None:
        from uam_core.planning.compare import solve_benchmark  # Pyomo takes a second to load.

        return solve_benchmark(city, settings, solve)
    method = search
    if settings.method == "shares":
        from uam_core.planning.shares import search as method

    clock = Clock(settings.time_limit)
    market = prepare(city, settings)
    paths, evaluator = find_paths(market), Evaluator(city, settings)
    history: list[tuple[float, float, float]] = []
    latest: tuple[Decision, dict] | None = None
    reported, shown = 0.0, None

    def plan(decision: Decision, bound: float, status: Status | None = None) -> Plan:
        nonlocal latest
        if latest is None or latest[0] is not decision:
            latest = decision, evaluator.evaluate(decision)
        profit = sum(latest[1]["accounts"].values()) + 0.0
        if profit > bound + 1e-6 * abs(bound) + 1e-3:
            raise RuntimeError(f"A plan earns {profit}, above the bound of {bound}.")
        bound = max(bound, profit)
        if not history or history[-1][1:] != (profit, bound) or status is None:
            history.append((clock.elapsed, profit, bound))
        gap = relative_gap(profit, bound)
        return Plan(
            settings=settings, seconds=clock.elapsed, status=status or status_for(gap, settings.gap), objective=profit,
            bound=bound, gap=gap, history=pd.DataFrame(history, columns=["seconds", "profit", "bound"]),
            notes=explain.estimates(city, settings), fleet=decision.fleet, **latest[1],
        )  # fmt: skip

    def report(decision: Decision, bound: float) -> None:
        nonlocal reported, shown
        is_first_network = decision.matches and not (shown and shown.matches)
        if is_first_network or clock.elapsed - reported > (_REPORT_SECONDS if on_progress else 0.1 + reported / 10):
            reported, shown, running = clock.elapsed, decision, plan(decision, bound, "running")
            if on_progress:
                on_progress(running)

    result = plan(*method(market, paths, clock, report))
    if not result.flows["flights"].any() or result.profit < 0:
        result = replace(result, notes=(*explain.no_profit(city, market, paths, clock), *result.notes))
    return result
