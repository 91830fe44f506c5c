"""`uam sweep`."""

import argparse
import time
from contextlib import closing
from functools import partial
from typing import Any

import pandas as pd
from tqdm import tqdm

from uam_core.analyses import ANALYSES, Analysis, summarise
from uam_core.city import InputError
from uam_core.city.checks import refuse
from uam_core.cli.analyse import add_settings, settings_for
from uam_core.cli.output import BAD_INPUT, DONE, NEGATIVE, add_city, open_city, out_path, print_json, write_out
from uam_core.cli.workers import add_workers, solve_all
from uam_core.io.write import csv_bytes, workbook_bytes
from uam_core.solving.grid import points
from uam_core.solving.jobs import Call, Job


def configure(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(required=True, metavar="ANALYSIS")
    for analysis in ANALYSES.values():
        command = commands.add_parser(analysis.command, help=analysis.question, allow_abbrev=False)
        add_city(command)
        command.add_argument(
            "--vary", action="append", required=True, metavar="SETTING=VALUES",
            help="such as budget=10,20,40 or budget=0:100:10; put ; between values that hold commas; repeat for a grid",
        )  # fmt: skip
        command.add_argument("--out", metavar="FILE", help="a .csv or .xlsx file, with a row a point")
        add_workers(command)
        add_settings(command, analysis.package.Settings)
        command.set_defaults(run=partial(_run, analysis))


def _row(job: Job) -> dict[str, Any]:
    if job.error is None:
        return dict(job.result)
    status = "bad_input" if isinstance(job.error, InputError) else getattr(job.error, "status", "failed")
    return {"status": status, "answer": str(job.error)}


def _run(analysis: Analysis, arguments: argparse.Namespace) -> int:
    out = out_path(arguments.out, (".csv", ".xlsx"), arguments.city) if arguments.out else None
    city, pairs = open_city(arguments.city), [word.partition("=") for word in arguments.vary]
    refuse(analysis.package.problems(city))
    base, changes = (
        settings_for(analysis, city, arguments),
        points((n.strip().replace("-", "_"), v) for n, _, v in pairs),
    )
    chosen = [base.replace(**change) for change in changes]
    rows: dict[int, dict[str, Any]] = {}
    saved = time.monotonic()

    def save() -> None:
        if out and rows:
            table = pd.DataFrame([rows[number] for number in sorted(rows)])
            write_out(out, csv_bytes(table) if out.suffix.casefold() == ".csv" else workbook_bytes({"Sweep": table}))

    calls = [Call(summarise, (analysis.inputs(city), settings)) for settings in chosen]
    try:
        with closing(solve_all(arguments, calls)) as arrivals:
            for number, job in arrivals:
                change, row = changes[number], _row(job)
                values = {name: getattr(chosen[number], name) for name in change}
                values = {
                    n: v if isinstance(v, int | float) and abs(v) < 1e300 else change[n] for n, v in values.items()
                }
                # A setting may share its name with a result, as gap and risk do.
                rows[number] = values | {f"result_{n}" if n in values else n: value for n, value in row.items()}
                if not arguments.json:
                    tqdm.write(f"{' '.join(f'{name}={word}' for name, word in change.items())}: {row['answer']}")
                if time.monotonic() - saved > 1 + len(rows) / 500:
                    save()
                    saved = time.monotonic()
    finally:
        save()
    if arguments.json:
        print_json({"varied": list(changes[0]), "points": [rows[number] for number in sorted(rows)]})
    statuses = {row.get("status") for row in rows.values()}
    return BAD_INPUT if "bad_input" in statuses else NEGATIVE if "failed" in statuses else DONE
