"""The one definition of each table. Reading, validation, the format's manual and the editor follow it."""

from dataclasses import dataclass
from typing import Literal

FORMAT_VERSION = 1
LIST_SEPARATOR = "|"

# `element` is a vertiport id or `from>to`; `list` is ids joined by `|`; `clock` is minutes after midnight.
Kind = Literal["id", "text", "list", "element", "number", "integer", "latitude", "longitude", "clock"]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    label: str
    help: str
    unit: str = ""
    required: bool = False
    """A row means nothing without it. Any other column may be empty until an analysis reads it."""
    refers_to: str = ""
    """The table whose ids this column holds."""
    minimum: float | None = None
    maximum: float | None = None
    synonyms: tuple[str, ...] = ()
    """Other headers that mean this column, compared without case, spaces or punctuation."""

    @property
    def numeric(self) -> bool:
        return self.kind not in ("id", "text", "list", "element")


@dataclass(frozen=True)
class Table:
    name: str
    label: str
    help: str
    key: tuple[str, ...]
    """No two rows agree in all of these columns."""
    columns: tuple[Column, ...]

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


def _id(thing: str) -> Column:
    names: tuple[str, ...] = (
        "code",
        "index",
        "no",
        "number",
        f"{thing} id",
        f"{thing} code",
        "node",
        "node id",
        "station id",
        "geoid",
        "location id",
    )
    names += ("flight", "flight no", "flight number") if thing == "flight" else ()
    return Column("id", "id", "Id", f"A short unique code for the {thing}.", required=True, synonyms=names)


def _place(thing: str) -> tuple[Column, ...]:
    return (
        _id(thing),
        Column(
            "name", "text", "Name", "Shown on maps. Empty: the id.",
            synonyms=("label", "title", "place", "location", f"{thing} name", "node name", "station name"),
        ),
        Column(
            "lat", "latitude", "Latitude", "WGS84; north is positive.", "degrees",
            minimum=-90, maximum=90, synonyms=("latitude", "y", "lat dd", "latitude deg"),
        ),
        Column(
            "lon", "longitude", "Longitude", "WGS84; east is positive.", "degrees",
            minimum=-180, maximum=180, synonyms=("longitude", "lng", "long", "x", "lon dd", "longitude deg"),
        ),
    )  # fmt: skip


def _link(name: str, table: str, help: str, *synonyms: str) -> Column:
    return Column(name, "id", name.capitalize(), help, required=True, refers_to=table, synonyms=synonyms)


def _amount(name: str, label: str, unit: str, help: str, *synonyms: str, required: bool = False) -> Column:
    return Column(name, "number", label, help, unit, required=required, minimum=0, synonyms=synonyms)


def _count(name: str, label: str, unit: str, help: str, minimum: int, *synonyms: str) -> Column:
    return Column(name, "integer", label, help, unit, minimum=minimum, synonyms=synonyms)


def _probability(help: str) -> Column:
    return Column("probability", "number", "Probability", help, minimum=0, maximum=1, synonyms=("prob", "p"))


_STARTS = ("from", "origin", "source", "start", "from id", "origin id", "from node", "o")
_ENDS = ("to", "destination", "target", "end", "dest", "to id", "destination id", "to node", "d")
_SCENARIO = Column("scenario", "id", "Scenario", "The scenario's name.", required=True)
_ELEMENT = Column("element", "element", "Element", "A vertiport's id, or a corridor as from>to.", required=True)
_OPERATOR = Column("operator", "id", "Operator", "The operator's name.", required=True, synonyms=("airline",))

