"""The immutable City."""

import copy
import hashlib
import json
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from uam_core.city.problems import InputError, Origin, Problem
from uam_core.city.tables import TABLES


class City:
    """A name, tables and default settings. Nothing changes a city: `replace` and `with_tables` make new ones.

    `city["corridors"]` is a DataFrame with every column of the format, then any columns of the user's own,
    kept as text. Empty is `""` in text and NaN in numbers. An absent table has no rows. A city may hold
    mistakes, as it must while it is edited: `check` lists them, and an analysis refuses those it would read.
    """

    name: str
    about: str
    credit: str
    """The attribution that maps of this city carry."""
    basemap: str
    """GeoJSON text of the offline base map, or empty."""

    def __init__(
        self,
        name: str,
        tables: Mapping[str, Any] | None = None,
        settings: Mapping[str, Any] | None = None,
        *,
        about: str = "",
        credit: str = "",
        basemap: str = "",
        origins: Mapping[str, Origin] | None = None,
    ) -> None:
        frames = {
            table: data.frame if isinstance(data, _Normal) else _normalise(table, data)
            for table, data in (tables or {}).items()
        }
        self._tables: dict[str, pd.DataFrame]
        self._settings: dict[str, Any]
        self._origins: dict[str, Origin]
        self.__dict__.update(
            name=name,
            about=about,
            credit=credit,
            basemap=basemap,
            _tables={table: frames[table] for table in TABLES if table in frames and len(frames[table])},
            _settings=_plain(settings or {}),
            _origins=dict(origins or {}),
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A City cannot be changed. Use replace() or with_tables() to make a new one.")

    def __getitem__(self, table: str) -> pd.DataFrame:
        # pandas copies on write, so whatever a caller does to this view leaves ours alone.
        return (self._tables[table] if table in self._tables else _empty(table)).copy(deep=False)

    def __contains__(self, table: str) -> bool:
        return table in self._tables

    def __eq__(self, other: object) -> bool:
        return isinstance(other, City) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"City({self.name!r}, {self.row_counts})"

    @property
    def row_counts(self) -> dict[str, int]:
        """The tables that have rows, in the format's order."""
        return {table: len(frame) for table, frame in self._tables.items()}

    @property
    def settings(self) -> dict[str, Any]:
        """The rest of `city.toml`: a section of defaults for each analysis."""
        return copy.deepcopy(self._settings)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for cities with equal contents, wherever they were read from."""
        head = [self.name, self.about, self.credit, self.basemap, self._settings]
        digest = hashlib.sha256(json.dumps(head, sort_keys=True, default=str).encode())
        for table, frame in self._tables.items():
            digest.update(json.dumps([table, list(frame.columns)]).encode())
            digest.update(pd.util.hash_pandas_object(frame, index=False, categorize=False).to_numpy().data)
        return digest.hexdigest()

    def replace(self, **changes: Any) -> "City":
        """A copy with other values for any of the constructor's arguments."""
        same = {"name": self.name, "about": self.about, "credit": self.credit, "basemap": self.basemap}
        origins = {} if "tables" in changes else self._origins
        return City(**{**same, "tables": self._as_is(), "settings": self._settings, "origins": origins, **changes})

    def _as_is(self) -> dict[str, "_Normal"]:
        return {table: _Normal(frame) for table, frame in self._tables.items()}

    def with_tables(self, **tables: Any) -> "City":
        """A copy with these tables replaced. `None` removes one."""
        origins = {table: origin for table, origin in self._origins.items() if table not in tables}
        return self.replace(tables={**self._as_is(), **tables}, origins=origins)

    def with_settings(self, section: str, **values: Any) -> "City":
        """A copy with these defaults for one analysis."""
        return self.replace(settings={**self._settings, section: {**self._settings.get(section, {}), **values}})

    def with_source(self, table: str, source: str) -> "City":
        """A copy whose `about` has one line that says where this table came from, or none if `source` is empty."""
        lead = f"Source of {table.replace('_', ' ')}: "
        lines = [line for line in self.about.split("\n") if not line.startswith(lead)]
        return self.replace(about="\n".join([*lines, *([lead + source] if source else [])]).strip("\n"))

    def names(self, table: str) -> dict[str, str]:
        """What to call each vertiport, site or zone: its name, or its id if it has none."""
        frame = self[table]
        return {id_: name or id_ for id_, name in zip(frame["id"].tolist(), frame["name"].tolist(), strict=True)}

    def problem(
        self,
        message: str,
        table: str,
        position: int | None = None,
        column: str = "",
        severity: Literal["error", "warning"] = "error",
    ) -> Problem:
        """A problem at a position (from 0) in a table, located in the file that the table came from."""
        origin = self._origins.get(table)
        row = None if position is None else int(origin.rows[position] if origin else position + 1)
        return Problem(message, table, origin.file if origin else "", row, column, severity)


class _Normal(NamedTuple):
    """A table that a city already holds, and that a copy can share."""

    frame: pd.DataFrame


def _plain(value: Any) -> Any:
    """A copy of settings in the types that `city.toml` has. It has no `None`: such a setting is unset."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else copy.deepcopy(value)


@cache
def _empty(table: str) -> pd.DataFrame:
    return _normalise(table, None)


def _normalise(table: str, data: Any) -> pd.DataFrame:
    """`data` with the format's columns first and in their types."""
    if table not in TABLES:
        raise InputError(f"There is no table called {table!r}. The tables are: {', '.join(TABLES)}.")
    frame = pd.DataFrame(data)
    given = {str(name) or "unnamed": values for name, values in frame.items()}
    known = TABLES[table].column_names
    numeric = {column.name for column in TABLES[table].columns if column.numeric}
    columns = {}
    # Arrays, not Series: a city has some sixty columns, and is rebuilt at every edit.
    for name in known + [name for name in given if name not in known]:
        if name not in numeric:
            cells = given[name].astype("str").array if name in given else [""] * len(frame)
            texts = pa.array(cells, pa.large_string())
            columns[name] = pd.array(pc.utf8_trim_whitespace(texts.fill_null("")), dtype="str")
            continue
        try:
            numbers = given[name].astype("float64").to_numpy() if name in given else np.full(len(frame), np.nan)
        except (TypeError, ValueError):
            raise InputError(Problem("This column must hold numbers.", table, column=name)) from None
        # One zero and one NaN: their other bit patterns would change the fingerprint.
        columns[name] = np.where(np.isnan(numbers), np.nan, np.where(numbers == 0, 0.0, numbers))
    return pd.DataFrame(columns, copy=False)
