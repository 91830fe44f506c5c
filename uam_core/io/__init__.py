"""Cities in files: a folder of CSV files, a zip of that folder, or an xlsx workbook."""

from uam_core.io.read import load_city
from uam_core.io.write import save_city

__all__ = ["load_city", "save_city"]
