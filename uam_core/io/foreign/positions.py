"""Coordinates in any CRS, as latitude and longitude."""

import re

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from uam_core.city import InputError
from uam_core.io.grid import Grid

_CODE = re.compile(r"(?:urn:ogc:def:crs:)?(EPSG|ESRI|OGC):(?:[\d.]*:)?(\w+)|(\d{4,6})", re.IGNORECASE)
# A definition that names a file, or that is a PROJ pipeline, could make PROJ open it.
_OPENS_FILES = re.compile(r"PARAMETERFILE|EXTENSION|GEOIDMODEL|grids|\+\w+=|proj=", re.IGNORECASE)


def to_degrees(x: np.ndarray, y: np.ndarray, crs: str, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Latitude and longitude. With no `crs`, the numbers must be degrees already."""
    if not crs:
        sizes = np.fmax(np.abs(x), np.abs(y))
        if (sizes > 360).sum() > (sizes <= 360).sum():
            raise InputError(grid.problem(
                f"Its coordinates, such as {np.nanmax(x):,.0f}, are not degrees, and it does not say what they are. "
                "Give its coordinate system (CRS), such as EPSG:32632."
            ))  # fmt: skip
        return y, x
    try:
        if code := _CODE.fullmatch(crs.strip()):
            system = CRS.from_authority((code[1] or "EPSG").upper(), code[2] or code[3])
        elif "[" in crs and not _OPENS_FILES.search(crs):
            system = CRS.from_wkt(crs)
        else:
            raise ProjError(crs)
        lon, lat = Transformer.from_crs(system, "EPSG:4326", always_xy=True).transform(x.tolist(), y.tolist())
    except ProjError:
        message = f"The coordinate system {crs[:60]!r} is not known. Give its CRS as a code, such as EPSG:32632."
        raise InputError(grid.problem(message)) from None
    if np.isinf(lat).any() and not system.is_geographic:
        raise InputError(grid.problem(f"Its coordinates do not fit {system.name}. Check the CRS, or swap x and y."))
    return (y, x) if system.is_geographic and np.isinf(lat).any() else (np.array(lat), np.array(lon))
