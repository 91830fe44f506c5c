"""Find the best backup design, or judge a given one."""

from collections.abc import Callable
from typing import Any

import numpy as np

from uam_core.backup.curves import curves_for
from uam_core.backup.evaluate import measure
from uam_core.backup.instance import Instance, prepare
from uam_core.backup.model import DesignModel, Group, gain_groups
from uam_core.backup.result import Design
from uam_core.backup.settings import Settings
from uam_core.city import City, InputError
from uam_core.solving import NoPlan
from uam_core.solving.clock import Clock
from uam_core.solving.milp import Outcome, solve_model
from uam_core.solving.result import PROOF_GAP, Status, counted, relative_gap, status_for

_QUIET_SECONDS = 0.5
# The model is small and tight already: HiGHS's preparations take longer than its search.
_LEAN = {
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
}
_NO_SUBPROBLEMS = {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}
_FEW_SITES = 100


def solve(
    city: City, settings: Settings | None = None, *, on_progress: Callable[[Design], None] | None = None
) -> Design:
    """The design that maximises expected throughput less weighted cost, and among equals the cheapest.

    With `settings.build`, that design instead. A long search passes its best so far to `on_progress`.
    Raises `InputError` for bad input, and `NoPlan` if the forced sites or the diversity floor cannot be had.
    """
    settings = Settings.for_city(city, settings)
    clock = Clock(settings.time_limit)
    instance = prepare(city, settings)
    given = None if settings.build is None else _given_design(instance, settings.build)
    if given is None:
        _refuse_impossible(instance, settings)
    curves = curves_for(instance.network, instance.pairs)
    curves.trace(np.unique(instance.scenarios.element), clock)

    def design(built: np.ndarray, net_bound: float | None, status: Status | None = None) -> Design:
        fields = measure(city, instance, curves, built, exact=status != "running")
        net = fields["expected_gain"] - settings.cost_weight * fields["cost"]
        room = 0.0 if net_bound is None else max(0.0, net_bound - net)
        gap = relative_gap(net, net + room)
        objective = fields["expected_throughput"] - settings.cost_weight * fields["cost"]
        return Design(
            settings=settings, seconds=clock.elapsed, status=status or status_for(gap, settings.gap),
            objective=objective, bound=objective + room, gap=gap, **fields,
        )  # fmt: skip

    if given is not None:
        return design(given, None, "evaluated")

    groups = gain_groups(instance, curves)

    def report(built: np.ndarray, bound: float) -> None:
        if on_progress and clock.elapsed > _QUIET_SECONDS:
            on_progress(design(built, bound, "running"))

    built, bound = _search(instance, settings, groups, clock, report)
    result = design(built, bound)
    _verify(result, instance, settings, _gain(groups, built))
    return result


def _search(
    instance: Instance,
    settings: Settings,
    groups: list[Group],
    clock: Clock,
    report: Callable[[np.ndarray, float], None],
) -> tuple[np.ndarray, float]:
    """The best design found, and a bound on any design's gain less weighted cost."""
    model = DesignModel(instance, settings, groups)
    ceiling = sum(group.gain[-1] for group in groups)

    def net(built: np.ndarray) -> float:
        return _gain(groups, built) - settings.cost_weight * instance.cost(built)

    def run(gap: float, **how: Any) -> Outcome:
        return solve_model(model.model, solver=settings.solver, gap=gap, seconds=clock.left, **how)

    def improved(bound: float) -> None:
        report(model.built(), min(ceiling, bound / model.scale))

    lean = _LEAN | (_NO_SUBPROBLEMS if len(instance.sites) <= _FEW_SITES else {})
    outcome = run(settings.gap, on_solution=improved, highs_options=lean)
    if outcome.infeasible:
        model.seek_cheapest(None)
        least = run(0)
        needed = f"at least {least.bound:,.10g}" if least.found else "more"
        raise NoPlan(
            f"Giving every corridor {settings.min_diversity} paths costs {needed}, and the budget is "
            f"{settings.budget:,.10g}. Raise the budget or ask for fewer paths."
        )
    if not outcome.found and (settings.force_in or settings.min_diversity > 1):
        raise NoPlan(
            "No design that meets the conditions was found in the time limit. Raise it.", "time_limit"
        )
    built, bound = model.built(), min(ceiling, outcome.bound / model.scale)
    if relative_gap(net(built), bound) <= PROOF_GAP and instance.cost(built) > 0:
        # Usually nothing cheaper is as good, which is quicker to prove than the least cost is to find.
        as_good = net(built) - 1e-5 / model.scale
        model.spend_less_than(instance.cost(built))
        cheaper = run(0, cutoff=as_good * model.scale, highs_options=lean)
        if cheaper.found and net(model.built()) >= as_good:
            built = model.built()
            model.seek_cheapest(net(built))
            if run(0, warm_start=True).found and net(model.built()) >= as_good:
                built = min(built, model.built(), key=instance.cost)
    return _without_idle_sites(instance, settings, groups, built), bound


