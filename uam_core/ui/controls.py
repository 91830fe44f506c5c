"""Controls for an analysis's settings. Labels and help come from the settings' own definitions."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

import streamlit as st

from uam_core.city import City, InputError
from uam_core.solving.fields import as_word
from uam_core.solving.settings import BaseSettings
from uam_core.ui import session
from uam_core.ui.frame import write_url
from uam_core.ui.text import list_problems, plain
from uam_core.ui.ticks import by_visitor

S = TypeVar("S", bound=BaseSettings)


class Controls(Generic[S]):
    """`settings` holds the city's defaults with the visitor's changes, which outlive the page and the tab."""

    def __init__(self, kind: type[S], city: City) -> None:
        self._kind, self._prefix = kind, f"{kind.section}."
        self._hidden = False
        try:
            defaults = kind.for_city(city)
        except InputError as error:
            list_problems(error.problems, "This city's own settings are ignored.", "warning")
            defaults = kind()
        # With every field given, equal settings are equal jobs however they came about.
        self._defaults = kind(**dict(defaults))
        self.settings = self._with_overrides()

    def _with_overrides(self) -> S:
        stored = session.overrides()
        own = {key.removeprefix(self._prefix): value for key, value in session.overrides_of(self._kind.section).items()}
        try:
            return self._defaults.replace(**own)
        except InputError:
            settings = self._defaults
        for name, value in own.items():
            try:
                settings = settings.replace(**{name: value})
            except InputError as error:
                st.warning(plain(f"A setting in the link is ignored. {error}"))
                del stored[self._prefix + name]
        write_url()
        return settings

    def set(self, **values: Any) -> None:
        """Change settings. Values that they refuse are reported and left out."""
        try:
            self.settings = self.settings.replace(**values)
        except InputError as error:
            return session.notify(str(error), "error")
        for name in values:
            session.overrides()[self._prefix + name] = value = getattr(self.settings, name)
            if value == getattr(self._defaults, name):
                del session.overrides()[self._prefix + name]
        return None

    def _widget(
        self,
        widget: Callable[..., Any],
        name: str,
        shown: Any,
        read: Callable[[Any], Any] = lambda v: v,
        clears: Iterable[str] = (),
        **how: Any,
    ) -> None:
        """A change puts the settings in `clears` back to their defaults."""
        if self._hidden:
            return
        field, key = self._kind.model_fields[name], f"{session.view_id()}:{self._prefix}{name}"
        if widget in (st.selectbox, st.multiselect):  # The browser holds a choice by its label, which may have gone.
            key += f":{hash(tuple(map(how['format_func'], how['options'])))}"
        if key not in st.session_state or st.session_state[key] != shown:
            st.session_state[key] = shown
        how = {"label": field.title, "help": field.description, **how}
        cleared = {other: getattr(self._defaults, other) for other in clears}
        widget(
            key=key,
            on_change=by_visitor(lambda: self.set(**cleared, **{name: read(st.session_state[key])}), {key: shown}),
            **how,
        )

    def slider(self, name: str, low: float, high: float, step: float, *, empty: float = 0, **how: Any) -> None:
        """`empty` is shown for a setting that is None. The range widens to hold the present value."""
        value = getattr(self.settings, name)
        number: Callable[[float], Any] = int if self._kind.model_fields[name].annotation in (int, int | None) else float
        value = number(empty if value is None else value)
        limits = {"min_value": number(min(low, value)), "max_value": number(max(high, value, low + step))}
        self._widget(st.slider, name, value, step=number(step), **limits, **{"format": "%g", **how})

    def steps(self, name: str, values: Iterable[float], text: Callable[[float], str]) -> None:
        """A slider over uneven steps, and the present value."""
        value = getattr(self.settings, name)
        self._widget(st.select_slider, name, value, options=sorted({*map(float, values), value}), format_func=text)

    def number(self, name: str, step: float | None = None, **how: Any) -> None:
        whole = self._kind.model_fields[name].annotation in (int, int | None)
        step = int(step or 1) if whole else float(step or 1)
        form = "%d" if whole else "%.10g"
        how |= {"value": None} if self._kind.model_fields[name].default is None else {}
        self._widget(st.number_input, name, getattr(self.settings, name), step=step, format=form, **how)

    def toggle(self, name: str, **how: Any) -> None:
        self._widget(st.toggle, name, getattr(self.settings, name), **how)

    def text(self, name: str, **how: Any) -> None:
        self._widget(st.text_input, name, as_word(getattr(self.settings, name)), **how)

    def choice(self, name: str, labels: Mapping[Any, str], **how: Any) -> None:
        value = getattr(self.settings, name)
        labels = {**labels, **({} if value in labels else {value: as_word(value)})}
        # By position, since Streamlit takes None to mean that nothing is chosen.
        values, texts = list(labels), list(labels.values())
        self._widget(
            st.selectbox, name, values.index(value), values.__getitem__, options=range(len(values)),
            format_func=texts.__getitem__, **how,
        )  # fmt: skip

    def some_of(self, name: str, labels: Mapping[str, str], **how: Any) -> None:
        """Ids that the city no longer has are dropped from the setting."""
        chosen = [id_ for id_ in getattr(self.settings, name) if id_ in labels]
        if len(chosen) < len(getattr(self.settings, name)):
            self.set(**{name: chosen})
        self._widget(
            st.multiselect, name, chosen, options=list(labels), format_func=lambda id_: with_id(labels, id_),
            **{"placeholder": "None", **how},
        )  # fmt: skip

    def judging(self, start: Callable[[], Mapping[str, float]]) -> bool:
        """A switch between optimising and judging the visitor's own `build`, which begins as `start()`.

        That is asked at the click, since the switch is drawn before the answer is known.
        """
        build = getattr(self.settings, "build", None)
        self._widget(
            st.toggle, "build", build is not None, lambda on: dict(start()) if on else None,
            label="Judge my own design",
            help="Pick the sites and sizes yourself, starting from those on the map.",
        )  # fmt: skip
        return build is not None

    def design(self, offered: Mapping[Any, list[str]], names: Mapping[str, str], label: str) -> None:
        """Edits `build`, with a list of sites for each size. Choosing a site at one size takes it off the others."""
        build = getattr(self.settings, "build", {})
        kept = {site: size for site, size in build.items() if site in offered.get(size, ())}
        if kept != build:
            self.set(build=kept)

        def change(size: float, key: str) -> None:
            others = {site: other for site, other in kept.items() if other != size}
            self.set(build=others | dict.fromkeys(st.session_state[key], size))

        for size, options in offered.items():
            key = f"{self._prefix}build:{size}"
            st.session_state[key] = [site for site in kept if kept[site] == size]
            st.multiselect(
                label.format(size), options, format_func=lambda id_: with_id(names, id_), key=key,
                on_change=by_visitor(change), args=(size, key), placeholder="None",
            )  # fmt: skip

    @contextmanager
    def advanced(self) -> Iterator[None]:
        """Ends with what every optimiser has, and a reset. Nothing is drawn while it is shut: controls are slow."""
        with (box := st.expander("Advanced", key=f"{self._prefix}advanced", on_change="rerun")):
            self._hidden = not box.open
            yield
            for name, step in (("gap", 0.005), ("time_limit", 10)):
                if name in self._kind.model_fields:
                    self.number(name, step)
            if "solver" in self._kind.model_fields:
                self.text("solver")
            self._hidden = False
            st.button("Reset all settings", on_click=lambda: self.set(**dict(self._defaults)))


def with_id(names: Mapping[str, str], id_: str) -> str:
    """A label for a list of choices. Names need not be unique, so it carries the id."""
    return id_ if names[id_] == id_ else f"{names[id_]} ({id_})"


def round_step(span: float, steps: int) -> float:
    """1, 2 or 5 times a power of ten, such that about `steps` of them cover `span`."""
    candidates = (digit * 10.0**power for power in range(-12, 16) for digit in (1, 2, 5))
    return next((float(f"{step:.1g}") for step in candidates if step * steps >= span), span) if span > 0 else 1.0
