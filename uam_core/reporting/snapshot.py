"""A result as plain data, which can be kept and set beside another in any later release."""

from dataclasses import dataclass, replace
from typing import Any, Self

from uam_core.city import City
from uam_core.reporting.differences import setting_words
from uam_core.solving.fields import as_word
from uam_core.solving.result import Answer, Figure
from uam_core.solving.settings import BaseSettings
from uam_core.viz import maps
from uam_core.viz.change import Mark
from uam_core.viz.views import VIEWS


@dataclass(frozen=True)
class Snapshot:
    headline: str
    proof: str
    figures: list[Figure]
    settings: dict[str, str]
    """As a reader sees them."""
    link: dict[str, str]
    """The settings that are not the city's own, as an address gives them."""
    drawn: dict[str, Any]
    marks: list[Mark]

    @classmethod
    def of(cls, city: City, settings: BaseSettings, answer: Answer, link: dict[str, object]) -> Self:
        view, words = VIEWS[settings.section], {key: as_word(value) for key, value in link.items()}
        drawn, marks = maps.drawn_on(view.map(city, answer)), view.marks(city, answer)
        return cls(answer.headline(), answer.proof(), answer.figures(), setting_words(settings), words, drawn, marks)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        """The inverse of `vars`, after a trip through JSON."""
        figures, marks = [Figure(*row) for row in data["figures"]], [Mark(*row) for row in data["marks"]]
        return replace(cls(**data), figures=figures, marks=marks)

    def change_from(self, earlier: "Snapshot", its_name: str, name: str) -> str:
        """The first figure that differs, in a sentence."""
        before = {figure.label: figure for figure in earlier.figures}
        for now in self.figures:
            if (was := before.get(now.label)) and now.change_from(was):
                return f"{now.label}: {was.text} in “{its_name}”, {now.text} in “{name}”."
        return f"“{its_name}” and “{name}” have the same figures."
