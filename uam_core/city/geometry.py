"""Distances on the WGS84 ellipsoid. A point is a row of (latitude, longitude)."""

import numpy as np
import pandas as pd
from pyproj import Geod

from uam_core.city.city import City

_WGS84 = Geod(ellps="WGS84")


def points(frame: pd.DataFrame) -> np.ndarray:
    """The positions of a table of places."""
    return np.column_stack([frame["lat"].to_numpy(float), frame["lon"].to_numpy(float)])


def distance_km(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Geodesic distance between points, broadcast as numpy does."""
    start, end = np.broadcast_arrays(start, end)
    a, b = start.reshape(-1, 2), end.reshape(-1, 2)
    metres = _WGS84.inv(a[:, 1].tolist(), a[:, 0].tolist(), b[:, 1].tolist(), b[:, 0].tolist())[2]
    return np.reshape(metres, start.shape[:-1]) / 1000


def distance_matrix_km(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return distance_km(rows[:, None, :], columns[None, :, :])


def centre(places: np.ndarray) -> np.ndarray:
    """The mean position, right across the 180th meridian too."""
    lon = np.radians(places[:, 1])
    return np.array([places[:, 0].mean(), np.degrees(np.arctan2(np.sin(lon).mean(), np.cos(lon).mean()))])


def to_plane_km(places: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """East and north of `origin` on an azimuthal equidistant map: true to 0.01% within 150 km."""
    count = len(places)
    bearing, _, metres = _WGS84.inv(
        [origin[1]] * count, [origin[0]] * count, places[:, 1].tolist(), places[:, 0].tolist()
    )
    angle = np.radians(bearing)
    return np.column_stack([np.sin(angle), np.cos(angle)]) * np.array(metres)[:, None] / 1000


def corridor_km(city: City) -> np.ndarray:
    """Each corridor's length; NaN where an end is unknown or has no position."""
    ports, corridors = city["vertiports"].drop_duplicates("id"), city["corridors"]
    index, places = pd.Index(ports["id"]), np.vstack([points(ports), [np.nan, np.nan]])
    return distance_km(places[index.get_indexer(corridors["from"])], places[index.get_indexer(corridors["to"])])
