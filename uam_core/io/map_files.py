"""A city's places and corridors as GeoJSON, GeoPackage or KML."""

import json
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import shapely

from uam_core.city import City, InputError

KINDS = ("geojson", "gpkg", "kml")
Features = list[tuple[dict[str, Any], Any]]


def _layers(city: City) -> Iterator[tuple[str, Features]]:
    """Rows with no position are kept, with no shape."""
    ports = city["vertiports"].dropna(subset=["lat", "lon"])
    at = dict(zip(ports["id"], zip(ports["lon"], ports["lat"], strict=True), strict=True))
    for table in (table for table in ("vertiports", "sites", "zones", "corridors") if table in city):
        features: Features = []
        own = "layer"  # That name says which table a feature is from, so a column of the user's makes way.
        while own in city[table]:
            own += "_"
        for row in city[table].rename(columns={"layer": own}).to_dict("records"):
            row = {name: value for name, value in row.items() if value == value and value != ""}
            if table == "corridors":
                ends = [at.get(row.get(end)) for end in ("from", "to")]
                features.append((row, None if None in ends else shapely.LineString(ends)))
            else:
                position = row.pop("lon", None), row.pop("lat", None)
                features.append((row, None if None in position else shapely.Point(position)))
        yield table, features


def map_bytes(city: City, kind: str) -> bytes:
    layers = dict(_layers(city))
    return {"geojson": _geojson, "gpkg": _geopackage, "kml": _kml}[kind](city.name, layers)


def _geojson(name: str, layers: dict[str, Features]) -> bytes:
    features = [
        {"type": "Feature", "properties": {**row, "layer": table}, "geometry": shape and shape.__geo_interface__}
        for table, members in layers.items()
        for row, shape in members
    ]
    return json.dumps({"type": "FeatureCollection", "name": name, "features": features}, ensure_ascii=False).encode()


def _geopackage(name: str, layers: dict[str, Features]) -> bytes:
    import geopandas

    if not layers:
        raise InputError(f"{name} has no places, and a GeoPackage cannot be empty. Add some, or save a zip.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "city.gpkg")
        for table, members in layers.items():
            frame = geopandas.GeoDataFrame([row for row, _ in members])
            # A GeoPackage ignores case in its columns' names, and keeps a few for itself.
            taken, columns = {"fid", "geom", "geometry"}, []
            for column in frame.columns:
                while column.casefold() in taken:
                    column += "_"
                taken.add(column.casefold())
                columns.append(column)
            frame.columns = columns
            frame.set_geometry([shape for _, shape in members], crs="EPSG:4326").to_file(path, layer=table)
        return path.read_bytes()


def _kml(name: str, layers: dict[str, Features]) -> bytes:
    def add(parent: Any, tag: str, text: Any = None, **attributes: str) -> Any:
        element = ElementTree.SubElement(parent, tag, attributes)
        element.text = text if text is None else re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", str(text))
        return element

    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", name)
    for table, members in layers.items():
        folder = add(document, "Folder")
        add(folder, "name", table)
        for row, shape in members:
            mark = add(folder, "Placemark")
            add(mark, "name", row.get("name"))
            data = add(mark, "ExtendedData")
            for column, value in {**row, "layer": table}.items():
                add(
                    add(data, "Data", name=column),
                    "value",
                    repr(value).removesuffix(".0") if isinstance(value, float) else value,
                )
            if shape:
                add(add(mark, shape.geom_type), "coordinates", " ".join(f"{x},{y}" for x, y in shape.coords))
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))
