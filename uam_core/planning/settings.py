"""What a planner can set in vertiport planning. Money is in dollars; every default is an assumption."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from uam_core.solving.fields import AS_SORTED_SET, FROM_PAIRS, Ids, refuse_both
from uam_core.solving.settings import BaseSettings, gap_field, solver_field, time_limit_field

_Pads = Annotated[int, Field(ge=1, le=10_000)]


def _money(default: float, title: str, description: str) -> Any:
    return Field(default=default, ge=0, le=1e9, title=title, description=description)


class Settings(BaseSettings):
    section: ClassVar[str] = "planning"

    demand: Literal["dro", "mnl"] = Field(
        default="dro", title="How travellers choose",
        description="dro: the least share that fits the time saving's mean and spread (24). mnl: logit (21).",
    )  # fmt: skip
    time_saving: float = Field(
        default=0.4, ge=0, le=1, title="Time saving that travellers want",
        description="The share of the road time that a flight must save to win the average traveller (μ).",
    )  # fmt: skip
    time_saving_spread: float = Field(
        default=0.1, ge=0.001, le=1, title="Spread of that saving", description="Its standard deviation (σ)."
    )
    value_of_time: float = Field(
        default=45, ge=0.1, le=10_000, title="Value of time ($ an hour)",
        description="What travellers pay to save an hour, in the logit model (b).",
    )  # fmt: skip
    demand_scale: float = Field(
        default=1, ge=0, le=1e6, title="Demand, times the trips table", description="Multiplies every trip (S)."
    )
    vertiports: int | None = Field(
        default=None, ge=0, le=10_000, title="Number of vertiports", description="Build exactly this many."
    )
    capital_budget: float | None = Field(
        default=None, ge=0, le=1e15, title="Capital budget ($ a day)",
        description="The most that vertiports and aircraft may cost a day.",
    )  # fmt: skip
    force_in: Ids = Field(default=(), title="Must build", description="Sites that the plan must use.")
    force_out: Ids = Field(default=(), title="Must not build", description="Sites that the plan may not use.")
    build: Annotated[dict[str, _Pads] | None, FROM_PAIRS] = Field(
        default=None, title="Network to judge",
        description="Build these site=pads pairs and no others, and plan only how to run them.",
    )  # fmt: skip
    start_from: Ids = Field(
        default=(), title="Start from", description="Sites to try first. A hint: it changes no proof."
    )
    sites_by: Literal["profit", "p-median", "fixed-mean", "fixed-own"] = Field(
        default="profit", title="Sites chosen by",
        description="profit, or a benchmark of table 6: nearness to trips, or demand fixed at the best plan's mean "
        "share or at each pair's own. The benchmark's sites are then run as well as they can be.",
    )  # fmt: skip

    fare_base: float = _money(25, "Base fare ($)", "The fare, door to door, before distance.")
    fare_per_km: float = _money(1.6, "Fare ($ a km)", "For each straight-line km from zone to zone.")
    flight_cost_base: float = _money(50, "Cost of a flight ($)", "Before distance; full or empty.")
    flight_cost_per_km: float = _money(2, "Cost of flying ($ a km)", "For each km flown.")
    aircraft_cost: float = _money(800, "Aircraft ($ a day)", "Owning one aircraft.")
    vertiport_cost: float = _money(15_000, "Vertiport ($ a day)", "Before pads, and times the site's cost_factor.")
    pad_cost: float = _money(400, "Pad ($ a day)", "For each pad, times the site's cost_factor.")
    ground_cost_base: float = _money(3, "Ground ride ($)", "A ride to or from a vertiport, or all the way.")
    ground_cost_per_km: float = _money(1, "Ground ride ($ a km)", "For each road km.")
    penalty: float = _money(20, "Penalty ($)", "For each passenger who finds no aircraft and goes on by road.")

    ground_kmh: float = Field(
        default=30, ge=1, le=200, title="Road speed (km/h)",
        description="Gives road times, unless the trips table has ground_minutes.",
    )  # fmt: skip
    takeoff_minutes: float = Field(
        default=3, ge=0.1, le=120, title="Take-off and landing (minutes)", description="Added to each flight."
    )
    operating_hours: float = Field(
        default=12, ge=0.1, le=24, title="Hours a day", description="The day's trips are spread evenly over these."
    )
    passengers_per_flight: float = Field(
        default=4, ge=1, le=100, title="Passengers a flight", description="The mean size of a pool (n)."
    )
    depletion_ratio: float = Field(
        default=0.4, ge=0.001, le=100, title="Minutes of charging for a minute of flight",
        description="The battery's depletion rate over its charging rate.",
    )  # fmt: skip
    overflow_probability: float = Field(
        default=0.05, gt=0, lt=1, title="Chance of full pads",
        description="The most that a vertiport may be over its pads (γ).",
    )  # fmt: skip
    pad_sizes: Annotated[tuple[_Pads, ...], *AS_SORTED_SET] = Field(
        default=(4, 8, 14, 30, 60), min_length=1, max_length=20, title="Sizes (pads)",
        description="The sizes that can be built.",
    )  # fmt: skip
    reliability_levels: Annotated[tuple[Annotated[float, Field(ge=0.01, le=0.999)], ...], *AS_SORTED_SET] = Field(
        default=(0.5, 0.7, 0.8, 0.9, 0.95), min_length=1, max_length=20, title="Reliability levels",
        description="The chances of finding an aircraft that a vertiport can be run for (ρ).",
    )  # fmt: skip

    method: Literal["flows", "shares"] = Field(
        default="flows", title="Method",
        description="flows refines each vertiport pair's flow. shares is the paper's scheme, and far slower.",
    )  # fmt: skip
    gap: float = gap_field(0.01)
    time_limit: float = time_limit_field(120)
    solver: str = solver_field()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        refuse_both(self.force_in, self.force_out)
        if self.solver != "highs" and self.method == "flows":
            raise ValueError("The flows method runs its own search on HiGHS. For another solver, set method to shares")
        return self
