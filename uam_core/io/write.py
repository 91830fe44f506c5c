"""Write a city."""

from pathlib import Path

import pandas as pd
import tomli_w

from uam_core.city import City, InputError
from uam_core.city.tables import FORMAT_VERSION


def csv_bytes(frame: pd.DataFrame) -> bytes:
    return frame.to_csv(index=False).encode()


def save_city(city: City, path: str | Path, *, overwrite: bool = False) -> None:
    path = Path(path)
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists.")
    path.mkdir(parents=True, exist_ok=True)
    head = {"format": FORMAT_VERSION, "name": city.name, "about": city.about, "credit": city.credit}
    (path / "city.toml").write_bytes(tomli_w.dumps(head | city.settings).encode())
    for table in city.row_counts:
        (path / f"{table}.csv").write_bytes(csv_bytes(city[table]))
    if city.basemap:
        (path / "basemap.geojson").write_bytes(city.basemap.encode())
