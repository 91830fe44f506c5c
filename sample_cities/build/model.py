"""What a city is built from (`Recipe`) and what comes out (`Sample`)."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from uam_core import City


class Anchor(NamedTuple):
    """A real place to look up: a town by name, an airport by FAA code, a heliport by OurAirports
    identifier, or the centre of a ZIP code area."""

    source: Literal["town", "airport", "heliport", "zip"]
    key: str


class Vertiport(NamedTuple):
    """A vertiport at a real place, with its assumed movements an hour and pads."""

    id: str
    name: str
    anchor: Anchor
    capacity: int
    pads: int


@dataclass(frozen=True)
class Recipe:
    """Every choice made for one city. No coordinate is written here: all come from the data sources.

    Attributes:
        slug: The folder's name.
        state: Postal code of the state in which towns are looked up.
        settings: The sections of `city.toml`.
        zone_county: A county (FIPS) whose ZIP code areas are the zones, unmerged.
        links: Two-way corridors, as a vertiport id and its neighbours' ids separated by spaces. A number
            instead asks for that many links of a triangulation.
        fixed_sites: Sites that are always included, by name: job centres the planner should be offered.
        optional_sites: Named places that the site search may use besides the towns.
        skipped_towns: Towns that make neither a good site nor a good label, such as duplicates and
            military bases.
    """

    slug: str
    name: str
    about: str
    state: str
    settings: dict[str, dict[str, float]]
    vertiports: tuple[Vertiport, ...]
    links: dict[str, str] | int
    site_count: int
    fixed_sites: dict[str, Anchor]
    optional_sites: dict[str, Anchor]
    skipped_towns: tuple[str, ...] = ()
    zone_county: str = ""
    route_count: int = 0
    flights_an_hour: int = 35
    seed: int = 1


@dataclass(frozen=True)
class Sample:
    """A built city: its tables and settings, and its base map as a GeoJSON FeatureCollection."""

    recipe: Recipe
    city: City
    basemap: dict[str, object]
