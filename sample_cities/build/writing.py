"""Writes a built city as a folder: UTF-8, LF, coordinates to five decimals."""

import json
from pathlib import Path

from .model import Recipe, Sample

CREDIT = "© OpenStreetMap contributors · GeoNames · US Census Bureau"


def write(sample: Sample, folder: Path) -> None:
    """Write `city.toml`, a CSV file for each table, and `basemap.geojson`."""
    folder.mkdir(parents=True, exist_ok=True)
    _write_text(folder / "city.toml", _city_toml(sample.recipe))
    for name, table in sample.tables.items():
        degrees = {column: table[column].map("{:.5f}".format) for column in ("lat", "lon") if column in table}
        _write_text(folder / f"{name}.csv", table.assign(**degrees).to_csv(index=False, lineterminator="\n"))
    basemap = json.dumps(sample.basemap, ensure_ascii=False, separators=(",", ":"))
    _write_text(folder / "basemap.geojson", basemap + "\n")


def _city_toml(recipe: Recipe) -> str:
    texts = {"name": recipe.name, "about": recipe.about, "credit": CREDIT}
    # A JSON string is also a TOML string.
    lines = [f"{key} = {json.dumps(text, ensure_ascii=False)}" for key, text in texts.items()]
    return "\n".join(["format = 1", *lines, "", "[backup]", f"budget = {recipe.backup_budget}", ""])


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")
