"""Seeded, made-up networks of any size."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from uam_core import City
from uam_core.city import geometry


def scatter(rng: np.random.Generator, prefix: str, count: int, width_km: float) -> pd.DataFrame:
    """Places spread evenly over a square."""
    north, east = rng.uniform(-width_km / 2, width_km / 2, (2, count))
    ids = [f"{prefix}{number + 1}" for number in range(count)]
    return pd.DataFrame({"id": ids, "lat": 33 + north / 111, "lon": -97 + east / 93})


def hub_network(vertiports: int, sites: int, seed: int) -> City:
    """Stars joined at their hubs, with the density and capacities of the published Dallas network.

    One vertiport in four is a hub. Each vertiport is joined both ways to its two nearest hubs, and each hub
    to its four nearest, which gives about 4.3 corridors a vertiport.
    """
    rng = np.random.default_rng(seed)
    width_km = 70 * (vertiports / 15) ** 0.5
    ports, hubs = scatter(rng, "V", vertiports, width_km), max(5, vertiports // 4)
    is_hub = np.arange(vertiports) < hubs
    ports["capacity"] = np.where(is_hub, rng.choice([8, 10], vertiports), rng.choice([4, 6], vertiports))
    plane = geometry.to_plane_km(geometry.points(ports), np.array([33.0, -97.0]))
    nearest = KDTree(plane[:hubs]).query(plane, 5)[1]
    links = {
        (min(port, hub), max(port, hub))
        for port in range(vertiports)
        for hub in (nearest[port, 1:] if is_hub[port] else nearest[port, :2]).tolist()
    }
    corridors = []
    for a, b in sorted(links):
        capacity = 6 if is_hub[b] else rng.choice([4, 6])
        corridors += [{"from": f"V{i + 1}", "to": f"V{j + 1}", "capacity": capacity} for i, j in ((a, b), (b, a))]
    tables = {"vertiports": ports, "corridors": corridors, "sites": scatter(rng, "S", sites, width_km)}
    return City(f"Made-up network of {vertiports}", tables)
