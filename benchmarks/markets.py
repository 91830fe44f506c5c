"""Seeded, made-up cities for the vertiport planner."""

import numpy as np
import pandas as pd

from uam_core import City
from uam_core.city import geometry


def market(zones: int, sites: int, seed: int) -> City:
    """Zones of very unequal size around three centres of jobs, with a site in each of the busiest zones.

    There are 3,500 to 7,000 trips an hour longer than 10 km, by a gravity model. Roads run at 20 km/h downtown
    and 38 at the edge, and a site downtown costs 1.6 times as much.
    """
    rng = np.random.default_rng(seed)
    centres = np.vstack([[0, 0], rng.uniform(-24, 24, (2, 2))])
    plane = centres[rng.choice(3, zones, p=[0.5, 0.25, 0.25])] + rng.normal(0, 12, (zones, 2))
    plane[:3] = centres
    at = np.array([33, -97]) + plane / [111, 93]
    downtown = np.exp(-np.hypot(*plane.T) / 12)
    people = rng.lognormal(0, 1.5, zones)
    jobs = rng.lognormal(0, 1.5, zones) * (1 + 8 * np.exp(-np.linalg.norm(plane[:, None] - centres, axis=2).min(1) / 3))
    km = geometry.distance_matrix_km(at, at)
    pull = np.outer(people, jobs) * np.exp(-km / 60) * (km > 10)
    pull = pull + 0.7 * pull.T
    origin, destination = np.nonzero(pull)
    speed = 38 - 18 * (downtown[origin] + downtown[destination]) / 2
    ids = np.array([f"Z{number + 1}" for number in range(zones)])
    trips = pd.DataFrame({
        "origin": ids[origin],
        "destination": ids[destination],
        "trips": pull[origin, destination] / pull.sum() * 12 * rng.uniform(3500, 7000),
        "ground_minutes": 2 + 1.3 * km[origin, destination] / speed * 60,
    })  # fmt: skip
    busiest = np.argsort(-(pull.sum(axis=0) + pull.sum(axis=1)))[:sites]
    places = at[busiest] + rng.normal(0, 0.7, (sites, 2)) / [111, 93]
    return City(f"Made-up market of {zones} zones", {
        "zones": {"id": ids, "lat": at[:, 0], "lon": at[:, 1]},
        "sites": {"id": [f"S{number + 1}" for number in range(sites)], "lat": places[:, 0], "lon": places[:, 1],
                  "cost_factor": 1 + 0.6 * downtown[busiest]},
        "trips": trips,
    })  # fmt: skip
