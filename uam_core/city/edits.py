"""Changes to a city that carry along, or take away, whatever refers to the thing changed."""

from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import count, pairwise
from typing import Any

import numpy as np
import pandas as pd

from uam_core.city import geometry
from uam_core.city.city import City
from uam_core.city.problems import InputError
from uam_core.city.tables import LIST_SEPARATOR, TABLES, Column, corridor_element, split_list

Tables = dict[str, pd.DataFrame]

_ID_PREFIXES = {"vertiports": "V", "sites": "S", "zones": "Z", "routes": "R", "flights": "F"}
_USUAL = {("vertiports", "capacity"): 8, ("vertiports", "pads"): 4, ("corridors", "capacity"): 6}
# The settings in city.toml that hold ids.
_IN_SETTINGS = {"sites": ("force_in", "force_out", "build", "start_from"), "vertiports": ("close", "hotspots")}
_WITH_ELEMENTS = [name for name, table in TABLES.items() if "element" in table.column_names]


def new_ids(table: str, taken: Collection[str]) -> Iterator[str]:
    used = set(taken)
    return (id_ for number in count(len(used) + 1) if (id_ := f"{_ID_PREFIXES[table]}{number}") not in used)


def usual(city: City, table: str, column: str) -> float:
    """What a new row starts with: the middle value of the rows that have one."""
    values = np.sort(city[table][column].dropna())
    return float(values[len(values) // 2]) if len(values) else _USUAL[table, column]


def append(city: City, table: str, rows: Any) -> City:
    return city.with_tables(**{table: pd.concat([city[table], pd.DataFrame(rows)])})


def add_place(city: City, table: str, lat: float, lon: float) -> City:
    """A new last row of vertiports, sites or zones."""
    row = {"id": next(new_ids(table, city[table]["id"])), "lat": round(lat, 5), "lon": round(lon, 5)}
    return append(city, table, [row | {column: usual(city, t, column) for t, column in _USUAL if t == table}])


def join(city: City, pairs: Collection[tuple[str, str]]) -> City:
    """Add these directed corridors, but none that is there already."""
    present, capacity = set(_corridors(city["corridors"])), usual(city, "corridors", "capacity")
    new = [(a, b) for a, b in dict.fromkeys(pairs) if a != b and (a, b) not in present]
    return append(city, "corridors", [{"from": a, "to": b, "capacity": capacity} for a, b in new])


def move(city: City, table: str, id_: str, lat: float, lon: float) -> City:
    """Flight times that were given for a vertiport's corridors change in proportion to their lengths."""
    frame = city[table]
    frame.loc[frame["id"] == id_, ["lat", "lon"]] = round(lat, 5), round(lon, 5)
    moved = city.with_tables(**{table: frame})
    if table != "vertiports":
        return moved
    before, after, corridors = geometry.corridor_km(city), geometry.corridor_km(moved), city["corridors"]
    stretched = (before > 0) & (after > 0) & (before != after)
    for column in ("min_minutes", "max_minutes"):
        scaled = corridors.loc[stretched, column] * after[stretched] / before[stretched]
        corridors.loc[stretched, column] = scaled.round(2)
    return moved.with_tables(corridors=corridors)


def remove(city: City, table: str, positions: Collection[int]) -> City:
    """Delete these rows, and all that depends on them."""
    return change_rows(city, table, {}, removed=positions)


def change_rows(
    city: City,
    table: str,
    changes: Mapping[int, Mapping[str, Any]],
    removed: Collection[int] = (),
    added: Collection[Mapping[str, Any]] = (),
) -> City:
    """Change cells by row position, delete rows and add rows. References follow a new id, and go with a row."""
    tables = {name: city[name] for name in TABLES}
    before, after = city[table], city[table].astype(object)
    for position, cells in changes.items():
        for column, value in cells.items():
            after.loc[position, column] = value
    after = City("", {table: pd.concat([after, pd.DataFrame(list(added))])})[table]
    kept = ~after.index.isin(list(removed))
    old, new = _keys(table, before), _keys(table, after)
    staying = {key for key, keep in zip(old, kept, strict=False) if keep}
    gone = set(old) - staying - {key for key, keep in zip(new, kept, strict=True) if keep}
    # An id that another row still has, as when a duplicate is being mended, keeps its references.
    unchanged = {a for a, b, keep in zip(old, new, kept, strict=False) if keep and a == b}
    renamed = {a: b for a, b, keep in zip(old, new, kept, strict=False) if keep and a and a not in unchanged}
    if "id" in before:
        _refuse_bad_ids(renamed, [key for key, keep in zip(new, kept, strict=True) if keep])
    tables[table] = after[kept]
    # A deleted row's id may go to a renamed row, but its references must not.
    gone |= (set(old) - staying) & set(renamed.values())
    settings = city.settings
    _drop_references(tables, table, gone - {""})
    _rename_references(tables, table, renamed)
    for section in settings.values():
        for name in _IN_SETTINGS.get(table, ()):
            if isinstance(section, dict) and name in section:
                section[name] = _follow(section[name], renamed, gone)
    changed = {name: frame for name, frame in tables.items() if len(frame) or name in city}
    return city.with_tables(**changed).replace(settings=settings)


def losses(before: City, after: City, table: str) -> str:
    """What else went when rows of `table` were deleted, such as `4 corridors, 2 routes`. May be empty."""
    parts = [
        f"{lost} {'row' if lost == 1 else 'rows'} of {TABLES[name].label.lower()}"
        for name, rows in before.row_counts.items()
        if name != table and (lost := rows - after.row_counts.get(name, 0)) > 0
    ]
    for name, column in _references(table):
        if column.kind == "list" and not column.required:
            common = before[name].merge(after[name], on=list(TABLES[name].key))
            if changed := int((common[f"{column.name}_x"] != common[f"{column.name}_y"]).sum()):
                parts.append(
                    f"its place among the {column.name} of {changed} {'row' if changed == 1 else 'rows'} of {name}"
                )
    return ", ".join(parts)


def _corridors(frame: pd.DataFrame) -> list[tuple[str, str]]:
    return list(zip(frame["from"].tolist(), frame["to"].tolist(), strict=True))


def _keys(table: str, frame: pd.DataFrame) -> list[Any]:
    """What other tables call each row, or nothing if none can refer to it."""
    if table == "corridors":
        return _corridors(frame)
    return frame["id"].tolist() if "id" in TABLES[table].column_names else [""] * len(frame)


def _refuse_bad_ids(renamed: Mapping[str, str], ids: list[str]) -> None:
    for old, new in renamed.items():
        if not new:
            raise InputError(f"{old!r} cannot be left without an id. Give it another, or delete its row.")
        if ids.count(new) > 1:
            raise InputError(f"{old!r} cannot become {new!r}, which another row has. Choose another id.")
        if LIST_SEPARATOR in new:
            raise InputError(f"{new!r} holds '|', which joins lists. Choose another id.")


def _references(table: str) -> Iterator[tuple[str, Column]]:
    return ((t.name, column) for t in TABLES.values() for column in t.columns if column.refers_to == table)


def _each_item(cells: pd.Series, change: Callable[[list[str]], list[str]]) -> pd.Series:
    def changed(cell: str) -> str:
        items = change(split_list(cell))
        return cell if items == split_list(cell) else LIST_SEPARATOR.join(items)

    return cells.map(changed)


def _drop_rows(tables: Tables, table: str, mask: Any) -> None:
    mask = np.asarray(mask, bool)
    lost, tables[table] = tables[table][mask], tables[table][~mask]
    _drop_references(tables, table, set(_keys(table, lost)) - set(_keys(table, tables[table])) - {""})


def _drop_references(tables: Tables, table: str, gone: set[Any]) -> None:
    if not gone:
        return
    if table in ("vertiports", "corridors"):
        elements = [corridor_element(*key) if table == "corridors" else key for key in gone]
        for name in _WITH_ELEMENTS:
            _drop_rows(tables, name, tables[name]["element"].isin(elements))
    if table == "corridors":
        broken = [not gone.isdisjoint(pairwise(split_list(cell))) for cell in tables["routes"]["stops"]]
        _drop_rows(tables, "routes", broken)
    for name, column in _references(table):
        cells = tables[name][column.name]
        if column.kind != "list":
            _drop_rows(tables, name, cells.isin(list(gone)))
        elif column.required:
            _drop_rows(tables, name, [not gone.isdisjoint(split_list(cell)) for cell in cells])
        else:
            tables[name][column.name] = _each_item(cells, lambda items: [i for i in items if i not in gone])


def _rename_references(tables: Tables, table: str, renamed: Mapping[Any, Any]) -> None:
    if not renamed:
        return
    elements = {}
    if table == "corridors":
        elements = {corridor_element(*old): corridor_element(*new) for old, new in renamed.items()}
    elif table == "vertiports":
        ends = _corridors(tables["corridors"])
        elements = {corridor_element(a, b): corridor_element(renamed.get(a, a), renamed.get(b, b)) for a, b in ends}
        elements |= renamed
    for name in _WITH_ELEMENTS:
        tables[name]["element"] = tables[name]["element"].map(lambda cell: elements.get(cell, cell))
    for name, column in _references(table):
        cells = tables[name][column.name]
        if column.kind == "list":
            tables[name][column.name] = _each_item(cells, lambda items: [renamed.get(i, i) for i in items])
        else:
            tables[name][column.name] = cells.map(renamed).fillna(cells)


def _follow(value: Any, renamed: Mapping[str, str], gone: set[str]) -> Any:
    """A setting that holds ids, as a table, a list, or `a,b` or `a=1,b=2` text."""
    if isinstance(value, dict):
        return {renamed.get(id_, id_): item for id_, item in value.items() if id_ not in gone}
    if isinstance(value, list):
        return [renamed.get(str(id_), id_) for id_ in value if str(id_) not in gone]
    if isinstance(value, str):
        items = [item.strip().partition("=") for item in value.split(",")]
        return ",".join(renamed.get(id_, id_) + sign + rest for id_, sign, rest in items if id_ not in gone)
    return value
