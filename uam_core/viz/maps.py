"""Folium maps that work offline, and on which users' text stays text.

A map is a constant base and one `Drawing`, so that a page can swap the drawing without reloading the map.
"""

import base64
import hashlib
import json
import math
import os
import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal, cast

import folium
import numpy as np
from branca.element import MacroElement, Template
from xstatic.pkg import leaflet

from uam_core.city import City, geometry

Shape = Literal["circle", "square", "diamond", "triangle", "cross"]
Position = Sequence[float]

_OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_OSM_CREDIT = "© OpenStreetMap contributors"
_JSON_STRING = re.compile(r'"(?:[^"\\]|\\.)*"')
_UNSAFE = re.compile(r"\\u[0-9a-f]{4}|\\.|[^A-Za-z0-9 #.,:-]")


def _to_script(value: Any) -> str:
    """JSON with all punctuation in its strings escaped.

    Folium renders scripts as Jinja again, and streamlit-folium rewrites names in them, so nothing in a string
    may look like a template, a tag or a variable.
    """

    def escape(match: re.Match[str]) -> str:
        return match[0] if len(match[0]) > 1 else f"\\u{ord(match[0]):04x}"

    text = json.dumps(value, separators=(",", ":"), default=lambda number: number.item())
    return _JSON_STRING.sub(lambda string: f'"{_UNSAFE.sub(escape, string[0][1:-1])}"', text)


def _data_uri(script: str) -> str:
    return "data:text/javascript;charset=utf-8;base64," + base64.b64encode(script.encode()).decode()


@cache
def _library() -> str:
    """Leaflet from its Python package, and our own script and styles."""
    theirs, ours = Path(leaflet.BASE_DIR), Path(__file__).parent
    css = "".join(path.read_text("utf-8") for path in (theirs / "leaflet.css", ours / "map.css"))
    css = re.sub(r"url\(images/[^)]*\)", "none", css)
    styles = f"document.head.appendChild(document.createElement('style')).textContent = {json.dumps(css)};"
    scripts = [path.read_text("utf-8") for path in (theirs / "leaflet.js", ours / "map.js")]
    return _data_uri("\n".join([*scripts, styles]))


@lru_cache(maxsize=16)
def _basemap(text: str) -> tuple[str, str]:
    """A name for this base map, and a script that defines it."""
    name = hashlib.sha256(text.encode()).hexdigest()[:12]
    return name, _data_uri(f"(window.UAM_BASEMAPS ??= {{}})['{name}'] = JSON.parse({json.dumps(text)});")


class _Start(MacroElement):
    _template = Template(
        "{% macro script(this, kwargs) %}UAM.start({{ this._parent.get_name() }}, {{ this.data }});{% endmacro %}"
    )

    def __init__(self, options: dict[str, Any]) -> None:
        super().__init__()
        self.given, self.data = options, _to_script(options)


class _Overlay(folium.FeatureGroup):
    _template = Template(
        "{% macro script(this, kwargs) %}var {{ this.get_name() }} = L.featureGroup();"
        "UAM.show({{ this._parent.get_name() }}, {{ this.get_name() }}, {{ this.data }});{% endmacro %}"
    )

    def __init__(self, drawing: dict[str, Any]) -> None:
        super().__init__()
        self.given, self.data = drawing, _to_script(drawing)


