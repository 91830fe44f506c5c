"""Allocate operators' aircraft to routes."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from uam_core.allocation.instance import Instance, prepare
from uam_core.allocation.result import PART_LABELS, Allocation
from uam_core.allocation.settings import Settings
from uam_core.city import City
from uam_core.city.tables import split_list
from uam_core.solving.clock import Clock
from uam_core.solving.result import Status, relative_gap, status_for

if TYPE_CHECKING:
    from uam_core.allocation.search import Search


def solve(
    city: City, settings: Settings | None = None, *, on_progress: Callable[[Allocation], None] | None = None
) -> Allocation:
    """The allocation of least risk-averse, fair cost, within the gap. `on_progress` is given the best so far."""
    from uam_core.allocation.search import Search  # Pyomo takes a second to load, which only a solve should pay.

    settings = Settings.for_city(city, settings)
    clock, instance, history = Clock(settings.time_limit), prepare(city, settings), list[tuple[float, float, float]]()

    def result(search: Search, status: Status | None = None) -> Allocation:
        history.append((clock.elapsed, search.value, search.bound))
        gap = relative_gap(search.value, search.bound)
        return Allocation(
            settings=settings,
            seconds=clock.elapsed,
            status=status or status_for(gap, settings.gap),
            objective=search.value,
            bound=search.bound,
            gap=gap,
            history=pd.DataFrame(history, columns=["seconds", "cost", "bound"]),
            **_tables(city, instance, search),
        )

    def report(search: Search) -> None:
        running = result(search, "running")
        if on_progress and search.counts.any():
            on_progress(running)

    search = Search(instance, clock, report)
    search.run()
    return result(search)


def _tables(city: City, instance: Instance, search: "Search") -> dict[str, Any]:
    choices, patterns, names = (
        instance.choices.assign(count=search.counts.astype(int)),
        instance.patterns,
        np.array(instance.operators),
    )
    used, probability = (
        choices[choices["count"] > 0],
        np.array([scenario.probability for scenario in instance.scenarios]),
    )
    assignments = (
        instance.fleet.loc[used["fleet"], ["operator", "seats", "base"]].astype({"seats": int}).reset_index(drop=True)
    )
    assignments = assignments.assign(route=used["route"].tolist(), count=used["count"].tolist())
    assignments["stops"] = assignments["route"].map(city["routes"].set_index("id")["stops"])
    ports = city.names("vertiports")
    assignments["path"] = [" → ".join(map(ports.__getitem__, split_list(stops))) for stops in assignments["stops"]]
    parts = (
        np.average([outcome.costs for outcome in search.outcomes], axis=0, weights=probability)
        / instance.aircraft[:, None]
    )
    route_of = choices.drop_duplicates("stream").set_index("stream")["route"]
    scenarios, delays, passes, rates = [], [], [], []
    for scenario, outcome in zip(instance.scenarios, search.outcomes, strict=True):
        waits = (outcome.delays @ patterns[kind] for kind in ("ground", "air"))
        each = outcome.costs.sum(axis=1) / instance.aircraft
        costs, passengers = (outcome.value, each.sum(), each.max()), (scenario.demand.sum(), outcome.unserved.sum())
        scenarios.append((scenario.name, scenario.probability, *costs, *passengers, *waits))
        for row, count in zip(
            patterns[outcome.delays > 0].itertuples(), outcome.delays[outcome.delays > 0], strict=True
        ):
            delays.append(
                (scenario.name, names[row.operator], route_of[row.stream], int(row.ground), int(row.air), int(count))
            )
        passing = (instance.passes @ outcome.delays).reshape(scenario.capacity.shape)
        until = 1 + np.flatnonzero(passing.any(axis=0)).max(initial=0)
        passes.append(passing.sum(axis=1))
        rates.append(passes[-1] / np.maximum(scenario.capacity[:, :until].sum(axis=1), 1))
    airspace = pd.DataFrame({
        "vertiport": instance.network.vertiports, "name": instance.network.names, "passes": probability @ passes,
        "utilisation": probability @ rates,
    })  # fmt: skip
    return {
        "assignments": assignments.sort_values(["operator", "route"], ignore_index=True),
        "operators": pd.DataFrame(
            {
                "operator": names,
                "aircraft": instance.aircraft.astype(int),
                "flying_aircraft": np.bincount(used["operator"], used["count"], len(names)).astype(int),
                **dict(zip(PART_LABELS, parts.T, strict=True)),
                "cost": parts.sum(axis=1),
            }
        ),
        "scenarios": pd.DataFrame(
            scenarios,
            columns=["scenario", "probability", "cost", "summed", "highest", "passengers", "unserved", "ground", "air"],
        ),
        "delays": pd.DataFrame(delays, columns=["scenario", "operator", "route", "ground", "air", "count"]),
        "airspace": airspace.sort_values(["utilisation", "passes"], ascending=False, ignore_index=True),
    }
