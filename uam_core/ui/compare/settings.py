"""One analysis over a range of any setting, or a grid of two."""

from typing import Any, ClassVar, Literal

import pandas as pd
import streamlit as st
from pydantic import Field

from uam_core.analyses import ANALYSES
from uam_core.city import City, InputError
from uam_core.solving.grid import points, usual_values
from uam_core.solving.settings import BaseSettings
from uam_core.ui import show, sweeps
from uam_core.ui.controls import Controls
from uam_core.ui.text import headline, list_problems
from uam_core.viz import charts

MOST_POINTS = 200
_HOW = "Such as 10, 20, 40, or from:to:step such as 0:100:10."
_FIRST = {
    "planning": "fare_per_km",
    "backup": "budget",
    "schedule": "spare_pads",
    "routing": "alpha",
    "allocation": "max_delay",
}


class Choices(BaseSettings):
    section: ClassVar[str] = "sweep"

    of: Literal["planning", "backup", "schedule", "routing", "allocation"] = Field(default="backup", title="Analysis")
    vary: str = Field(default="", title="Vary", description="The other settings are as on the analysis's own page.")
    values: str = Field(default="", title="Its values", description=_HOW)
    also: str = Field(default="", title="Also vary", description="Each of its values gets a line.")
    also_values: str = Field(default="", title="Its values", description=_HOW)
    seconds: float = Field(default=5, gt=0, le=3600, title="Seconds for each point")


def _ask(city: City) -> tuple[BaseSettings, list[tuple[str, str]]]:
    controls = Controls(Choices, city)
    controls.choice(
        "of",
        {name: a.title for name, a in ANALYSES.items()},
        clears=("vary", "values", "also", "also_values"),
    )
    name = controls.settings.of
    settings = Controls(ANALYSES[name].package.Settings, city).settings
    titles = {key: str(field.title) for key, field in type(settings).model_fields.items()}
    varied: list[tuple[str, str]] = []
    for role, words, empty in (("vary", "values", _FIRST[name]), ("also", "also_values", "")):
        others = {key: title for key, title in titles.items() if key != empty and key not in dict(varied)}
        if getattr(controls.settings, role) not in ("", *others):
            controls.set(**{role: "", words: ""})
        controls.choice(role, {"": titles.get(empty, "Nothing else"), **others}, clears=(words,))
        if key := getattr(controls.settings, role) or empty:
            controls.text(words, placeholder=(usual := usual_values(settings, key)))
            varied.append((key, getattr(controls.settings, words) or usual))
    controls.number("seconds")
    return settings.within(controls.settings.seconds), varied


def view(city: City) -> None:
    with st.sidebar:
        settings, varied = _ask(city)
    name = settings.section
    show.require(ANALYSES[name].package.problems(city), name, {})
    titles = [str(type(settings).model_fields[key].title) for key, _ in varied]
    try:
        changes = points(varied, MOST_POINTS)
        chosen = [settings.replace(**change) for change in changes]
    except InputError as error:
        headline(ANALYSES[name].question)
        return list_problems(error.problems, "Give other values in the sidebar.", "warning")

    def draw(answers: list[Any]) -> None:
        solved = [number for number, answer in enumerate(answers) if answer]
        if not solved:
            return headline(ANALYSES[name].question)
        table = pd.DataFrame([{figure.label: figure.value for figure in answers[n].figures()} for n in solved])
        top = st.container()
        which = st.selectbox(
            "Show", range(table.shape[1]), format_func=list(table).__getitem__, key=f"show:{name}", width=320
        )
        shown = sorted((answers[number].figures()[which] for number in solved), key=lambda figure: figure.value)
        label, over = shown[0].label, " and ".join(titles).lower()
        span = (
            f"from {shown[0].text} to {shown[-1].text}"
            if shown[0].text != shown[-1].text
            else f"always {shown[0].text}"
        )
        with top:
            headline(f"{label}: {span}, with {over} varied.")
        axes = [f"{title} (setting)" if title in table else title for title in titles]
        for place, (axis, (key, _)) in enumerate(zip(axes, varied, strict=True)):
            values = [getattr(chosen[number], key) for number in solved]
            is_amount = all(type(value) in (int, float) and abs(value) < 1e300 for value in values)
            table.insert(place, axis, values if is_amount else [changes[number][key] for number in solved])
        show.chart(charts.sweep_chart(table, axes[0], label, *axes[1:]))
        return show.tables(city, {"Every point": table.assign(Proof=[answers[n].proof() for n in solved])}, "sweep")

    sweeps.sweep(city, settings, changes, draw)
    return show.about(city)
