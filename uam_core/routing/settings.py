"""What a planner can set in fair routing."""

from typing import ClassVar, Literal

from pydantic import Field

from uam_core.solving.settings import BaseSettings, gap_field, time_limit_field


class Settings(BaseSettings):
    section: ClassVar[str] = "routing"

    alpha: float = Field(
        default=1, ge=0, allow_inf_nan=True, title="Fairness",
        description="0 serves the most flights, 1 is proportionally fair, and inf puts the worst served first (α).",
    )  # fmt: skip
    risk: Literal["cvar", "evar", "tv"] = Field(
        default="cvar", title="Risk measure",
        description="Conditional value-at-risk, entropic value-at-risk, or total variation.",
    )  # fmt: skip
    delta: float = Field(
        default=0.5, ge=0, lt=1, title="Caution about weather",
        description="0 plans for the average weather; near 1, for the worst (δ).",
    )  # fmt: skip
    epsilon: float = Field(
        default=0.1, ge=0, le=100, title="Overload tolerated",
        description="How far over capacity the network may be, as that risk measure sees it (ε).",
    )  # fmt: skip
    by_population: bool = Field(
        default=False, title="Weigh by population", description="Be fair to people, not to communities."
    )
    cap_at_demand: bool = Field(
        default=False, title="Cap at demand", description="Count no more flights for a community than it wants."
    )
    demand_rate: float = Field(
        default=5, ge=0, le=1e9, title="Flights an hour wanted by 100,000 people",
        description="Gives the demand of zones that have no flight_demand.",
    )  # fmt: skip
    gap: float = gap_field(0)
    time_limit: float = time_limit_field(60)
