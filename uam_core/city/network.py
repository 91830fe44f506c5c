"""The vertiports and corridors as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from uam_core.city.city import City
from uam_core.city.tables import corridor_element


@dataclass(frozen=True, eq=False)
class Network:
    """An *element* is a vertiport or a corridor. Elements are numbered with the vertiports first."""

    vertiports: list[str]
    starts: np.ndarray
    """Each corridor's first vertiport, by position."""
    ends: np.ndarray
    capacity: np.ndarray
    """By element."""
    names: list[str]
    """The vertiports' names."""

    @classmethod
    def of(cls, city: City) -> "Network":
        """The city's corridors must already have passed `check`."""
        ports, corridors = city["vertiports"], city["corridors"]
        index = pd.Index(ports["id"])
        return cls(
            index.tolist(),
            index.get_indexer(corridors["from"]),
            index.get_indexer(corridors["to"]),
            np.concatenate([ports["capacity"], corridors["capacity"]]),
            list(city.names("vertiports").values()),
        )

    @cached_property
    def position(self) -> dict[str, int]:
        """Each element's number, by its id."""
        return {element: number for number, element in reversed(list(enumerate(self.elements)))}

    @cached_property
    def corridors(self) -> list[tuple[int, int]]:
        return list(zip(self.starts.tolist(), self.ends.tolist(), strict=True))

    @cached_property
    def elements(self) -> list[str]:
        ids = self.vertiports
        return ids + [corridor_element(ids[start], ids[end]) for start, end in self.corridors]

    @cached_property
    def labels(self) -> list[str]:
        """What to call each element."""
        return self.names + [f"{self.names[start]} → {self.names[end]}" for start, end in self.corridors]