_ALL = (
    Table("vertiports", "Vertiports", "Where aircraft take off and land.", ("id",), (
        *_place("vertiport"),
        _amount("capacity", "Capacity", "movements an hour", "Arrivals plus departures.", "cap"),
        _count("pads", "Pads", "aircraft", "Aircraft on the ground at once. Empty: unlimited.", 0, "stands"),
        _amount("dwell_minutes", "Dwell", "minutes", "On a pad after each landing. Empty: the verifier's setting.",
                "turnaround"),
    )),
    Table("corridors", "Corridors", "Where aircraft may fly. One row a direction.", ("from", "to"), (
        _link("from", "vertiports", "The vertiport where the corridor starts.", *_STARTS),
        _link("to", "vertiports", "The vertiport where the corridor ends.", *_ENDS),
        _amount("capacity", "Capacity", "flights an hour", "Flights in this direction.", "cap"),
        _amount("min_minutes", "Fastest flight", "minutes", "Empty: from distance and cruise speed.",
                "min time"),
        _amount("max_minutes", "Slowest flight", "minutes", "Empty: from distance and cruise speed.",
                "max time"),
        Column("alternates", "list", "Alternates",
               "Where a flight may land if its destination closes. Its origin is always one.",
               refers_to="vertiports", synonyms=("alternate",)),
    )),
    Table("sites", "Candidate sites", "Places where a backup or a new vertiport could be built.", ("id",), (
        *_place("site"),
        _amount("backup_capacity", "Backup built", "movements an hour",
                "The size of the backup that the city has adopted here. Empty: none."),
        _amount("cost_factor", "Cost factor", "", "Multiplies the cost of a vertiport here. Empty: 1."),
    )),
    Table("backup_links", "Backup links",
          "If present, replaces the detour rule: a site backs up the vertiports that it is linked to, and a "
          "corridor when it is linked to both ends.", ("vertiport", "site"), (
        _link("vertiport", "vertiports", "The vertiport that is backed up.", "vertiport id"),
        _link("site", "sites", "The site that backs it up.", "site id", "backup"),
    )),
    Table("backup_sizes", "Backup sizes",
          "What can be built at a site, and at what cost. Sites without rows offer the default sizes.",
          ("site", "capacity"), (
        _link("site", "sites", "The candidate site.", "site id"),
        _amount("capacity", "Capacity", "movements an hour", "Arrivals plus departures.", "size",
                required=True),
        _amount("cost", "Cost", "budget units", "What this size costs here.", "price", required=True),
    )),
    Table("od_pairs", "O-D pairs",
          "Vertiport pairs whose flights count as throughput. Default: every corridor's ends.",
          ("origin", "destination"), (
        _link("origin", "vertiports", "Where the flights start.", *_STARTS),
        _link("destination", "vertiports", "Where the flights end.", *_ENDS),
    )),
    Table("disruptions", "Disruptions",
          "What can fail, one element at a time. Default: every element is equally likely, and falls to 0, "
          "25, 50 or 75% with probability 0.05, 0.1, 0.15 and 0.7.", ("element", "capacity"), (
        _ELEMENT,
        _amount("capacity", "Capacity left", "an hour", "The element's capacity while it is disrupted.",
                required=True),
        _probability("The chance that this is the network's state."),
    )),
    Table("routes", "Routes", "Sequences of corridors that aircraft fly.", ("id",), (
        _id("route"),
        Column("stops", "list", "Stops", "Vertiport ids in order.", required=True, refers_to="vertiports",
               synonyms=("path", "vertiports")),
        Column("communities", "list", "Communities", "Ids of the zones served.", refers_to="zones",
               synonyms=("zones",)),
        _amount("flights_an_hour", "Planned flights", "an hour", "How often a made-up schedule flies it."),
    )),
    Table("flights", "Flights", "One day's schedule.", ("id",), (
        _id("flight"),
        Column("route", "id", "Route", "The route flown.", refers_to="routes", synonyms=("route id",)),
        Column("departure", "clock", "Departure", "Minutes after midnight, or a clock time.", "minutes",
               minimum=0, synonyms=("departure time", "dep", "time", "std", "etd")),
        Column("origin", "id", "Origin", "With no route: where the shortest one starts.", refers_to="vertiports",
               synonyms=_STARTS),
        Column("destination", "id", "Destination", "With no route: where it ends.", refers_to="vertiports",
               synonyms=_ENDS),
    )),
    Table("zones", "Zones", "Demand zones; also the communities of fair routing.", ("id",), (
        *_place("zone"),
        _amount("population", "Population", "people", "Residents.", "pop", "residents"),
        _amount("jobs", "Jobs", "jobs", "Where the gravity model sends trips. Empty: as the population.",
                "employment", "workers"),
        _amount("income", "Income", "$ a year", "Median household income.", "median income"),
        _amount("flight_demand", "Demand", "flights an hour", "The most that fair routing counts, if it is capped."),
        _amount("spread_km", "Spread", "km", "How far a trip's end typically is from the zone's point. Empty: 0."),
    )),
    Table("trips", "Trips", "Travel from zone to zone, by all modes.", ("origin", "destination"), (
        _link("origin", "zones", "The zone where the trips start.", *_STARTS),
        _link("destination", "zones", "The zone where the trips end.", *_ENDS),
        _amount("trips", "Trips", "a day", "By all modes.", "count", "flow", "demand", "volume", "commuters"),
        _amount("ground_minutes", "Ground time", "minutes", "Door to door by road.", "minutes",
                "travel time"),
    )),
    Table("weather", "Weather", "Scenarios that scale every capacity in fair routing.", ("scenario",), (
        _SCENARIO,
        _probability("The chance of this scenario."),
        _amount("capacity_factor", "Capacity factor", "", "1 is normal capacity.", "factor"),
    )),
    Table("local_weather", "Local weather", "Weather that hits one vertiport or corridor, on top of its scenario's.",
          ("scenario", "element"), (
        _SCENARIO,
        _ELEMENT,
        _amount("capacity_factor", "Capacity factor", "", "1 is no further effect.", "factor"),
    )),
    Table("fleet", "Fleet", "Each operator's aircraft.", ("operator", "seats", "base"), (
        _OPERATOR,
        _count("seats", "Seats", "passengers", "Seats in each aircraft.", 1),
        _link("base", "vertiports", "The vertiport where they start the day.", "home"),
        _count("count", "Aircraft", "aircraft", "How many identical aircraft.", 0, "number", "quantity"),
    )),
    Table("passengers", "Passengers", "Demand in fair allocation. Scenarios are equally likely by default.",
          ("scenario", "operator", "origin", "destination"), (
        _SCENARIO,
        _OPERATOR,
        _link("origin", "vertiports", "Where they board.", *_STARTS),
        _link("destination", "vertiports", "Where they are going.", *_ENDS),
        _amount("passengers", "Passengers", "people", "How many want to fly.", "pax", "demand"),
    )),
    Table("airspace", "Airspace", "Aircraft that may pass over a vertiport in a period. No row: unlimited.",
          ("scenario", "vertiport", "period"), (
        _SCENARIO,
        _link("vertiport", "vertiports", "The vertiport under this airspace.", "vertiport id"),
        _count("period", "Period", "", "1, 2 and so on. Empty: every period not listed.", 1),
        _count("capacity", "Capacity", "aircraft a period", "Aircraft that may pass.", 0, "cap"),
    )),
    Table("scenarios", "Scenarios", "The chances of fair allocation's scenarios, if they are not equal.",
          ("scenario",), (
        _SCENARIO,
        _probability("The chance of this scenario."),
    )),
    Table("operating_costs", "Operating costs",
          "Overrides fair allocation's costs. An empty operator, seats or route means any; the most specific wins.",
          ("operator", "seats", "route"), (
        Column("operator", "id", "Operator", "Empty: every operator."),
        _count("seats", "Seats", "passengers", "Empty: every type of aircraft.", 1),
        Column("route", "id", "Route", "Empty: every route.", refers_to="routes"),
        _amount("flight_cost", "Flight", "", "For each period of flight."),
        _amount("relocation_cost", "Relocation", "", "For an aircraft based elsewhere."),
        _amount("ground_delay_cost", "Ground delay", "", "For each period."),
        _amount("air_delay_cost", "Airborne delay", "", "For each period."),
        _amount("unserved_cost", "Passenger left", "", "For the route's O-D pair. Not by seats."),
    )),
)  # fmt: skip

TABLES: dict[str, Table] = {table.name: table for table in _ALL}


def split_list(cell: str) -> list[str]:
    """The ids in a list cell."""
    return [item.strip() for item in cell.split(LIST_SEPARATOR) if item.strip()]


def corridor_element(start: str, end: str) -> str:
    """A corridor as the `element` columns write it."""
    return f"{start}>{end}"
