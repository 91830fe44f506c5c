"""Which day each clock time of a schedule is on. Times count on from the first day's midnight."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

DATED = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4})(?:[T ]+(.*))?")
NEXT_DAY = re.compile(r" ?\(?\+ ?(\d)d?\)?$")
DATE_HEADERS = ("date", "day", "flightdate", "departuredate")
_DAY = 1440
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def _in_figures(day: str) -> str:
    """A date with an English month's name, or a spreadsheet's count of days, as `2030-01-31`."""
    if re.fullmatch(r"\d{5}", day):
        return (date(1899, 12, 30) + timedelta(int(day))).isoformat()
    month = next((number for number, name in enumerate(_MONTHS, 1) if name in day.casefold()), 0)
    if month and len(numbers := re.findall(r"\d+", day)) == 2:
        of_month, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return f"{year if len(year) == 4 else '20' + year}-{month}-{of_month}"
    return day


def _ordinals(texts: set[str], day_first: bool) -> dict[str, int] | None:
    found = {}
    for text in texts:
        a, b, c = map(int, re.split(r"[-/.]", text))
        year, month, day = (a, b, c) if a > 31 else (c, b, a) if day_first else (c, a, b)
        try:
            found[text] = date(year + 2000 * (year < 100), month, day).toordinal()
        except ValueError:
            return None
    return {text: number - min(found.values()) for text, number in found.items()}


def add_days(minutes: np.ndarray, cells: Sequence[str], dates: Sequence[str]) -> tuple[np.ndarray, str]:
    """The times with their days added, and a warning if that took a guess.

    Raises `ValueError(message, position)` if it cannot. `dates` is a column of dates, or empty. Plain numbers already
    count from the first midnight, and stay.
    """
    is_clock = np.array([bool(re.search(r"[:hm]", cell.casefold())) for cell in cells], bool)
    if not is_clock.any():
        is_fraction = len(cells) > 1 and (minutes < 1).all() and max(map(len, cells)) > 6
        return minutes, "These were read as minutes. If they are times, format the cells as times." * bool(is_fraction)
    days = [
        m[1] if (m := DATED.fullmatch(cell)) else day
        for cell, day in zip(cells, dates or [""] * len(cells), strict=True)
    ]
    days = [m[1] if (m := DATED.fullmatch(day)) else _in_figures(day) for day in days]
    distinct = {day for day, timed in zip(days, is_clock, strict=True) if timed}
    if len(distinct) > 1:
        timed = np.flatnonzero(is_clock).tolist()
        for row in (row for row in timed if not DATED.fullmatch(days[row])):
            raise ValueError("Other times have a date, and this has none that can be read. Write 2030-01-31.", row)
        readings = [found for day_first in (True, False) if (found := _ordinals(distinct, day_first))]
        # 01/02 and 02/02 are two days running, not two months.
        likely = [found for found in readings if max(found.values()) < 28] or readings
        if not likely or any(found != likely[0] for found in likely):
            raise ValueError("These dates could be read in two ways, or in none. Write them as 2030-01-31.", timed[0])
        return minutes + _DAY * is_clock * np.array([likely[0].get(day, 0) for day in days]), ""
    steps = np.diff(minutes)
    if any(distinct) or not (minutes.max() - minutes.min() > 20 * 60 and minutes.max() < _DAY):
        return minutes, ""
    if (steps < 0).sum() == 1 and steps.min() < -20 * 60 and minutes[-1] < minutes[0]:
        later = np.arange(len(minutes)) > steps.argmin()
        return minutes + _DAY * later, "The times run past midnight, so the last were read as the next day's."
    return minutes, "All times were read as one day's. Write those past midnight as 24:15 or 00:15+1."
