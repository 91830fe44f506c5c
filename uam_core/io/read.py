"""Read a city."""

import tomllib
import zipfile
from io import BytesIO
from pathlib import Path

import pandas as pd

from uam_core.city import City, InputError, Problem, check
from uam_core.city.checks import refuse
from uam_core.city.problems import Origin
from uam_core.city.tables import TABLES
from uam_core.io.samples import locate


def load_city(source: str | Path) -> City:
    city, problems = read_city(source)
    refuse(problems)
    return city


def read_city(source: str | Path) -> tuple[City, list[Problem]]:
    path = locate(source)
    path = path.parent if path.name == "city.toml" else path
    if not path.exists():
        raise InputError(f"There is no file, folder or sample called {str(source)!r}.")
    if path.is_file():
        return read_city_bytes(path.read_bytes(), path.name)
    return _from_files({file.name: file.read_bytes() for file in path.iterdir() if file.is_file()})


def read_city_bytes(data: bytes, filename: str) -> tuple[City, list[Problem]]:
    archive = zipfile.ZipFile(BytesIO(data))
    return _from_files({Path(name).name: archive.read(name) for name in archive.namelist()})


def _from_files(files: dict[str, bytes]) -> tuple[City, list[Problem]]:
    head = tomllib.loads(files["city.toml"].decode())
    head.pop("format")
    tables, origins = {}, {}
    for name, table in TABLES.items():
        if data := files.get(f"{name}.csv"):
            frame = pd.read_csv(BytesIO(data), dtype=str, keep_default_na=False)
            numeric = [c.name for c in table.columns if c.numeric and c.name in frame]
            tables[name] = frame.assign(**{c: [float(v or "nan") for v in frame[c]] for c in numeric})
            origins[name] = Origin(f"{name}.csv", range(2, len(frame) + 2))
    name, about, credit = (head.pop(key, "") for key in ("name", "about", "credit"))
    basemap = files.get("basemap.geojson", b"").decode()
    city = City(name, tables, head, about=about, credit=credit, basemap=basemap, origins=origins)
    return city, check(city)
