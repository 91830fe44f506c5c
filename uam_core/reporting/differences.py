"""How the inputs of two results differ."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from uam_core.analyses import Analysis
from uam_core.city import City
from uam_core.city.tables import TABLES
from uam_core.solving.aircraft import Aircraft
from uam_core.solving.fields import as_word
from uam_core.solving.result import counted
from uam_core.solving.settings import BaseSettings


def setting_text(value: Any) -> str:
    return {"true": "yes", "false": "no", "inf": "∞", "": "not set"}.get(word := as_word(value), word)


def setting_words(settings: BaseSettings) -> dict[str, str]:
    return {name: setting_text(value) for name, value in settings}


def differences(
    analysis: Analysis, cities: tuple[City, City], words: tuple[Mapping[str, str], Mapping[str, str]]
) -> list[tuple[str, str, str]]:
    """Each setting and table that the analysis reads and that differs: its label, and how it was and is."""
    before, after = map(analysis.inputs, cities)
    aircraft = [
        {name: setting_text(value) for name, value in city.settings.get(Aircraft.section, {}).items()}
        for city in (before, after)
    ]
    found = []
    for kind, (old, new) in ((analysis.package.Settings, words), (Aircraft, aircraft)):
        for name, field in kind.model_fields.items():
            was, now = (side.get(name, setting_text(field.default)) for side in (old, new))
            found += [(str(field.title), was, now)] if was != now else []
    for name in TABLES:
        if (name in before or name in after) and not before[name].equals(after[name]):
            found.append(
                (TABLES[name].label, counted(len(before[name]), "row"), _edits(name, before[name], after[name]))
            )
    return found


def _edits(table: str, before: pd.DataFrame, after: pd.DataFrame) -> str:
    columns = before.columns.union(after.columns)
    old, new = (
        dict(
            zip(
                pd.util.hash_pandas_object(frame[list(TABLES[table].key)], index=False),
                pd.util.hash_pandas_object(frame.reindex(columns=columns), index=False),
                strict=True,
            )
        )
        for frame in (before, after)
    )
    counts = {
        "added": len(new.keys() - old.keys()),
        "removed": len(old.keys() - new.keys()),
        "changed": sum(old[key] != new[key] for key in old.keys() & new.keys()),
    }
    edits = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    return f"{counted(len(after), 'row')}: {edits or 'in another order'}"
