"""Builds one city from its recipe, table by table."""

import pandas as pd

from uam_core import City, allocation, schedule
from uam_core.city.routes import generate_routes

from . import basemap, demand, networks, sites
from .model import Recipe, Sample

# The weather of the fair routing paper.
WEATHER = {"scenario": ["clear", "rain", "storm"], "probability": [0.5, 0.3, 0.2], "capacity_factor": [1, 0.8, 0.6]}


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
    city = allocation.generate_operators(city.with_tables(weather=WEATHER), seed=recipe.seed)
    return Sample(recipe, city, basemap.build(recipe, ports, water))
