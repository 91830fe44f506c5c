"""Builds one city from its recipe, table by table."""

import pandas as pd

from uam_core import City, schedule
from uam_core.city.routes import generate_routes

from . import basemap, demand, networks, sites
from .model import Recipe, Sample


def assemble(recipe: Recipe) -> Sample:
    """Build the network from the sources, then each further table from those before it."""
    ports = networks.vertiports(recipe)
    water = basemap.water(ports)
    tables: dict[str, pd.DataFrame] = {"vertiports": ports}
    tables["corridors"] = networks.corridors(recipe, ports)
    tables["sites"] = sites.choose(recipe, ports, tables["corridors"], water)
    city = demand.trips(demand.zones(recipe, City(recipe.name, tables, recipe.settings)))
    city = generate_routes(city, recipe.route_count, seed=recipe.seed)
    city = schedule.generate_schedule(city, recipe.flights_an_hour, seed=recipe.seed)
    return Sample(recipe, city, basemap.build(recipe, ports, water))
