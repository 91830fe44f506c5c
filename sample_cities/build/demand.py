"""Zones from real ZIP code areas, and the assumed market of trips between them."""

import numpy as np
import pandas as pd

from uam_core.city import City, demand, geometry

from . import sources
from .model import Recipe

ZONES = 48
REACH_KM = 9
JOBS_A_RESIDENT = 0.5
TRIPS_A_PERSON = 0.15  # One in twenty of three daily trips: those for which someone might pay to fly.


def zones(recipe: Recipe, city: City) -> City:
    """A county's largest ZIP code areas, or all those near the network merged into `ZONES`."""
    codes = sources.zip_codes().query("population > 0").dropna(subset=["lat", "lon"])
    codes = codes[codes["state"] == recipe.state]
    if recipe.zone_county:
        codes = codes[codes["county_fips"] == recipe.zone_county].nlargest(46, "population").sort_index()
    else:
        places = np.vstack([geometry.points(city["vertiports"]), geometry.points(city["sites"])])
        codes = codes[geometry.distance_matrix_km(geometry.points(codes), places).min(axis=1) <= REACH_KM]
    business = sources.business_shares().reindex(codes.index).fillna(0)
    table = pd.DataFrame({
        "id": codes.index,
        "name": codes["primary_city"] + " " + codes.index,
        "lat": codes["lat"],
        "lon": codes["lon"],
        "population": codes["population"].astype(float),
        "jobs": (business / business.sum() * JOBS_A_RESIDENT * codes["population"].sum()).round(),
        "income": codes["median_household_income"].astype(float),
        # Four fifths of the radius of a disc of its size, but in a large area people gather near the middle.
        "spread_km": (0.9 * np.sqrt(codes["land_area_sq_mi"].astype(float)) / 2).clip(upper=3).round(2),
    })  # fmt: skip
    return demand.merge_zones(city.with_tables(zones=table), ZONES)


def trips(city: City) -> City:
    """The gravity model's trips, and dearer sites where the jobs are."""
    city = demand.gravity(city, TRIPS_A_PERSON)
    km = geometry.distance_matrix_km(geometry.points(city["sites"]), geometry.points(city["zones"]))
    jobs_near = np.exp(-km / 4) @ city["zones"]["jobs"].to_numpy()
    return city.with_tables(sites=city["sites"].assign(cost_factor=(1 + 0.6 * jobs_near / jobs_near.max()).round(2)))
