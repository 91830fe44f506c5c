"""What a planner can set in fair allocation. Costs are in the paper's units, and are assumptions."""

from typing import Any, ClassVar

from pydantic import Field

from uam_core.solving.fields import Ids
from uam_core.solving.settings import BaseSettings, gap_field, solver_field, time_limit_field


def _cost(default: float, title: str, description: str) -> Any:
    return Field(default=default, ge=0, le=1e9, title=title, description=f"{description} operating_costs overrides it.")


class Settings(BaseSettings):
    section: ClassVar[str] = "allocation"

    efficiency_weight: float = Field(
        default=0.5, ge=0, le=1, title="Weight on efficiency",
        description="1 minimises the operators' summed cost an aircraft; 0 minimises the highest (λ).",
    )  # fmt: skip
    tail: float = Field(
        default=0.1, ge=0, le=1, title="Worst scenarios planned for",
        description="The cost is averaged over this share of scenarios, the worst first. 1 is risk-neutral (ε).",
    )  # fmt: skip
    period_minutes: float = Field(default=2, ge=0.01, le=1e4, title="Minutes a period", description="The unit of time.")
    periods: int | None = Field(
        default=None, ge=1, title="Periods", description="Every flight must end within this many. Default: no limit."
    )
    flight_cost: float = _cost(0.5, "Cost of a period's flight", "Without delays.")
    relocation_cost: float = _cost(1, "Cost of relocating", "For an aircraft whose base is not its route's origin.")
    ground_delay_cost: float = _cost(1, "Cost of a period's ground delay", "Before take-off.")
    air_delay_cost: float = _cost(3, "Cost of a period's airborne delay", "Before any later stop.")
    unserved_cost: float = _cost(20, "Cost of a passenger left behind", "For each one without a seat.")
    max_delay: int = Field(
        default=10, ge=0, le=1000, title="Longest delay (periods)", description="On the ground and in the air together."
    )
    max_air_delay: int = Field(
        default=2, ge=0, le=1000, title="Longest airborne delay (periods)", description="In all."
    )
    hotspots: Ids = Field(default=(), title="Hotspots", description="The vertiports that extra_capacity is for.")
    extra_capacity: int = Field(
        default=0, ge=0, le=1_000_000, title="Extra capacity",
        description="Let this many more aircraft a period pass each hotspot.",
    )  # fmt: skip
    gap: float = gap_field(0.01)
    time_limit: float = time_limit_field(120)
    solver: str = solver_field()
