"""A flat frame in kilometres around one city."""

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import Proj
from shapely.geometry.base import BaseGeometry

Floats = NDArray[np.float64]


class Plane:
    """An azimuthal equidistant projection centred on a table of `lat` and `lon`."""

    def __init__(self, places: pd.DataFrame) -> None:
        self._proj = Proj(
            proj="aeqd", lat_0=places["lat"].mean(), lon_0=places["lon"].mean(), ellps="WGS84", units="km"
        )

    def xy(self, places: pd.DataFrame) -> Floats:
        """Kilometres east and north, one row a place."""
        return self._forward(places[["lon", "lat"]].to_numpy(dtype=float))

    def project(self, geometry: BaseGeometry) -> BaseGeometry:
        """The geometry in kilometres."""
        return shapely.transform(geometry, self._forward)

    def _forward(self, lon_lat: Floats) -> Floats:
        return np.column_stack(self._proj(lon_lat[:, 0], lon_lat[:, 1]))
