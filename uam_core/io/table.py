"""One of the city's tables, from a grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from uam_core.city import InputError, Problem
from uam_core.city.checks import MOST_OF_A_KIND
from uam_core.city.problems import Origin
from uam_core.city.tables import LIST_SEPARATOR, Table
from uam_core.io import days, units
from uam_core.io.body import cells_at, find_rows, own_columns
from uam_core.io.cells import decimal_marks, to_numbers
from uam_core.io.escapes import restore
from uam_core.io.grid import Grid, Uncalculated, quoted
from uam_core.io.header import find_header, guess_mapping, key, split_unit


@dataclass(frozen=True)
class ReadTable:
    columns: dict[str, Any]
    """What `City` takes as a table."""
    origin: Origin
    problems: list[Problem]


def read_table(grid: Grid, table: Table) -> ReadTable:
    """Find the header, guess the columns and type the cells. Raises if there is no header."""
    first = next((index for index, row in enumerate(grid.rows) if any(row)), None)
    if first is None:
        message = f"This is empty, so the city has no {table.name}."
        return ReadTable({}, Origin(grid.file, []), [grid.problem(message, severity="warning")])
    header = find_header(grid, table)
    if header is None:
        message = f"No row names the columns. Add a header above the data: {', '.join(table.column_names)}."
        raise InputError(replace(grid.problem(message, first), table=table.name))
    mapping, problems = guess_mapping(grid, header, table)
    return build_table(grid, table, header, mapping, problems)


def build_table(
    grid: Grid, table: Table, header: int, mapping: Mapping[str, int], found: Sequence[Problem] = ()
) -> ReadTable:
    """The table below row `header`, given each column's position. `found` are the problems so far."""
    indices, problems = find_rows(grid, header)
    problems = [*found, *problems]
    if "id" in table.column_names and "id" not in mapping and has_unheaded_ids(grid, header, indices):
        mapping = {**mapping, "id": 0}
        problems.append(grid.problem("This column has no header. It was read as id.", header, "A", "warning"))
    own, skipped = own_columns(grid, header, indices, set(mapping.values()), table.column_names)
    cells = {name: cells_at(grid, indices, position) for name, position in {**mapping, **own}.items()}
    ragged = {(problem.row, problem.column) for problem in problems}
    problems += [problem for problem in skipped if (problem.row, problem.column) not in ragged]
    problems += _uncalculated(grid, indices, cells)

    numeric = {column.name: column for column in table.columns if column.numeric and column.name in mapping}
    points = decimal_marks(((column, cells[name]) for name, column in numeric.items()), grid.delimiter)
    columns: dict[str, Any] = {}
    for name, texts in cells.items():
        if name not in numeric:
            columns[name] = restore(texts, guarded=bool(grid.delimiter))
            continue
        unit = split_unit(cells_at(grid, [header], mapping[name])[0])[1]
        if conflict := units.conflict(unit, numeric[name]):
            problems.append(grid.problem(conflict, header, name))
        columns[name], faults = to_numbers(texts, numeric[name], points[name], unit)
        problems += [grid.problem(text, indices[at], name) for at, text in islice(faults.items(), MOST_OF_A_KIND)]
        if numeric[name].kind == "clock" and not faults:
            dates = next((cells[other] for other in own if key(other) in days.DATE_HEADERS), [])
            try:
                columns[name], doubt = days.add_days(columns[name], texts, dates)
                problems += [grid.problem(doubt, None, name, "warning")] if doubt else []
            except ValueError as error:
                problems.append(grid.problem(error.args[0], indices[error.args[1]], name))

    for column in table.columns:
        if column.required and column.name not in mapping and indices:
            if column.name == "id":
                columns["id"], how = _new_ids(columns.get("name", []), len(indices))
                problems.append(grid.problem(f"There is no id column, so {how}.", header, severity="warning"))
            else:
                headers = ", ".join(map(quoted, islice(filter(None, grid.rows[header]), 12)))
                message = f"This column is missing. Add it, or rename one of {headers}."
                problems.append(grid.problem(message, None, column.name))
    origin = Origin(grid.file, [index + 1 for index in indices])
    return ReadTable(columns, origin, [replace(problem, table=table.name) for problem in problems])


def has_unheaded_ids(grid: Grid, header: int, indices: Sequence[int]) -> bool:
    """As a data frame's index is saved."""
    return not grid.rows[header][0] and _are_ids(cells_at(grid, indices, 0))


def _are_ids(cells: Sequence[str]) -> bool:
    return bool(cells) and all(cells) and len(set(cells)) == len(cells) and LIST_SEPARATOR not in "".join(cells)


def _new_ids(names: list[str], count: int) -> tuple[list[str], str]:
    if _are_ids(names):
        return names, "the names serve as ids"
    return [str(number + 1) for number in range(count)], "the rows were numbered from 1"


def _uncalculated(grid: Grid, indices: Sequence[int], cells: dict[str, list[str]]) -> list[Problem]:
    """Report each formula without a result, and empty its cell."""
    problems = []
    for name, texts in () if grid.delimiter else cells.items():
        for position, cell in enumerate(texts):
            if isinstance(cell, Uncalculated):
                texts[position] = ""
                message = (
                    f"The formula {quoted(cell)} has no saved result. "
                    "Open the workbook in a spreadsheet program and save it, or type the value."
                )
                problems.append(grid.problem(message, indices[position], name))
    return problems[:MOST_OF_A_KIND]
