"""Zones and trips: merging zones, a gravity model, and candidate sites where the trips are."""

from itertools import islice

import numpy as np
import pandas as pd

from uam_core.city import edits, geometry
from uam_core.city.checks import check, missing, refuse
from uam_core.city.city import City
from uam_core.city.generate import in_water
from uam_core.city.problems import InputError
from uam_core.city.tables import LIST_SEPARATOR, split_list

MOST_GRAVITY_ZONES = 1000


def _activity(city: City) -> np.ndarray:
    """By zone, the trips that start or end there; without trips, its people and jobs."""
    zones, trips = city["zones"], city["trips"]
    ends = sum(
        trips.groupby(end)["trips"].sum().reindex(zones["id"]).fillna(0).to_numpy() for end in ("origin", "destination")
    )
    weight = ends if np.any(ends) else zones[["population", "jobs"]].sum(axis=1).to_numpy()
    return np.asarray(weight + 1e-6 * max(1.0, np.max(weight)))


def _clusters(plane: np.ndarray, weight: np.ndarray, count: int) -> np.ndarray:
    """Weighted k-means. Each first centre is the zone that the centres so far serve worst."""
    centres, distance = [plane[weight.argmax()]], np.full(len(plane), np.inf)
    for _ in range(count - 1):
        distance = np.minimum(distance, ((plane - centres[-1]) ** 2).sum(axis=1))
        centres.append(plane[(weight * distance).argmax()])
    middle, cluster = np.array(centres), np.full(len(plane), -1)
    for _ in range(100):
        nearest = ((middle**2).sum(axis=1) - 2 * plane @ middle.T).argmin(axis=1)
        if (nearest == cluster).all():
            break
        cluster, total = nearest, np.bincount(nearest, weight, count)
        sums = np.column_stack([np.bincount(cluster, weight * axis, count) for axis in plane.T])
        middle[total > 0] = sums[total > 0] / total[total > 0, None]
    return np.unique(cluster, return_inverse=True)[1]


def sum_trips(trips: pd.DataFrame) -> pd.DataFrame:
    """One row for each pair of zones: trips add up, and ground times are averaged over the trips that have one."""
    timed = trips["trips"].where(trips["ground_minutes"] > 0, 0)
    parts = trips[["origin", "destination", "trips"]].assign(timed=timed, minutes=timed * trips["ground_minutes"])
    total = parts.groupby(["origin", "destination"], as_index=False).sum()
    minutes = (total["minutes"] / total["timed"].where(total["timed"] > 0)).round(3)
    return total[["origin", "destination", "trips"]].assign(ground_minutes=minutes)


def merge_zones(city: City, count: int) -> City:
    """At most `count` zones, of near neighbours. Each takes the id and name of its busiest part. No trip is lost."""
    refuse(check(city, ["zones", "trips"]) + missing(city, {"zones": ["lat", "lon"]}, "Merging zones"))
    zones = city["zones"]
    if count < 2:
        raise InputError("Trips need at least 2 zones. Ask for more.")
    if len(zones) <= count:
        return city
    at, weight = geometry.points(zones), _activity(city)
    middle = geometry.centre(at)
    # The square root keeps busy centres finer than the outskirts without leaving those in one piece.
    cluster = _clusters(geometry.to_plane_km(at, middle), np.sqrt(weight), count)

    def mean(values: np.ndarray, by: np.ndarray) -> np.ndarray:
        by = np.where(np.isnan(values), 0, by)
        total = np.bincount(cluster, by)
        return np.bincount(cluster, by * np.nan_to_num(values)) / np.where(total > 0, total, np.nan)

    offsets = (at - middle + 180) % 360 - 180
    centres = (middle + np.column_stack([mean(axis, weight) for axis in offsets.T]) + 180) % 360 - 180
    away = geometry.distance_km(at, centres[cluster]) ** 2 + zones["spread_km"].fillna(0).to_numpy() ** 2
    merged = zones.loc[pd.Series(weight).groupby(cluster).idxmax(), ["id", "name"]].reset_index(drop=True)
    merged = merged.assign(
        lat=centres[:, 0].round(5), lon=centres[:, 1].round(5), spread_km=np.sqrt(mean(away, weight)).round(2),
        income=mean(zones["income"].to_numpy(), zones["population"].fillna(1).to_numpy()).round(),
        **zones[["population", "jobs"]].groupby(cluster).sum(min_count=1),
    )  # fmt: skip
    new = dict(zip(zones["id"], merged["id"].to_numpy()[cluster], strict=True))
    trips, routes = city["trips"], city["routes"]
    served = [LIST_SEPARATOR.join(dict.fromkeys(new.get(z, z) for z in split_list(c))) for c in routes["communities"]]
    trips = sum_trips(trips.assign(origin=trips["origin"].map(new), destination=trips["destination"].map(new)))
    return city.with_tables(zones=merged, trips=trips, routes=routes.assign(communities=served))


def gravity(city: City, trips_a_person: float = 0.15, reach_km: float = 20) -> City:
    """Made-up trips: people go to jobs in proportion to jobs · exp(−distance / `reach_km`), and come back."""
    refuse(check(city, ["zones"]) + missing(city, {"zones": ["lat", "lon", "population"]}, "The gravity model"))
    zones = city["zones"]
    if len(zones) > MOST_GRAVITY_ZONES:
        raise InputError(f"The gravity model takes at most {MOST_GRAVITY_ZONES:,} zones. Merge them first.")
    at, people, ids = geometry.points(zones), zones["population"].to_numpy(), zones["id"].to_numpy()
    jobs = zones["jobs"].fillna(0).to_numpy() if zones["jobs"].sum() > 0 else people
    pull = jobs * np.exp(-geometry.distance_matrix_km(at, at) / reach_km)
    outward = trips_a_person / 2 * people[:, None] * pull / np.maximum(pull.sum(axis=1, keepdims=True), 1e-300)
    trips = (outward + outward.T).round(2)
    origin, destination = np.nonzero(trips)
    return city.with_source("trips", "made up by a gravity model.").with_tables(
        trips={"origin": ids[origin], "destination": ids[destination], "trips": trips[origin, destination]}
    )


def sites_at_zones(city: City, count: int = 24) -> City:
    """Add candidate sites at the busiest zones that have none within 2 km."""
    refuse(check(city, ["zones", "trips"]) + missing(city, {"zones": ["lat", "lon"]}, "Placing sites"))
    zones = city["zones"].iloc[np.argsort(-_activity(city), kind="stable")]
    taken, chosen = geometry.points(city["sites"]), list[int]()
    dry = ~in_water(city, geometry.points(zones))
    for position, place in enumerate(geometry.points(zones)):
        if len(chosen) < count and dry[position] and not (geometry.distance_km(taken, place) < 2).any():
            taken, chosen = np.vstack([taken, place]), [*chosen, position]
    zones, ids = zones.iloc[chosen], list(islice(edits.new_ids("sites", city["sites"]["id"]), len(chosen)))
    names = zones["name"].where(zones["name"] != "", zones["id"])
    return edits.append(city, "sites", zones[["lat", "lon"]].assign(id=ids, name=names))
