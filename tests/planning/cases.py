"""Tiny seeded cities, and an exhaustive search that shares nothing with the planner but the evaluator's verdict."""

import math
from itertools import permutations, product

import numpy as np

from uam_core import City
from uam_core.city import geometry
from uam_core.planning import Settings
from uam_core.planning.decision import Decision, Match
from uam_core.planning.evaluate import Evaluator, Rejected


def tiny(seed, demand="dro"):
    rng = np.random.default_rng(seed)
    at = np.array([[33, -97], [33.3, -97], [33.25 + 0.1 * rng.random(), -96.95 + 0.3 * (seed % 2)]])
    pairs = [list(permutations("ABC", 2))[n] for n in sorted(rng.choice(6, 3, replace=False))]
    places = at + rng.normal(0, 0.01, (3, 2))
    city = City("Tiny", {
        "zones": {"id": list("ABC"), "lat": at[:, 0], "lon": at[:, 1]},
        "sites": {"id": list("abc"), "lat": places[:, 0], "lon": places[:, 1], "cost_factor": rng.uniform(1, 1.6, 3)},
        "trips": [{"origin": o, "destination": d, "trips": rng.uniform(400, 3500)} for o, d in pairs],
    })  # fmt: skip
    return city, Settings(
        demand=demand, pad_sizes=(14, 30), reliability_levels=(0.8, 0.9), vertiport_cost=rng.choice([1000, 6000]),
        pad_cost=100, time_saving=rng.uniform(0.3, 0.5), value_of_time=rng.uniform(25, 45), time_limit=60,
    )  # fmt: skip


def _willing(s, minutes, road_km, straight_km):
    by_road = 2 + 60 * road_km / s.ground_kmh
    if s.demand == "dro":
        z = max(0, 1 - minutes / by_road - s.time_saving) / s.time_saving_spread
        return z * z / (1 + z * z)
    dearer = s.fare_base + s.fare_per_km * straight_km - s.ground_cost_base - s.ground_cost_per_km * road_km
    return 1 / (1 + math.exp(min(700, dearer + s.value_of_time / 60 * (minutes - by_road))))


def exhaustive(city, s):
    """The best profit over every network, every matching, and a grid of how many to serve."""
    at = {row.id: np.array([row.lat, row.lon]) for table in ("zones", "sites") for row in city[table].itertuples()}
    km = {(a, b): float(geometry.distance_km(at[a], at[b])) for a in at for b in at}
    trips, evaluator, best = city["trips"].to_numpy()[:, :3], Evaluator(city, s), 0.0

    def share(o, d, i, j, level, flow):
        first, last, instead = (2 + 60 * 1.3 * km[pair] / s.ground_kmh for pair in ((o, i), (j, d), (i, d)))
        onward = 3 + 0.3 * km[i, j] + last
        return _willing(
            s, first + level * onward + (1 - level) * instead + 180 / max(flow, 1e-9), 1.3 * km[o, d], km[o, d]
        )

    for levels in product((None, 0.8, 0.9), repeat=3):
        level = {site: value for site, value in zip("abc", levels, strict=True) if value}
        ways = [
            [None, *(p for p in permutations(level, 2) if share(o, d, *p, level[p[0]], 1e9) > 1e-3)]
            for o, d, _ in trips
        ]
        for choice, served in product(product(*ways), (1, 0.8, 0.6, 0.4)):
            used = [(*trip, *pair) for trip, pair in zip(trips, choice, strict=True) if pair]
            flow = {pair: 1e9 for pair in choice if pair}
            for _ in range(60):
                shares = [0.99999 * served * share(o, d, i, j, level[i], flow[i, j]) for o, d, _, i, j in used]
                flow = {p: sum(a * u[2] / 12 for a, u in zip(shares, used, strict=True) if u[3:] == p) for p in flow}
            full = {pair: level[pair[0]] * count / 4 for pair, count in flow.items()}
            spare = {v: sum(rate * ((j == v) - (i == v)) for (i, j), rate in full.items()) for v in level}
            total = sum(max(0, value) for value in spare.values())
            empty = {(i, j): -spare[i] * spare[j] / total for i in level for j in level if spare[i] > 0 > spare[j]}
            aloft = sum(rate * (3 + 0.3 * km[pair]) / 60 for rates in (full, empty) for pair, rate in rates.items())
            plan = Decision(
                {v: 14 if value == 0.8 else 30 for v, value in level.items()}, level,
                math.ceil(aloft + sum(value / (1 - value) for value in level.values()) - 1e-9),
                [Match(o, d, i, j, a) for (o, d, _, i, j), a in zip(used, shares, strict=True) if a > 1e-9], empty,
            )  # fmt: skip
            try:
                best = max(best, sum(evaluator.evaluate(plan)["accounts"].values()) if total or flow else 0)
            except Rejected:
                continue
    return best
