"""One command for each analysis, with a flag for each of its settings."""

import argparse
from functools import partial

from uam_core.analyses import Analysis
from uam_core.city import City
from uam_core.cli.output import DONE, NEGATIVE, add_city, open_city, print_json
from uam_core.solving import NoPlan
from uam_core.solving.clock import Clock
from uam_core.solving.fields import as_word
from uam_core.solving.result import Answer
from uam_core.solving.settings import BaseSettings

_MOST_ROWS = 40


def configure(analysis: Analysis, parser: argparse.ArgumentParser) -> None:
    add_city(parser)
    add_settings(parser, analysis.package.Settings)
    parser.set_defaults(run=partial(_run, analysis))


def add_settings(parser: argparse.ArgumentParser, settings: type[BaseSettings]) -> None:
    group = parser.add_argument_group("settings", f"These override [{settings.section}] in city.toml.")
    for name, field in settings.model_fields.items():
        flag, default = "--" + name.replace("_", "-"), as_word(field.default)
        text = f"{field.description}{f' Default: {default}.' if default else ''}".replace("%", "%%")
        if field.annotation is bool:
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        else:
            group.add_argument(flag, metavar="X", help=text)


def settings_for(analysis: Analysis, city: City, arguments: argparse.Namespace) -> BaseSettings:
    """The city's own settings, with the flags over them."""
    kind: type[BaseSettings] = analysis.package.Settings
    flags = {name: value for name in kind.model_fields if (value := getattr(arguments, name)) is not None}
    return kind.for_city(city).replace(**flags)


def _run(analysis: Analysis, arguments: argparse.Namespace) -> int:
    package, city = analysis.package, open_city(arguments.city)
    settings = settings_for(analysis, city, arguments)
    clock = Clock()
    try:
        answer = package.solve(city, settings)
    except NoPlan as refusal:
        if arguments.json:
            nothing = dict.fromkeys(("objective", "bound", "gap"))
            print_json({"status": refusal.status, "reason": refusal.reason, **nothing, "seconds": clock.elapsed})
        else:
            print(f"{city.name}: no answer. {refusal.reason}")
        return NEGATIVE
    if arguments.json:
        print_json(answer.to_dict())
    else:
        print(f"{city.name}: {_summary(answer)}")
    return NEGATIVE if answer.negative else DONE


def _summary(answer: Answer) -> str:
    figures = answer.figures()
    width = max(len(figure.label) for figure in figures)
    lines = [answer.headline(), answer.proof(), "", *(f"  {f.label:<{width}}  {f.text}" for f in figures)]
    title, table = next(iter(answer.tables().items()))
    if len(table):
        shown = table.head(_MOST_ROWS).to_string(index=False, na_rep="", float_format="{:,.6g}".format)
        lines += ["", title, shown]
        if len(table) > _MOST_ROWS:
            lines.append(f"… and {len(table) - _MOST_ROWS:,} more. --json prints them all.")
    return "\n".join(lines)