def _gain(groups: list[Group], built: np.ndarray) -> float:
    return float(sum(np.interp(built[group.sites].sum(), group.built, group.gain) for group in groups))


def _without_idle_sites(
    instance: Instance, settings: Settings, groups: list[Group], built: np.ndarray
) -> np.ndarray:
    """Drop sites that add nothing. A search that stopped short of a proof may have left some."""
    built = built.copy()
    for site in np.flatnonzero(built):
        trial = built.copy()
        trial[site] = 0
        touched = [group for group in groups if site in group.sites]
        if _gain(touched, trial) >= _gain(touched, built) * (1 - 1e-12) and not _breaches(
            instance, settings, trial
        ):
            built = trial
    return built


def _breaches(instance: Instance, settings: Settings, built: np.ndarray) -> list[str]:
    used = {instance.sites[site] for site in np.flatnonzero(built)}
    holds = {
        "the budget": instance.cost(built) <= settings.budget * (1 + 1e-9) + 1e-6,
        "the forced sites": used >= set(settings.force_in) and not used & set(settings.force_out),
        "the diversity floor": 1 + instance.detours[:, built > 0].sum(axis=1).min() >= settings.min_diversity,
    }
    return [name for name, held in holds.items() if not held]


def _verify(design: Design, instance: Instance, settings: Settings, modelled_gain: float) -> None:
    built = np.array([design.capacities.get(site, 0.0) for site in instance.sites])
    faults = _breaches(instance, settings, built)
    if abs(design.expected_gain - modelled_gain) > 1e-6 * max(1.0, design.nominal_throughput):
        faults.append(f"its gain ({design.expected_gain} against {modelled_gain})")
    if faults:
        raise RuntimeError(f"The solver's design failed the check of {' and '.join(faults)}.")


def _given_design(instance: Instance, build: dict[str, float]) -> np.ndarray:
    built = np.array([build.get(site, 0.0) for site in instance.sites])
    for site in np.flatnonzero(built):
        if built[site] not in instance.sizes[site]:
            offered = ", ".join(f"{size:g}" for size in instance.sizes[site]) or "none"
            raise InputError(
                f"Site {instance.sites[site]} cannot have capacity {built[site]:g}. Its sizes are: {offered}. "
                "Choose one, or add the size and its cost to sizes or to the backup_sizes table."
            )
    return built


def _refuse_impossible(instance: Instance, settings: Settings) -> None:
    sizes = dict(zip(instance.sites, instance.sizes, strict=True))
    if empty := [site for site in settings.force_in if not sizes[site]]:
        raise NoPlan(f"{', '.join(empty)} must be built, but backup_sizes offers no size there. Add one.")
    forced = sum(min(sizes[site].values()) for site in settings.force_in)
    if forced > settings.budget * (1 + 1e-9):
        raise NoPlan(
            f"The sites that must be built cost at least {forced:,.10g}, and the budget is "
            f"{settings.budget:,.10g}. Raise the budget or force fewer sites."
        )
    allowed = [bool(sizes[site]) and site not in settings.force_out for site in instance.sites]
    paths = 1 + instance.detours[:, allowed].sum(axis=1)
    if paths.min() < settings.min_diversity:
        name = instance.network.labels[len(instance.network.vertiports) + int(paths.argmin())]
        raise NoPlan(
            f"{name} has {counted(paths.min(), 'path')} even with every site built, and "
            f"{settings.min_diversity} are asked for. Ask for fewer, allow longer detours or add sites near it."
        )
