"""Shows any text as it was written, never as Markdown or HTML."""

import html
import re
from collections.abc import Iterable
from typing import Literal

import streamlit as st

from uam_core.city import Problem

_MOST_LISTED = 12
_JOINER = "\u2060"


def plain(text: object) -> str:
    """`text` for wherever Streamlit reads Markdown."""
    # Streamlit makes emoji, arrows and links of text that is already unescaped; an invisible joiner stops it.
    joined = re.sub(
        r"(:(?!\d\d\b)(?=[\w/+-])|-(?=[->])|<(?=[-=])|>(?==)|~(?==)|@|www(?=\.))", rf"\1{_JOINER}", str(text)
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", joined).replace("\n", "  \n")


def headline(text: str) -> None:
    st.html(f'<h2 class="uam-headline">{html.escape(text)}</h2>')


def list_problems(problems: Iterable[Problem | str], lead: str, level: Literal["error", "warning"] = "error") -> None:
    lines = [f"- {plain(problem)}" for problem in problems]
    more = [f"- … and {len(lines) - _MOST_LISTED} more."] if len(lines) > _MOST_LISTED else []
    getattr(st, level)("\n".join([plain(lead), "", *lines[:_MOST_LISTED], *more]))


def file_name(*parts: str) -> str:
    return "-".join(re.findall(r"\w+", " ".join(parts).lower()))[:100] or "city"
