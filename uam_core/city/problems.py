"""What is wrong with an input, where it is, and how to fix it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

MOST_SHOWN = 20


@dataclass(frozen=True)
class Origin:
    """Where a table was read from, so that a message can name the file and the row as the user sees them."""

    file: str
    rows: Sequence[int]


@dataclass(frozen=True)
class Problem:
    message: str
    """What is wrong, and the fix."""
    table: str = ""
    file: str = ""
    row: int | None = None
    """The row's number in `file`; in a table that came from no file, its position from 1."""
    column: str = ""
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        row = f"row {self.row}" if self.row is not None else ""
        column = f"column {self.column}" if self.column else ""
        where = ", ".join(part for part in (self.file or self.table, row, column) if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """Bad input. Holds every problem found, not just the first."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = [problems] if isinstance(problems, Problem) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_SHOWN]]
        if len(self.problems) > MOST_SHOWN:
            lines.append(f"… and {len(self.problems) - MOST_SHOWN} more.")
        return "\n".join(lines)


def errors(problems: Iterable[Problem]) -> list[Problem]:
    return [problem for problem in problems if problem.severity == "error"]
