"""Find a table's header in a grid, and guess which column is which."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from itertools import islice

from uam_core.city import Problem
from uam_core.city.tables import TABLES, Table
from uam_core.io.grid import Grid, column_letter, quoted

SEARCHED_ROWS = 100
_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]\W*$|(%)$")
_EXACT, _SPELLING, _SYNONYM = range(3)


def key(text: str) -> str:
    """`text` without case, spaces, accents or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text[:200]).casefold()))


def split_unit(header: str) -> tuple[str, str]:
    """`Capacity (an hour)` is `Capacity ` and `an hour`."""
    match = _UNIT.search(header)
    return (header[: match.start()], match[1] or match[2] or "") if match else (header, "")


def is_known_header(cell: str) -> bool:
    """Whether it means a column of any table."""
    return key(split_unit(cell)[0]) in _all_meanings()


def find_header(grid: Grid, table: Table) -> int | None:
    """The index of the first of the rows that name most of the table's columns."""
    best, most = None, 0
    for index, row in islice(((i, row) for i, row in enumerate(grid.rows) if any(row)), SEARCHED_ROWS):
        found = list(_candidates(row, table).values())
        # One synonym alone is more likely a title, or a value in a table that has no header.
        if len(found) > most and (len(found) > 1 or found[0][0][0] != _SYNONYM):
            best, most = index, len(found)
        if most == len(table.columns):
            break
    return best


def guess_mapping(grid: Grid, header: int, table: Table) -> tuple[dict[str, int], list[Problem]]:
    """The position of each of the table's columns that the header row names."""
    row = grid.rows[header]
    mapping, problems = {}, []
    for name, ((rank, position), *rivals) in _candidates(row, table).items():
        mapping[name] = position
        for rival_rank, rival in rivals[:3]:
            first, second = (f"{quoted(row[p])} (column {column_letter(p)})" for p in (position, rival))
            both = f"{first} and {second} both mean {name}."
            if rival_rank == rank:
                problems.append(grid.problem(f"{both} Remove or rename one.", header, name))
            else:
                message = f"{both} The first is used; rename the second to keep them apart."
                problems.append(grid.problem(message, header, name, "warning"))
    absent = {spelling: name for spelling, (name, _) in _meanings(table.name).items() if name not in mapping}
    for position, cell in enumerate(row):
        if cell and absent and position not in mapping.values():
            word = key(split_unit(cell)[0])
            near = get_close_matches(word, absent, 1, 0.8) or [s for s in absent if len(s) > 2 and s in word]
            if near:
                message = f"{quoted(cell)} is kept as a column of your own. If it is {absent[near[0]]}, rename it."
                problems.append(grid.problem(message, header, severity="warning"))
    return mapping, problems


def _candidates(row: Sequence[str], table: Table) -> dict[str, list[tuple[int, int]]]:
    """For each column, the (rank, position) of the cells that could head it, best first."""
    meanings = _meanings(table.name)
    found: dict[str, list[tuple[int, int]]] = {}
    for position, cell in enumerate(row):
        if cell and (meaning := meanings.get(key(split_unit(cell)[0]))):
            name, rank = meaning
            found.setdefault(name, []).append((_EXACT if cell == name else rank, position))
    return {name: sorted(cells) for name, cells in found.items()}


@cache
def _meanings(table: str) -> dict[str, tuple[str, int]]:
    columns = TABLES[table].columns
    meanings: dict[str, tuple[str, int]] = {}
    for column in columns:
        units = {column.unit, column.unit.replace(" an ", " per ").replace(" a ", " per ")}
        units |= {"deg", "dd"} if column.unit == "degrees" else {"min"} if column.unit == "minutes" else set()
        units |= {"per hour"} if column.unit.endswith("an hour") else set()
        for word in (column.name, column.label, *column.synonyms):
            meanings |= {key(word + unit): (column.name, _SYNONYM) for unit in ("", *sorted(units))}
    return meanings | {key(column.name): (column.name, _SPELLING) for column in columns}


@cache
def _all_meanings() -> frozenset[str]:
    return frozenset(spelling for table in TABLES for spelling in _meanings(table))
