"""What changed on the map from one result to another."""

from collections.abc import Sequence
from typing import NamedTuple

import folium
import numpy as np
import pandas as pd

from uam_core.city import City
from uam_core.viz import colours
from uam_core.viz.maps import Drawing, Position, scaled

_MOST_LABELS = 15


class Mark(NamedTuple):
    """An amount at a place, or between two."""

    unit: str
    ids: list[str]
    name: str
    path: list[Position | None]
    amount: float


def changes(before: Sequence[Mark], after: Sequence[Mark]) -> pd.DataFrame:
    """unit, name, path, before, after and change, to two decimals: places first, and the greatest change first."""
    old, new = ({(mark.unit, *mark.ids): mark for mark in marks} for marks in (before, after))
    rows = []
    for key, mark in (old | new).items():
        was, now = (round(side[key].amount, 2) if key in side else 0.0 for side in (old, new))
        if was or now:
            rows.append((mark.unit, mark.name, mark.path, was, now, round(now - was, 2)))
    rows.sort(key=lambda row: (len(row[2]), -abs(row[5])))
    return pd.DataFrame(rows, columns=["unit", "name", "path", "before", "after", "change"])


def around(first: Sequence[Position], second: Sequence[Position]) -> list[list[float]] | None:
    """Bounds that hold both, or None if they are far apart."""
    corners = np.array([*first, *second])
    largest = max(np.ptp(first, axis=0).max(), np.ptp(second, axis=0).max(), 0.25)
    return (
        [corners.min(axis=0).tolist(), corners.max(axis=0).tolist()]
        if np.ptp(corners, axis=0).max() <= 3 * largest
        else None
    )


def change_map(city: City, changed: pd.DataFrame, bounds: Sequence[Position]) -> folium.Map:
    drawing, largest = Drawing(city, "What changed"), changed["change"].abs().groupby(changed["unit"]).max()
    for number, row in enumerate(changed.itertuples()):
        colour = colours.MUTED if not row.change else colours.NETWORK if row.change > 0 else colours.NOTICE
        role = "same" if not row.change else "more" if row.change > 0 else "less"
        tip = f"{row.name}\n{row.unit.capitalize()}: {row.before:,g} → {row.after:,g}"
        if len(row.path) > 1:
            width = scaled(abs(row.change), largest[row.unit], 1, 8)
            drawing.line(row.path, colour, width, role=role, opacity=0.6, dashed=row.change < 0, tip=tip)
            continue
        label = f"{row.name} {row.change:+,g}".replace(" -", " −") if row.change and number < _MOST_LABELS else ""
        drawing.point(
            row.path[0], colour, scaled(abs(row.change), largest[row.unit], 9, 24, 0.5),
            "triangle" if row.change else "circle", role=role, angle=180 * (row.change < 0), rank=int(bool(row.change)),
            label=label, tip=tip,
        )  # fmt: skip
    drawing.key(f"More: {'; '.join(changed['unit'].unique())}", colours.NETWORK, "circle")
    drawing.key("Less", colours.NOTICE, "circle")
    drawing.key("The same", colours.MUTED, "circle")
    return drawing.to_map(bounds=bounds)
