"""The vertiports and corridors tables."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay, distance_matrix

from . import sources
from .model import Recipe
from .plane import Floats, Plane


def vertiports(recipe: Recipe) -> pd.DataFrame:
    """The recipe's vertiports, each at the coordinates of its real place."""
    rows = [
        (port.id, port.name, *sources.locate(port.anchor, recipe.state), port.capacity, port.pads)
        for port in recipe.vertiports
    ]
    return pd.DataFrame(rows, columns=["id", "name", "lat", "lon", "capacity", "pads"])


def corridors(recipe: Recipe, ports: pd.DataFrame) -> pd.DataFrame:
    """Both directions of every link. Links between larger vertiports carry more flights."""
    ids = list(ports["id"])
    if isinstance(recipe.links, int):
        links = [(ids[a], ids[b]) for a, b in _triangulation(Plane(ports).xy(ports), recipe.links)]
    else:
        links = [(start, end) for start, ends in recipe.links.items() for end in ends.split()]
    movements = dict(zip(ids, ports["capacity"], strict=True))
    rows = []
    for start, end in links:
        capacity = min(6, max(4, min(movements[start], movements[end]) - 1))
        rows += [(start, end, capacity), (end, start, capacity)]
    return pd.DataFrame(rows, columns=["from", "to", "capacity"])


def _triangulation(xy: Floats, count: int) -> list[tuple[int, int]]:
    """`count` links that do not cross: the Delaunay triangulation less its most redundant links.

    A link is redundant when going by a common neighbour is hardly longer. Removing only links that have a
    common neighbour keeps the network connected.
    """
    km = distance_matrix(xy, xy)
    linked = np.zeros(km.shape, dtype=bool)
    for triangle in Delaunay(xy).simplices:
        for a, b in combinations(triangle, 2):
            linked[a, b] = linked[b, a] = True

    def links() -> list[tuple[int, int]]:
        return [(int(a), int(b)) for a, b in np.argwhere(np.triu(linked))]

    def detour(link: tuple[int, int]) -> float:
        a, b = link
        if min(linked[a].sum(), linked[b].sum()) <= 2:
            return np.inf
        return float((km[a] + km[b])[linked[a] & linked[b]].min(initial=np.inf) / km[a, b])

    if len(links()) < count:
        raise ValueError(f"These vertiports allow {len(links())} links that do not cross, not {count}.")
    while len(links()) > count:
        a, b = min(links(), key=detour)
        linked[a, b] = linked[b, a] = False
    return links()
