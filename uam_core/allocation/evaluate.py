"""What an allocation costs in each scenario, with whole delays, worked out and checked outside the models."""

from dataclasses import dataclass

import numpy as np

from uam_core.allocation.delays import Recourse
from uam_core.allocation.instance import Instance, Scenario
from uam_core.solving.milp import LEAN, solve_matrix


@dataclass(frozen=True, eq=False)
class Outcome:
    delays: np.ndarray
    """Aircraft by pattern."""
    unserved: np.ndarray
    """Passengers by market."""
    costs: np.ndarray
    """Operators by parts: flying, relocation, ground delay, airborne delay, passengers left."""
    value: float
    """(2a)."""


def by_stream(instance: Instance, counts: np.ndarray) -> np.ndarray:
    return np.bincount(instance.choices["stream"], counts)


def account(instance: Instance, scenario: Scenario, counts: np.ndarray, delays: np.ndarray) -> Outcome:
    choices, markets, patterns, count = instance.choices, instance.markets, instance.patterns, len(instance.operators)
    unserved = np.maximum(0, scenario.demand - np.bincount(choices["market"], counts * choices["seats"], len(markets)))
    costs = np.column_stack([
        *(np.bincount(choices["operator"], counts * choices[name], count) for name in ("flying", "relocation")),
        *(np.bincount(patterns["operator"], delays * patterns[name], count) for name in ("ground_cost", "air_cost")),
        np.bincount(markets["operator"], unserved * markets["penalty"], count),
    ])  # fmt: skip
    each, efficiency = costs.sum(axis=1) / instance.aircraft, instance.settings.efficiency_weight
    return Outcome(delays, unserved, costs, float(efficiency * each.sum() + (1 - efficiency) * each.max()))


def _delays(instance: Instance, model: Recourse, gap: float, seconds: float) -> np.ndarray | None:
    solver, delays = instance.settings.solver, np.zeros(len(instance.patterns))
    x, _ = solve_matrix(
        model.matrix, model.delays, solver=solver, gap=gap, seconds=seconds, highs_options=LEAN | {"presolve": "off"}
    )
    if x is None:
        return None
    delays[model.which] = x[model.delays].round()
    return delays


def operate(
    instance: Instance,
    scenario: Scenario,
    counts: np.ndarray,
    gap: float,
    seconds: float,
    among: np.ndarray | bool = True,
) -> Outcome | None:
    """The best delays found for these counts by choice, `among` these patterns; None if none fit the airspace."""
    flying, undelayed = (
        by_stream(instance, counts),
        account(instance, scenario, counts, np.zeros(len(instance.patterns))),
    )
    if not counts.any():
        return undelayed
    delays = _delays(instance, Recourse(instance, scenario, flying, undelayed.costs.sum(axis=1), among), gap, seconds)
    if delays is None:
        return None
    holds = {
        "the fleet": (
            np.bincount(instance.choices["fleet"], counts, len(instance.fleet)) <= instance.fleet["count"]
        ).all(),
        "a delay for each flight": (np.bincount(instance.patterns["stream"], delays, len(flying)) == flying).all(),
        "the airspace": (instance.passes @ delays <= scenario.capacity.ravel()).all(),
    }
    if broken := [name for name, held in holds.items() if not held]:
        raise RuntimeError(f"The solver's allocation failed the check of {' and '.join(broken)}.")
    return account(instance, scenario, counts, delays)


def cut_to_fit(instance: Instance, scenario: Scenario, counts: np.ndarray, seconds: float) -> np.ndarray:
    """The counts, less as few flights as make them fit this scenario's airspace. The smallest aircraft go first."""
    flying, counts = by_stream(instance, counts), counts.copy()
    delays = _delays(instance, Recourse(instance, scenario, flying, None), 0, seconds)
    room = 0 * flying if delays is None else np.bincount(instance.patterns["stream"], delays, len(flying))
    for choice in np.argsort(-instance.choices["seats"].to_numpy(), kind="stable").tolist():
        stream = instance.choices["stream"].iat[choice]
        counts[choice] = min(counts[choice], room[stream])
        room[stream] -= counts[choice]
    return counts
