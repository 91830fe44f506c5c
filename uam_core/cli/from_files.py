"""`uam import`."""

import argparse
from dataclasses import replace
from pathlib import Path

from uam_core.city import City, InputError
from uam_core.city.tables import TABLES
from uam_core.cli.output import DONE, add_json, open_city, print_json, problem_dict
from uam_core.io import save_city
from uam_core.io.foreign.apply import USUAL_ZONES, apply, for_planning
from uam_core.io.foreign.choices import PLACES, Choices, guess, headers, with_columns
from uam_core.io.foreign.files import SUFFIXES, open_files
from uam_core.io.foreign.sheet import Sheet
from uam_core.io.sources import read_file
from uam_core.solving.result import counted


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", type=Path, help=", ".join(SUFFIXES))
    add("--out", help="where to save the city; without this, the import is only previewed")
    add("--into", metavar="CITY", help="start from this city, not an empty one")
    add("--name", help="the city's name")
    add("--table", choices=TABLES, metavar="TABLE", help="what the files hold, if the guess is wrong")
    add("--map", action="append", default=[], metavar="FIELD=COLUMN", help="correct the mapping; may be repeated")
    add("--crs", default="", help="the coordinate system, such as EPSG:32632")
    add("--swap", action="store_true", help="latitude and longitude are in each other's columns")
    add("--two-way", action=argparse.BooleanOptionalAction, help="whether each row stands for both directions")
    add("--one-way", dest="two_way", action="store_false", default=None, help="the same as --no-two-way")
    add("--add", action="store_true", help="add to the city's tables instead of replacing them")
    add("--zones", type=int, metavar="N", help=f"merge zones down to this many; with trips, {USUAL_ZONES} by default")
    add("--preview", action="store_true", help="save nothing, even with --out")
    add("--overwrite", action="store_true", help="replace a city that is already at --out")
    add_json(parser)
    parser.set_defaults(run=_run)


def _choose(sheet: Sheet, arguments: argparse.Namespace) -> Choices:
    wanted = {name.strip(): column.strip() for name, _, column in (pair.partition("=") for pair in arguments.map)}
    choices = guess(sheet, arguments.table or "")
    if not choices.table and wanted:
        choices = guess(sheet, max(TABLES, key=lambda table: len(set(wanted) & set(TABLES[table].column_names))))
    if not choices.table:
        return choices
    has_ends = choices.table in ("corridors", "od_pairs", "trips") and arguments.two_way is not None
    return replace(
        with_columns(sheet, choices, wanted), crs=arguments.crs, swap=arguments.swap and choices.table in PLACES,
        add=arguments.add, two_way=arguments.two_way if has_ends else choices.two_way,
    )  # fmt: skip


def _run(arguments: argparse.Namespace) -> int:
    city = open_city(arguments.into) if arguments.into else City(arguments.files[0].name.partition(".")[0])
    sheets = [(s, _choose(s, arguments)) for s in open_files((path.name, read_file(path)) for path in arguments.files)]
    fields = {name for _, choices in sheets if choices.table for name in TABLES[choices.table].column_names}
    if unknown := [pair for pair in arguments.map if "=" not in pair or pair.partition("=")[0].strip() not in fields]:
        raise InputError(f"--map {unknown[0]} is not FIELD=COLUMN. The fields are: {', '.join(sorted(fields))}.")
    read = [
        {"file": sheet.grid.file, "table": choices.table or None,
         "columns": {name: headers(sheet, choices)[position] for name, position in choices.mapping.items()}}
        for sheet, choices in sheets
    ]  # fmt: skip
    if not arguments.json:
        for (sheet, choices), entry in zip(sheets, read, strict=True):
            print(f"{entry['file']} → {entry['table'] or 'no table'}")
            print(*(f"  {name} ← {headers(sheet, choices)[at]}" for name, at in choices.mapping.items()), sep="\n")
    imported = for_planning(apply(city.replace(name=arguments.name or city.name), sheets), arguments.zones)
    out = None if arguments.preview else arguments.out
    if out:
        save_city(imported.city, out, overwrite=arguments.overwrite)
    if arguments.json:
        notes = [problem_dict(note) for note in imported.notes]
        print_json({"out": out, "tables": imported.city.row_counts, "read": read, "notes": notes})
        return DONE
    for table in imported.tables:
        frame = imported.city[table].replace("", None).dropna(axis=1, how="all")
        print(f"\n{table}: {counted(len(frame), 'row')}\n{frame.head(3).iloc[:, :8].to_string(index=False)}")
    print("", *(f"Note: {note}" for note in imported.notes), sep="\n")
    how = "Give --out without --preview" if arguments.preview else "Add --out"
    print(f"Saved as {out}." if out else f"This was a preview. {how} to save the city.")
    return DONE
