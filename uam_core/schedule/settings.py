"""What a planner can set in schedule verification."""

from typing import Any, ClassVar, Literal

from pydantic import Field, field_validator

from uam_core.solving.fields import Ids
from uam_core.solving.settings import BaseSettings


class Settings(BaseSettings):
    section: ClassVar[str] = "schedule"

    close: Ids = Field(
        default=(), title="Closed together", description="Close these vertiports at once. Default: each in turn."
    )
    pairs: bool = Field(default=False, title="Every pair of closures", description="Also close each two at once.")
    at: float | None = Field(
        default=None, ge=0, le=1e9, title="Closing time",
        description="Minutes after midnight, or H:MM. Default: every moment.",
    )  # fmt: skip
    case: Literal["worst", "best"] = Field(
        default="worst", title="Flight times",
        description="worst: safe whatever the flight times. best: safe if they fall well (theorem 2).",
    )  # fmt: skip
    dwell: float = Field(
        default=1, ge=0, le=1e6, title="Minutes on a pad",
        description="After each landing, at vertiports with no dwell_minutes of their own.",
    )  # fmt: skip
    reserve_km: float = Field(
        default=15, ge=0, le=20_000, title="Reserve range (km)",
        description="Vertiports this near a corridor's end are its alternates, unless it has its own. So are backups.",
    )  # fmt: skip
    spare_pads: int = Field(
        default=0, ge=0, le=1_000_000, title="Spare pads", description="Try this many more at every vertiport."
    )
    uncertainty: float = Field(
        default=1, ge=0, le=100, title="Flight-time uncertainty",
        description="Multiplies the time between each corridor's fastest and slowest flight.",
    )  # fmt: skip
    pads_lost: int | None = Field(
        default=None, ge=0, le=1_000_000, title="Pads lost in a closure",
        description="A partial closure takes only this many pads. Default: all.",
    )  # fmt: skip
    backup_pad_capacity: float = Field(
        default=1, gt=0, title="Movements an hour for each backup pad",
        description="Turns a backup's capacity into pads, rounding up.",
    )  # fmt: skip

    @field_validator("at", mode="before")
    @classmethod
    def _from_clock(cls, value: Any) -> Any:
        if isinstance(value, str) and ":" in value:
            return sum(float(part) * unit for part, unit in zip(value.split(":"), (60, 1, 1 / 60), strict=False))
        return value
