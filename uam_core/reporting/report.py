"""All five answers as one HTML file that opens offline and prints, and as one workbook."""

import base64
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from plotly.offline import get_plotlyjs

from uam_core.analyses import ANALYSES
from uam_core.city import City, InputError
from uam_core.city.tables import TABLES
from uam_core.io.write import workbook_bytes
from uam_core.reporting.differences import setting_words
from uam_core.reporting.notes import NOTES
from uam_core.solving.result import Answer
from uam_core.viz import maps
from uam_core.viz.views import VIEWS

TIME_LIMIT = 30
"""Seconds for each solve, unless another limit is asked for."""
_MOST_ROWS = 15
_CHART_WIDTH = 700

Outcomes = Mapping[str, Answer | Exception]
"""By analysis, its answer or why there is none."""


def reason(error: Exception) -> str:
    return str(error.problems[0] if isinstance(error, InputError) else error)


def _settings(answer: Answer) -> list[tuple[str, str]]:
    fields = type(answer.settings).model_fields
    return [(str(fields[name].title), word) for name, word in setting_words(answer.settings).items()]


def workbook(city: City, outcomes: Outcomes) -> bytes:
    """A summary, the figures and settings, then every table of every answer."""
    summary, figures, settings, tables = [], [], [], dict[str, pd.DataFrame]()
    for name, outcome in outcomes.items():
        title = ANALYSES[name].title
        if isinstance(outcome, Exception):
            summary.append((city.name, title, "No answer.", reason(outcome), None))
            continue
        summary.append((city.name, title, outcome.headline(), outcome.proof(), getattr(outcome, "gap", None)))
        figures += [(title, figure.label, figure.value, figure.help) for figure in outcome.figures()]
        settings += [(title, *row) for row in _settings(outcome)]
        tables |= {f"{name.capitalize()} - {label}": frame for label, frame in outcome.tables().items()}
    return workbook_bytes({
        "Summary": pd.DataFrame(summary, columns=["City", "Analysis", "Answer", "How sure", "Gap"]),
        "Figures": pd.DataFrame(figures, columns=["Analysis", "Figure", "Value", "Note"]),
        "Settings": pd.DataFrame(settings, columns=["Analysis", "Setting", "Value"]),
        **tables,
    })  # fmt: skip


def _cell(value: Any) -> tuple[str, bool]:
    """Its text, and whether it is a number."""
    if isinstance(value, str):
        return value, False
    return "" if pd.isna(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}", True


def _section(city: City, name: str, outcome: Answer | Exception) -> dict[str, Any]:
    section = {"analysis": ANALYSES[name], "notes": NOTES[name], "scripts": []}
    if isinstance(outcome, Exception):
        return section | {"trouble": reason(outcome)}
    scripts, map_ = maps.to_parts(VIEWS[name].map(city, outcome))
    title, table = next(iter(outcome.tables().items()))
    charts = [chart for chart in VIEWS[name].charts(city, outcome) if len(chart.data[0].x)]
    return section | {
        "answer": outcome,
        "scripts": scripts,
        "map": map_,
        "charts": [chart.update_layout(width=_CHART_WIDTH, title_font_size=15).to_json() for chart in charts],
        "table": {
            "title": title,
            "columns": [(column, pd.api.types.is_numeric_dtype(table[column])) for column in table],
            "rows": [list(map(_cell, row)) for row in table.head(_MOST_ROWS).itertuples(index=False)],
            "more": max(0, len(table) - _MOST_ROWS),
        },
        "settings": [row for row in _settings(outcome) if row[1] != "not set"],
    }


def page(city: City, outcomes: Outcomes) -> bytes:
    """The report, with the workbook inside it as a download."""
    sections = [_section(city, name, outcome) for name, outcome in outcomes.items()]
    template = jinja2.Template(Path(__file__).with_name("report.html").read_text("utf-8"), autoescape=True)
    return template.render(
        city=city,
        today=date.today(),
        sections=sections,
        scripts=dict.fromkeys(script for section in sections for script in section["scripts"]),
        plotly=get_plotlyjs(),
        workbook=base64.b64encode(workbook(city, outcomes)).decode(),
        rows={TABLES[name].label: f"{count:,}" for name, count in city.row_counts.items()},
    ).encode()
