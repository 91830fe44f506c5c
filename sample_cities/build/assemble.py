"""Builds one city from its recipe, table by table."""

import pandas as pd

from . import basemap, networks, sites
from .model import Recipe, Sample


def assemble(recipe: Recipe) -> Sample:
    """Build the city.

    To add a table, write a module that makes it and put it in `tables` here, after the tables it reads.
    Each entry is written as `<name>.csv`.
    """
    ports = networks.vertiports(recipe)
    water = basemap.water(ports)
    tables: dict[str, pd.DataFrame] = {"vertiports": ports}
    tables["corridors"] = networks.corridors(recipe, ports)
    tables["sites"] = sites.choose(recipe, ports, tables["corridors"], water)
    return Sample(recipe, tables, basemap.build(recipe, ports, water))
