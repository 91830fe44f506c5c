"""The sites table: real named places, chosen to back up every corridor and to cover the city."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import distance_matrix
from shapely.geometry.base import BaseGeometry

from . import sources
from .model import Anchor, Recipe
from .plane import Floats, Plane

DETOUR_RATIO = (1.025, 1.49)
"""A little inside backup design's 1.02 to 1.5, so that the way distance is measured does not matter."""

OUTSIDE_KM = 6.0
SHORE_KM = 0.25
VERTIPORT_KM = 1.4
LONGEST_NAME = 22
RESTARTS = 6


def choose(recipe: Recipe, ports: pd.DataFrame, corridors: pd.DataFrame, water: BaseGeometry) -> pd.DataFrame:
    """The city's sites, numbered from north to south."""
    plane = Plane(ports)
    port_xy = plane.xy(ports)
    hull = shapely.MultiPoint(port_xy).convex_hull
    spacing_km = float(np.sqrt(hull.area / recipe.site_count))
    region, wet = hull.buffer(OUTSIDE_KM), plane.project(water)

    pool = _pool(recipe, ports)
    xy = plane.xy(pool)
    fixed = len(recipe.fixed_sites)
    usable = shapely.contains_xy(region, xy)
    usable[:fixed] = True
    usable &= distance_matrix(xy, port_xy).min(axis=1) >= VERTIPORT_KM
    usable[usable] = shapely.distance(wet, shapely.points(xy[usable])) >= SHORE_KM
    if not usable[:fixed].all():
        names = ", ".join(pool["name"][:fixed][~usable[:fixed]])
        raise ValueError(f"{recipe.name}: too near water or a vertiport: {names}.")
    if usable.sum() < recipe.site_count:
        raise ValueError(f"{recipe.name}: {usable.sum()} usable places for {recipe.site_count} sites.")
    pool, xy = pool[usable], xy[usable]

    backs_up = _backs_up(xy, ports["id"], port_xy, corridors)
    targets, weights = _targets(plane, hull.buffer(spacing_km / 2).difference(wet), spacing_km)
    reach = (distance_matrix(xy, targets) / spacing_km) ** 2
    crowding = np.clip(1 - distance_matrix(xy, xy) / (0.7 * spacing_km), 0, None) ** 2
    np.fill_diagonal(crowding, 0)
    near_port = np.clip(1 - distance_matrix(xy, port_xy).min(axis=1) / (0.5 * spacing_km), 0, None) ** 2
    # Between two places that serve equally well, take the better known.
    fame = np.log10(pool["population"].fillna(10_000).clip(lower=500).to_numpy())

    def cost(chosen: list[int]) -> float:
        backups = backs_up[chosen].sum(axis=0)
        return float(
            100 * (backups < 1).sum()
            + 5 * (backups < 2).sum()
            + recipe.site_count * weights @ reach[chosen].min(axis=0)
            + 5 * crowding[np.ix_(chosen, chosen)].sum()
            + near_port[chosen].sum()
            - 0.15 * fame[chosen].sum()
        )

    rng = np.random.default_rng(recipe.seed)
    starts = [
        [*range(fixed), *rng.permutation(np.arange(fixed, len(pool))).tolist()][: recipe.site_count]
        for _ in range(RESTARTS)
    ]
    best = min((_improve(start, fixed, len(pool), cost) for start in starts), key=cost)
    table = pool.iloc[best].sort_values(["lat", "lon"], ascending=False, ignore_index=True)
    table["id"] = [f"S{number:02d}" for number in range(1, len(table) + 1)]
    return table[["id", "name", "lat", "lon"]]


def _pool(recipe: Recipe, ports: pd.DataFrame) -> pd.DataFrame:
    """The fixed sites, then the optional ones, then the towns around the city with a short, unused name."""
    named = pd.DataFrame(
        [
            (name, *sources.locate(anchor, recipe.state))
            for name, anchor in (recipe.fixed_sites | recipe.optional_sites).items()
        ],
        columns=["name", "lat", "lon"],
    )
    anchors: list[Anchor] = [*(port.anchor for port in recipe.vertiports), *recipe.fixed_sites.values()]
    taken = {*ports["name"], *recipe.skipped_towns, *(key for source, key in anchors if source == "town")}
    towns = sources.towns()
    towns = towns[
        towns["lat"].between(ports["lat"].min() - 0.3, ports["lat"].max() + 0.3)
        & towns["lon"].between(ports["lon"].min() - 0.3, ports["lon"].max() + 0.3)
        & (towns["name"].str.len() <= LONGEST_NAME)
        & ~towns["name"].str.contains("-")
        & ~towns["name"].isin(taken)
    ]
    return pd.concat([named, towns]).drop_duplicates("name", ignore_index=True)


def _backs_up(xy: Floats, ids: "pd.Series[str]", port_xy: Floats, corridors: pd.DataFrame) -> Floats:
    """1 where a place (row) offers a fitting detour for a two-way corridor (column)."""
    links = corridors[corridors["from"] < corridors["to"]]
    starts, ends = (port_xy[pd.Index(ids).get_indexer(pd.Index(links[end]))] for end in ("from", "to"))
    ratio = (distance_matrix(xy, starts) + distance_matrix(xy, ends)) / np.linalg.norm(starts - ends, axis=1)
    return np.asarray((ratio >= DETOUR_RATIO[0]) & (ratio <= DETOUR_RATIO[1]), dtype=float)


def _targets(plane: Plane, area: BaseGeometry, spacing_km: float) -> tuple[Floats, Floats]:
    """Points that should have a site nearby, and weights: half for the land, half for its residents."""
    west, south, east, north = area.bounds
    grid = np.mgrid[west : east : spacing_km / 2, south : north : spacing_km / 2].reshape(2, -1).T
    grid = grid[shapely.contains_xy(area, grid)]
    zips = sources.zip_codes().dropna(subset=["lat", "lon", "population"])
    homes = plane.xy(zips)
    inside = shapely.contains_xy(area, homes)
    residents = zips["population"].to_numpy(dtype=float)[inside]
    weights = np.concatenate([np.full(len(grid), 1 / len(grid)), residents / residents.sum()]) / 2
    return np.vstack([grid, homes[inside]]), weights


def _improve(chosen: list[int], fixed: int, pool_size: int, cost: Callable[[list[int]], float]) -> list[int]:
    """Swap one site at a time, the first `fixed` apart, until no swap lowers the cost."""
    lowest, improved = cost(chosen), True
    while improved:
        improved = False
        for slot in range(fixed, len(chosen)):
            for place in sorted(set(range(pool_size)) - set(chosen)):
                trial = [*chosen[:slot], place, *chosen[slot + 1 :]]
                if (value := cost(trial)) < lowest - 1e-9:
                    chosen, lowest, improved = trial, value, True
    return chosen
