"""The offline base map: water, highways, county lines and place names."""

from itertools import combinations
from math import cos, radians

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from . import sources
from .model import Recipe
from .plane import Floats, Plane

FRAME_ASPECT = 2.2
"""Width over height of the frame in which the dashboard shows a map."""

BOX_SCALE = 2.0
"""The map's size over that of the smallest frame that holds the vertiports."""

GAP_DEGREES = 0.002
"""Half the width of the strips of land that are closed between two waters: about 200 m."""

SMALLEST_WATER = 2.5e-4
"""In square degrees: about 2.5 km². The source draws anything smaller as a triangle or a diamond."""

TALLEST_STRAIGHT = 1.0
"""In degrees of latitude. The source joins junctions by straight lines; a taller one, such as the
one across the Olympic Mountains, is far from its road."""

PLACE_COUNT = 70
DECIMALS = 4


def box_around(ports: pd.DataFrame, scale: float = BOX_SCALE) -> BaseGeometry:
    """The smallest frame that holds the vertiports, enlarged `scale` times about its centre."""
    west, south, east, north = shapely.MultiPoint(ports[["lon", "lat"]].to_numpy()).bounds
    lon, lat = (west + east) / 2, (south + north) / 2
    stretch = FRAME_ASPECT / cos(radians(lat))
    half = scale * max(north - south, (east - west) / stretch) / 2
    return shapely.box(*np.round([lon - half * stretch, lat - half, lon + half * stretch, lat + half], 2))


def water(ports: pd.DataFrame) -> BaseGeometry:
    """The water as the map draws it: what is not land, smoothed, less ponds."""
    box = box_around(ports)
    detail = _detail(box)
    # Working beyond the box keeps the rounded corners of the open sea out of the map.
    outer = box.buffer(0.05, join_style="mitre")
    # Clip before repairing: repairing the whole continent takes many minutes.
    land = shapely.clip_by_rect(sources.touching(sources.land(), outer), *outer.bounds)
    land = shapely.make_valid(land, method="structure", keep_collapsed=False)
    wet = outer.difference(shapely.union_all(land))
    # The source cuts reservoirs into angular shards: join neighbours, drop splinters, round the corners.
    wet = wet.buffer(GAP_DEGREES, join_style="mitre").buffer(-GAP_DEGREES, join_style="mitre")
    bodies = [
        shapely.Polygon(_rounded(body.exterior), [_rounded(r) for r in body.interiors if _is_drawn(r)])
        for body in shapely.get_parts(wet.simplify(detail / 2))
        if _is_drawn(body.exterior)
    ]
    wet = shapely.union_all(shapely.make_valid(bodies, method="structure", keep_collapsed=False))
    wet = wet.simplify(0.8 * detail).intersection(box)
    return shapely.set_precision(wet, 10**-DECIMALS)


def build(recipe: Recipe, ports: pd.DataFrame, wet: BaseGeometry) -> dict[str, object]:
    """The GeoJSON FeatureCollection, in drawing order."""
    box = box_around(ports)
    features = [
        _feature(_county_lines(box, wet), kind="county"),
        _feature(wet, kind="water"),
        _feature(_highways(box), kind="highway"),
    ]
    for town in _places(recipe, ports, wet).to_dict("records"):
        point = shapely.Point(town["lon"], town["lat"])
        features.append(_feature(point, kind="place", name=town["name"], population=town["population"]))
    return {"type": "FeatureCollection", "bbox": list(box.bounds), "features": features}


def _detail(box: BaseGeometry) -> float:
    """The smallest feature worth drawing, in degrees: about half a pixel of the fitted map."""
    return float(box.bounds[3] - box.bounds[1]) / 1600


def _is_drawn(ring: shapely.LinearRing) -> bool:
    return bool(shapely.Polygon(ring).area > SMALLEST_WATER)


def _rounded(ring: shapely.LinearRing) -> Floats:
    """The ring after two rounds of Chaikin's corner cutting. Long edges are split so that they stay put."""
    points: Floats = shapely.get_coordinates(ring.segmentize(0.025))[:-1]
    for _ in range(2):
        step = np.roll(points, -1, axis=0) - points
        points = np.stack([points + step / 4, points + 3 * step / 4], axis=1).reshape(-1, 2)
    return points


def _highways(box: BaseGeometry) -> BaseGeometry:
    segments = sources.touching(sources.highways(), box)
    segments = [line for line in segments if line.bounds[3] - line.bounds[1] < TALLEST_STRAIGHT]
    roads = shapely.line_merge(shapely.MultiLineString(segments))
    roads = roads.simplify(_detail(box), preserve_topology=False)
    return shapely.clip_by_rect(roads, *box.bounds)


def _county_lines(box: BaseGeometry, wet: BaseGeometry) -> BaseGeometry:
    """Borders between counties, on land. Shorelines are left to the water."""
    outlines = [county.boundary for county in sources.touching(sources.counties(), box)]
    shared = shapely.get_parts([a.intersection(b) for a, b in combinations(outlines, 2) if a.intersects(b)])
    lines = shapely.line_merge(shapely.MultiLineString([part for part in shared if part.length > 0]))
    lines = lines.simplify(2 * _detail(box)).intersection(box).difference(wet)
    return shapely.MultiLineString([line for line in shapely.get_parts(lines) if line.length > _detail(box)])


def _places(recipe: Recipe, ports: pd.DataFrame, wet: BaseGeometry) -> pd.DataFrame:
    """The largest towns that leave room for each other's labels; those in the first view count more."""
    towns = sources.towns()
    towns = towns[shapely.contains_xy(box_around(ports, 0.97 * BOX_SCALE), towns["lon"], towns["lat"])]
    towns = towns[
        ~shapely.contains_xy(wet, towns["lon"], towns["lat"])
        & ~towns["name"].isin(recipe.skipped_towns)
        & ~towns["name"].str.contains(r"[-(/]")
    ].drop_duplicates("name")
    in_view = shapely.contains_xy(box_around(ports, 1.3), towns["lon"], towns["lat"])
    towns = towns.iloc[np.argsort(-towns["population"].to_numpy() * np.where(in_view, 3, 1), kind="stable")]

    plane = Plane(ports)
    _, south, _, north = plane.project(box_around(ports)).bounds
    labels = plane.xy(towns) / [2.0, 1.0]  # A label is wider than it is tall.
    kept = [0]
    for row in range(1, len(towns)):
        if np.linalg.norm(labels[kept] - labels[row], axis=1).min() > (north - south) / 22:
            kept.append(row)
    return towns.iloc[kept[:PLACE_COUNT]].sort_values("population", ascending=False, kind="stable")


def _feature(geometry: BaseGeometry, **properties: object) -> dict[str, object]:
    rounded = shapely.transform(shapely.orient_polygons(geometry), lambda xy: xy.round(DECIMALS))
    return {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(rounded)}
