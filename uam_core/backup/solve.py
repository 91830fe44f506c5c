"""Find the best backup design, or judge a given one."""

from collections.abc import Callable

import numpy as np

from uam_core.backup.curves import curves_for
from uam_core.backup.evaluate import measure
from uam_core.backup.instance import Instance, prepare
from uam_core.backup.result import Design
from uam_core.backup.settings import Settings
from uam_core.city import City, InputError
from uam_core.solving import NoPlan
from uam_core.solving.clock import Clock
from uam_core.solving.result import Status, counted, relative_gap, status_for

_QUIET_SECONDS = 0.5


def solve(
    city: City, settings: Settings | None = None, *, on_progress: Callable[[Design], None] | None = None
) -> Design:
    """The design that maximises expected throughput less weighted cost, and among equals the cheapest.

    With `settings.build`, that design instead. A long search passes its best so far to `on_progress`.
    Raises `InputError` for bad input, and `NoPlan` if the forced sites or the diversity floor cannot be had.
    """
    from uam_core.backup import search  # Pyomo takes a second to load, which only a solve should pay.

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

    groups = search.gain_groups(instance, curves)

    def report(built: np.ndarray, bound: float) -> None:
        if on_progress and clock.elapsed > _QUIET_SECONDS:
            on_progress(design(built, bound, "running"))

    built, bound = search.best_design(instance, settings, groups, clock, report)
    result = design(built, bound)
    search.verify(result, instance, settings, groups)
    return result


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
