"""Turns a bare list of points into a working network."""

import json
from itertools import combinations, islice, pairwise

import numpy as np
import scipy
import shapely

from uam_core.city import edits, geometry
from uam_core.city.checks import check, missing, refuse
from uam_core.city.city import City
from uam_core.city.problems import InputError

MOST_CORRIDORS = 20_000
MOST_SITES = 5_000
_KM_A_DEGREE = 111.2


def _positions(city: City, purpose: str, table: str = "vertiports") -> np.ndarray:
    refuse(check(city, [table]) + missing(city, {table: ["lat", "lon"]}, purpose))
    return geometry.points(city[table])


def corridors(city: City, rule: str, range_km: float, neighbours: int = 3) -> City:
    """Add two-way corridors of at most `range_km`.

    `rule` is `range` for every such pair, `nearest` for each vertiport's `neighbours` nearest, or `mesh` for
    the Delaunay triangulation, whose corridors do not cross each other.
    """
    places = _positions(city, "Making corridors")
    km = geometry.distance_matrix_km(places, places)
    if rule == "range":
        pairs = np.argwhere(np.triu(km <= range_km, 1)).tolist()
    elif rule == "nearest":
        np.fill_diagonal(km, np.inf)
        pairs = [[a, b] for a, row in enumerate(km.argsort(axis=1, kind="stable")) for b in row[:neighbours].tolist()]
    else:
        pairs = _mesh(geometry.to_plane_km(places, geometry.centre(places)))
    pairs = [[a, b] for a, b in pairs if km[a, b] <= range_km]
    if not pairs:
        raise InputError(f"No two vertiports are within {range_km:g} km. Allow longer corridors, or add vertiports.")
    if 2 * len(pairs) > MOST_CORRIDORS:
        raise InputError(f"That makes {2 * len(pairs):,} corridors; the most is {MOST_CORRIDORS:,}. Shorten them.")
    ids = city["vertiports"]["id"].tolist()
    return edits.join(city, [(ids[i], ids[j]) for a, b in pairs for i, j in ((a, b), (b, a))])


def _mesh(plane: np.ndarray) -> list[list[int]]:
    try:
        triangles = scipy.spatial.Delaunay(plane).simplices.tolist()
    except (scipy.spatial.QhullError, ValueError):  # Fewer than three points, or all in a line.
        return [list(pair) for pair in pairwise(np.argsort(plane[:, np.ptp(plane, axis=0).argmax()]).tolist())]
    edges = {edge for triangle in triangles for edge in combinations(sorted(triangle), 2)}
    # The long side of a sliver would run over the vertiport between its ends.
    for triangle in triangles:
        short, middle, long = sorted(
            (float(np.hypot(*(plane[a] - plane[b]))), a, b) for a, b in combinations(sorted(triangle), 2)
        )
        if short[0] + middle[0] < long[0] * 1.001 and short[0] > long[0] * 0.01:
            edges.discard(long[1:])
    return [list(edge) for edge in sorted(edges)]


def capacities(city: City) -> City:
    """Give each vertiport and corridor that has no capacity the usual one."""
    filled = {t: city[t].fillna({"capacity": edits.usual(city, t, "capacity")}) for t in ("vertiports", "corridors")}
    return city.with_tables(**filled)


def grid_sites(city: City, spacing_km: float = 8) -> City:
    """Add sites on a grid over the vertiports, or else the zones: none in the base map's water or on another."""
    places = _positions(
        city, "A grid of sites", "zones" if "zones" in city and "vertiports" not in city else "vertiports"
    )
    middle = geometry.centre(places)
    km_a_degree = _KM_A_DEGREE * np.array([1, max(0.01, np.cos(np.radians(middle[0])))])
    area = shapely.MultiPoint(((places - middle + 180) % 360 - 180) * km_a_degree).convex_hull.buffer(0.75 * spacing_km)
    if (expected := area.area / spacing_km**2) > MOST_SITES:
        raise InputError(f"That makes about {expected:,.0f} sites; the most is {MOST_SITES:,}. Widen the spacing.")
    steps = (np.array(area.bounds) / spacing_km).round()
    axes = [(np.arange(steps[axis] - 1, steps[axis + 2] + 1) + 0.5) * spacing_km for axis in (0, 1)]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
    grid = (middle + grid[shapely.contains_xy(area, *grid.T)] / km_a_degree + 180) % 360 - 180
    grid = grid[np.abs(grid[:, 0]) <= 90].round(5)
    others = np.vstack([geometry.points(city["vertiports"]), geometry.points(city["sites"])])
    crowded = (geometry.distance_matrix_km(grid, others) < spacing_km / 4).any(axis=1)
    grid = grid[~crowded & ~in_water(city, grid)]
    if not len(grid):
        raise InputError(f"A grid of {spacing_km:g} km has no free point here. Narrow the spacing.")
    ids = list(islice(edits.new_ids("sites", city["sites"]["id"]), len(grid)))
    return edits.append(city, "sites", {"id": ids, "lat": grid[:, 0], "lon": grid[:, 1]})


def in_water(city: City, places: np.ndarray) -> np.ndarray:
    """Which places lie in the base map's water."""
    wet = np.zeros(len(places), bool)
    for feature in json.loads(city.basemap)["features"] if city.basemap else []:
        if (feature.get("properties") or {}).get("kind") == "water":
            water = shapely.from_geojson(json.dumps(feature.get("geometry")), on_invalid="ignore")
            wet |= shapely.contains_xy(water, places[:, 1], places[:, 0])
    return wet
