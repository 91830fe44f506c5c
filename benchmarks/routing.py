"""Fair routing beside 100 Frank-Wolfe steps: `python -m benchmarks.routing`."""

import numpy as np

from benchmarks.baselines.routing import Plain
from benchmarks.measure import report, timed
from benchmarks.networks import hub_network, scatter
from uam_core import City, load_city, routing
from uam_core.city.routes import generate_routes


def ten_times_austin() -> City:
    """2,000 routes and 460 zones, on a made-up network large enough to have so many routes."""
    zones = scatter(np.random.default_rng(0), "Z", 460, 140)
    city = hub_network(60, 1, seed=0).with_tables(zones=zones, weather=load_city("austin")["weather"])
    return generate_routes(city, 2000)


def main() -> None:
    for city, target in ((load_city("austin"), 0.3), (ten_times_austin(), 3)):
        cases = [
            routing.Settings().replace(alpha=a, risk=r)
            for a in (0, 0.5, 1, 2, 10, np.inf)
            for r in ("cvar", "evar", "tv")
        ]
        runs = [timed(routing.solve, city, settings) for settings in cases]
        seconds = [took for _, took in runs]
        gap = max(found.gap for found, _ in runs)
        text = f"median {np.median(seconds):.2f} s, slowest {max(seconds):.2f} s, largest gap {gap:.0e}"
        report(
            f"{city.name}: 6 values of α, 3 risk measures", text, f"{target} s", max(seconds) <= target and gap < 1e-6
        )
        best = routing.solve(city)
        served, took = timed(Plain(city, routing.Settings()).frank_wolfe, 1)
        short = 1 - np.exp(np.log(served[best.zones["reachable"]]).mean()) / best.fair_level
        report("100 Frank-Wolfe steps at α = 1", f"{took:.2f} s, {short:.1%} short of the optimum")


if __name__ == "__main__":
    main()
