"""`uam report`."""

import argparse
from contextlib import closing
from typing import Any

from uam_core.analyses import ANALYSES
from uam_core.city import InputError, Problem
from uam_core.city.checks import refuse
from uam_core.cli.output import DONE, NEGATIVE, add_city, open_city, out_path, print_json, write_out
from uam_core.cli.workers import add_workers, solve_all
from uam_core.reporting import report
from uam_core.solving.jobs import WorkerFailure


def configure(parser: argparse.ArgumentParser) -> None:
    add_city(parser)
    parser.add_argument("--out", default="report.html", metavar="FILE", help="default: report.html")
    parser.add_argument("--workbook", metavar="FILE", help="also write the tables to this .xlsx file")
    parser.add_argument(
        "--time-limit", metavar="SECONDS",
        help=f"for each solve; default: the city's own, but at most {report.TIME_LIMIT}",
    )  # fmt: skip
    add_workers(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    paths = [out_path(arguments.out, (".html", ".htm", ".xlsx"), arguments.city)]
    paths += [out_path(arguments.workbook, (".xlsx",), arguments.city)] if arguments.workbook else []
    city, outcomes, calls = open_city(arguments.city), dict[str, Any](), {}
    for name, analysis in ANALYSES.items():
        settings = analysis.package.Settings.for_city(city).within(report.TIME_LIMIT)
        if arguments.time_limit is not None and hasattr(settings, "time_limit"):
            settings = settings.replace(time_limit=arguments.time_limit)
        try:
            refuse(analysis.package.problems(city))
            calls[name] = analysis.call(city, settings)
        except InputError as error:
            outcomes[name] = error
    if not calls:
        raise InputError(
            [Problem("No analysis is ready to report on."), *(error.problems[0] for error in outcomes.values())]
        )
    with closing(solve_all(arguments, list(calls.values()))) as arrivals:
        outcomes |= {list(calls)[number]: job.error or job.result for number, job in arrivals}
    outcomes = {name: outcomes[name] for name in ANALYSES}
    for path in paths:
        write_out(path, (report.workbook if path.suffix.casefold() == ".xlsx" else report.page)(city, outcomes))

    answers = {name: outcome for name, outcome in outcomes.items() if not isinstance(outcome, Exception)}
    reasons = {name: report.reason(outcome) for name, outcome in outcomes.items() if name not in answers}
    if arguments.json:
        results = {name: answer.to_dict() for name, answer in answers.items()}
        print_json({"files": list(map(str, paths)), "results": results, "unanswered": reasons})
    else:
        for name, outcome in outcomes.items():
            text = f"No answer. {reasons[name]}" if name in reasons else f"{outcome.headline()} {outcome.proof()}"
            print(f"{ANALYSES[name].title}: {text}")
        print(f"Wrote {' and '.join(map(str, paths))}.")
    return NEGATIVE if any(isinstance(outcome, WorkerFailure) for outcome in outcomes.values()) else DONE
