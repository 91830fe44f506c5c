"""What a reader of the report must know about each model."""

from typing import NamedTuple


class Notes(NamedTuple):
    paper: str
    assumptions: tuple[str, ...]


NOTES = {
    "planning": Notes(
        "Wang, Jacquillat and Vaze, “Vertiport Planning for Urban Aerial Mobility: An Adaptive Discretization "
        "Approach”",
        (
            "Prices and costs are the settings below, and are assumptions unless you have set them.",
            "A day's trips are spread evenly over the operating hours. Trips within one zone never fly.",
            "The plan starts from the candidate sites. The other answers are for the network that the city has now.",
        ),
    ),
    "backup": Notes(
        "Wei, Gao, Clarke and Topcu, “Risk-aware Urban Air Mobility Network Design with Overflow Redundancy”",
        (
            "One vertiport or corridor is disrupted at a time, and flights are rerouted as well as they can be.",
            "Costs are in the units of the budget. The design starts afresh, whatever backups the city has.",
        ),
    ),
    "schedule": Notes(
        "Wei, Nilsson and Coogan, “Safe Schedule Verification for Urban Air Mobility Networks with Node Closures”",
        (
            "Flights leave on time, and take anything from the fastest to the slowest time on each corridor.",
            "Only scheduled flights use pads. Backups that the city has adopted count as places to land.",
            "“Safe” is a proof. “Unsafe” can be a false alarm, since a pad is held for every leg a flight may be on.",
        ),
    ),
    "routing": Notes(
        "Yu, Gao, Li, Wei, Clarke and Topcu, “Alpha-Fair Routing in Urban Air Mobility with Risk-Aware Constraints”",
        (
            "A flight counts once for each community that its route serves.",
            "Flows are rates, and balance at each vertiport. Weather, if the city has any, scales the capacities.",
        ),
    ),
    "allocation": Notes(
        "Sun, Deng, Wei and Xie, “On a Fair and Risk-averse Urban Air Mobility Resource Allocation Problem Under "
        "Demand and Capacity Uncertainties”",
        (
            "Each aircraft flies one route, and may be delayed on the ground or in the air.",
            "Costs are in the paper's units, not dollars, and are averaged over each operator's whole fleet.",
        ),
    ),
}