class Drawing:
    """Lines, points and a legend over a city's base map. Anything without a position is left out.

    `role` becomes the CSS class `uam-<role>`. Higher `rank` is drawn on top and labelled first.
    """

    def __init__(self, city: City, title: str = "") -> None:
        self.city, self.title = city, title
        self.lines: list[dict[str, Any]] = []
        self.points: list[dict[str, Any]] = []
        self.legend: list[dict[str, Any]] = []
        self._at = {table: _positions(city, table) for table in ("vertiports", "sites", "zones")}
        everywhere = [position for table in self._at.values() for position in table.values()]
        self._middle = float(geometry.centre(np.array(everywhere))[1]) if everywhere else 0.0

    def at(self, table: str, id_: str) -> Position | None:
        return self._at[table].get(id_)

    def _unwrap(self, position: Position) -> list[float]:
        """Keeps a city on the 180th meridian in one piece."""
        lon = (position[1] - self._middle + 180) % 360 - 180 + self._middle
        return [round(position[0], 6), round(lon, 6)]

    def along(self, start: Position, end: Position, share: float) -> tuple[Position, float]:
        """The point `share` of the way along a line as it is drawn, and the line's compass heading."""
        (lat, lon), (end_lat, end_lon) = self._unwrap(start), self._unwrap(end)
        north, east = end_lat - lat, end_lon - lon
        heading = math.degrees(math.atan2(east * math.cos(math.radians(lat)), north))
        return (lat + share * north, lon + share * east), heading

    def line(
        self, path: Sequence[Position | None], colour: str, width: float = 2, *, role: str,
        opacity: float = 0.9, dashed: bool = False, aside: float = 0, tip: str = "", id_: str = "",
    ) -> None:  # fmt: skip
        """`aside` shifts a straight line sideways by so many pixels, to run beside another."""
        if all(position is not None for position in path):
            self.lines.append({
                "path": [self._unwrap(position) for position in path if position is not None], "colour": colour,
                "width": round(width, 2), "opacity": opacity, "dashed": dashed, "role": role, "tip": tip,
                "id": id_, "aside": round(aside, 1),
            })  # fmt: skip

    def point(
        self, at: Position | None, colour: str, size: float, shape: Shape = "circle", *, role: str,
        hollow: bool = False, opacity: float = 1, angle: float = 0, rank: int = 1, label: str = "",
        tip: str = "", id_: str = "",
    ) -> None:  # fmt: skip
        if at is not None:
            self.points.append({
                "at": self._unwrap(at), "colour": colour, "size": round(size), "shape": shape, "role": role,
                "hollow": hollow, "opacity": opacity, "angle": round(angle), "rank": rank, "label": label,
                "tip": tip, "id": id_,
            })  # fmt: skip

    def key(self, text: str, colour: str, shape: Shape | Literal["line", "dashed"], hollow: bool = False) -> None:
        self.legend.append({"text": text, "colour": colour, "shape": shape, "hollow": hollow})

    def to_map(
        self,
        frame: Iterable[str] = ("vertiports", "sites"),
        *,
        view: str | None = None,
        bounds: Sequence[Position] | None = None,
        editable: bool = False,
    ) -> folium.Map:
        """The map, fitted to `bounds` or to the tables in `frame` whenever `view` (default: those) changes."""
        if bounds is None:
            shown = [self._unwrap(position) for table in frame for position in self._at[table].values()]
            corners = np.array(shown or [point["at"] for point in self.points] or _empty_view(self.city))
            bounds = [corners.min(axis=0).tolist(), corners.max(axis=0).tolist()]
        result = folium.Map(location=(0, 0), zoom_start=2, tiles=None, zoom_snap=0.1, scroll_wheel_zoom=False)
        name, basemap = _basemap(self.city.basemap) if self.city.basemap else ("", "")
        result.default_js = [("uam", _library()), *([(f"basemap{name}", basemap)] if basemap else [])]
        result.default_css = []
        _Start({
            "basemap": name,
            "credit": self.city.credit,
            "tiles": os.environ.get("UAM_TILE_URL", _OSM_TILES),
            "tilesCredit": os.environ.get("UAM_TILE_CREDIT", _OSM_CREDIT),
        }).add_to(result)  # fmt: skip
        _Overlay({
            "lines": self.lines, "points": self.points, "legend": self.legend, "bounds": bounds,
            "view": view or str(bounds), "editable": editable, "title": self.title,
        }).add_to(result)  # fmt: skip
        return result


def _empty_view(city: City) -> list[list[float]]:
    """About 40 km around the `centre` of `[map]` in `city.toml`, or else the world."""
    match city.settings.get("map"):
        case {"centre": [int() | float() as lat, int() | float() as lon]} if abs(lat) <= 85 and abs(lon) <= 180:
            return [[lat - 0.18, lon - 0.18], [lat + 0.18, lon + 0.18]]
    return [[-45, -150], [65, 150]]


def _positions(city: City, table: str) -> dict[str, Position]:
    frame = city[table]
    rows = zip(frame["id"].tolist(), frame["lat"].tolist(), frame["lon"].tolist(), strict=True)
    return {id_: (lat, lon) for id_, lat, lon in rows if abs(lat) <= 90 and abs(lon) <= 180}


def scaled(value: float, largest: float, smallest_size: float, largest_size: float, power: float = 1) -> float:
    """A width (`power` 1) or a diameter (`power` 0.5) that grows with `value`."""
    share = min(1.0, value / largest) if largest > 0 and value > 0 and math.isfinite(largest) else 0.0
    return smallest_size + (largest_size - smallest_size) * share**power


def _part(map_: folium.Map, kind: type) -> Any:
    return next(child for child in map_._children.values() if isinstance(child, kind))


def take_overlay(map_: folium.Map) -> folium.FeatureGroup:
    """Remove the drawing from a map and return it."""
    return cast(_Overlay, map_._children.pop(_part(map_, _Overlay).get_name()))


def drawn_on(map_: folium.Map) -> dict[str, Any]:
    """A map's lines, points, legend and bounds, as plain data."""
    return {name: _part(map_, _Overlay).given[name] for name in ("lines", "points", "legend", "bounds")}


def redraw(city: City, drawn: dict[str, Any], title: str, bounds: Sequence[Position]) -> folium.Map:
    """The map that `drawn_on` described."""
    drawing = Drawing(city, title)
    drawing.lines, drawing.points, drawing.legend = drawn["lines"], drawn["points"], drawn["legend"]
    return drawing.to_map(bounds=bounds)


def to_parts(map_: folium.Map) -> tuple[list[str], str]:
    """For a page of several maps: the scripts to load, and the arguments of `UAM.embed` after its element."""
    options = _to_script(_part(map_, _Start).given | {"offline": True})
    return [address for _, address in map_.default_js], f"{options}, {_part(map_, _Overlay).data}"


def to_html(map_: folium.Map) -> str:
    """A page that shows the map with no internet."""
    return map_.get_root().render()
