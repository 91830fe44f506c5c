"""Writes a built city as a folder."""

import json
from pathlib import Path

from uam_core import save_city

from .model import Sample

CREDIT = "© OpenStreetMap contributors · GeoNames · US Census Bureau"
ABOUT_DEMAND = "The zones' people, incomes and businesses are real. All demand, traffic, weather and costs are assumed."


def write(sample: Sample, folder: Path) -> None:
    city = sample.city
    rounded = {table: city[table].round({"lat": 5, "lon": 5}) for table in city.row_counts}
    basemap = json.dumps(sample.basemap, ensure_ascii=False, separators=(",", ":")) + "\n"
    about = f"{sample.recipe.about} {ABOUT_DEMAND}"
    save_city(city.replace(tables=rounded, about=about, credit=CREDIT, basemap=basemap), folder, overwrite=True)
