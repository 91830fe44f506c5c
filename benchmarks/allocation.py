"""Fair allocation beside the per-aircraft model: `python -m benchmarks.allocation [PART…]`."""

from functools import partial
from itertools import combinations, permutations

import numpy as np
import pyomo.environ as pyo

from benchmarks.baselines import allocation as plain
from benchmarks.measure import peak_megabytes, report, run_parts, timed
from uam_core import City, allocation, load_city
from uam_core.solving.milp import solve_model

SETTINGS = allocation.Settings(period_minutes=1, periods=50, flight_cost=1)
_LEVELS = (("low", "low"), ("low", "medium"), ("high", "medium"), ("high", "high"))
TABLE_1 = [
    (size, days, *levels)
    for size, counts in (("S", (5, 10, 20)), ("L", (10, 20)))
    for days in counts
    for levels in _LEVELS
]
_DEMAND = {"low": (2, 6), "medium": (6, 10), "high": (10, 20)}
_AIRCRAFT = {"S": {"low": 3, "medium": 5, "high": 10}, "L": {"low": 6, "medium": 10, "high": 15}}


def drawn(number: int, seed: int = 0) -> City:
    """Row `number` (from 1) of the paper's table 1, drawn as its section 5.1 says. Its own networks are not given."""
    size, days, sky, demand = TABLE_1[number - 1]
    rng, (count, limited, pair_count) = np.random.default_rng([seed, number]), (5, 5, 4) if size == "S" else (10, 8, 6)
    ports, operators = [f"V{n}" for n in range(count)], ["A", "B", "C"]
    minutes = {pair: rng.integers(2, 4) for pair in combinations(ports, 2)}
    pairs = [list(permutations(ports, 2))[n] for n in rng.choice(count * (count - 1), pair_count, replace=False)]
    routes = []
    for a, b in pairs:
        by = rng.permutation([port for port in ports[:limited] if port not in (a, b)]).tolist()
        routes += ["|".join([a, *middle, b]) for middle in (by[:1], by[1:2], [by[2], by[0]])]
    least = 1 if sky == "low" else 2
    fleet = [(operator, 4, pairs[n % pair_count][0], _AIRCRAFT[size][demand]) for n, operator in enumerate(operators)]
    return City(
        f"{size}-{number}",
        {
            "vertiports": {"id": ports},
            "corridors": [
                {"from": a, "to": b, "min_minutes": minutes[min(a, b), max(a, b)]} for a, b in permutations(ports, 2)
            ],
            "routes": {"id": range(len(routes)), "stops": routes},
            "fleet": [dict(zip(("operator", "seats", "base", "count"), row, strict=True)) for row in fleet],
            "passengers": [
                {
                    "scenario": day,
                    "operator": o,
                    "origin": a,
                    "destination": b,
                    "passengers": rng.integers(*_DEMAND[demand], endpoint=True),
                }
                for day in range(days)
                for o in operators
                for a, b in pairs
            ],
            "airspace": [
                {"scenario": day, "vertiport": port, "period": t, "capacity": least + rng.integers(2)}
                for day in range(days)
                for port in ports[:limited]
                for t in range(1, 51)
            ],
        },
    )


def _run(city: City, settings: allocation.Settings, target: float) -> None:
    found = list[allocation.Allocation]()
    best = allocation.solve(city, settings.replace(time_limit=target), on_progress=found.append)
    first = (found or [best])[0].seconds
    text = f"first plan {first:.1f} s; {best.objective:.1f}, gap {best.gap:.1%}, in {best.seconds:.1f} s"
    report(city.name, text, f"3 s; 1% in {target} s", best.status != "time_limit" and first <= 3)


def table_1(size: str) -> None:
    for number in (n for n, row in enumerate(TABLE_1, 1) if row[0] == size):
        _run(drawn(number), SETTINGS, 15 if size == "S" else 60)


def baseline() -> None:
    for city in map(drawn, (1, 4, 8, 13)):
        model, building = timed(plain.build, city, SETTINGS)
        outcome, solving = timed(solve_model, model, gap=0.01, seconds=15)
        found = f"{pyo.value(model.objective):.1f}" if outcome.found else "no plan"
        report(
            f"{city.name}, per aircraft", f"{found}, bound {outcome.bound:.1f}, after {building:.0f} + {solving:.0f} s"
        )


def seattle() -> None:
    _run(load_city("seattle"), allocation.Settings(), 30)
    report("Peak memory", f"{peak_megabytes():.0f} MB", "2 GB", peak_megabytes() < 2048)


if __name__ == "__main__":
    run_parts(
        {"seattle": seattle, "small": partial(table_1, "S"), "large": partial(table_1, "L"), "baseline": baseline}
    )
