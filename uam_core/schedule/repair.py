"""Two ways to make a schedule safe. Each answer has passed the verifier."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from uam_core.city import City
from uam_core.schedule import matching
from uam_core.schedule.delays import find_delays
from uam_core.schedule.settings import Settings
from uam_core.schedule.solve import solve
from uam_core.schedule.timetable import prepare
from uam_core.schedule.verifier import Verifier
from uam_core.solving import NoPlan, highs
from uam_core.solving.clock import Clock
from uam_core.solving.matrix import Matrix
from uam_core.solving.result import counted


@dataclass(frozen=True, eq=False)
class Repair:
    summary: str
    pads: dict[str, int]
    """Extra pads by vertiport."""
    delays: dict[str, float]
    """Minutes by flight."""

    def apply_to(self, city: City) -> City:
        ports, flights = city["vertiports"], city["flights"]
        return city.with_tables(
            vertiports=ports.assign(pads=ports["pads"] + ports["id"].map(self.pads).fillna(0)),
            flights=flights.assign(departure=flights["departure"] + flights["id"].map(self.delays).fillna(0)),
        )

    def table(self, city: City) -> pd.DataFrame:
        if self.delays:
            return pd.DataFrame(self.delays.items(), columns=["Flight", "Delay (minutes)"])
        names = city.names("vertiports")
        return pd.DataFrame([(names[id_], n) for id_, n in self.pads.items()], columns=["Vertiport", "Extra pads"])


def _checked(repair: Repair, city: City, settings: Settings) -> Repair:
    if not solve(repair.apply_to(city), settings).safe:
        raise RuntimeError("The repaired schedule failed its check.")
    return repair


def add_pads(city: City, settings: Settings | None = None) -> Repair:
    """The fewest extra pads that make the schedule safe. Raises `NoPlan` if no number would.

    Every violated Hall set says that its vertiports need so many more between them: a small covering MILP.
    A partial closure is repaired with pads at the other vertiports, so there the number may not be the least.
    """
    settings = Settings.for_city(city, settings)
    verifier = Verifier(prepare(city, settings), settings)
    timetable, failures = verifier.timetable, []
    wanted: dict[frozenset[int], int] = {}
    for conflict in verifier.conflicts:
        places = frozenset([conflict.place])
        wanted[places] = max(wanted.get(places, 0), conflict.peak - int(timetable.pads[conflict.place]))
    for closed in verifier.closed_sets():
        states, unsafe = verifier.check(verifier.closure(closed))
        rows = np.flatnonzero(unsafe)
        rows = rows[np.unique(np.hstack([states.free[rows], states.needed[rows]]), axis=0, return_index=True)[1]]
        failures.append(
            (closed, replace(states, at=states.at[rows], free=states.free[rows], needed=states.needed[rows]))
        )

    while True:
        extra, before = _fewest(wanted, len(timetable.ids)), dict(wanted)
        for closed, states in failures:
            added = np.array([0 if place in closed else extra[place] for place in states.places], np.int32)
            rows = np.flatnonzero(matching.unsafe(states, added))
            for row in rows[np.argsort(-states.needed[rows].sum(axis=1))][:30].tolist():
                short = matching.shortfall(states, row, added) or frozenset()
                lacking = sum(
                    int(n) for places, n in zip(states.sets, states.needed[row], strict=True) if places <= short
                )
                lacking -= sum(int(states.free[row, states.places.index(place)]) for place in short)
                growable = frozenset(place for place in short - closed if place < timetable.vertiports)
                if not growable:
                    names = " and ".join(timetable.names[place] for place in sorted(closed))
                    raise NoPlan(
                        f"No pads help: closing {names} leaves a flight with no other vertiport. Add alternates."
                    )
                wanted[growable] = max(wanted.get(growable, 0), lacking)
        if wanted == before:
            break
    pads = {timetable.ids[place]: int(extra[place]) for place in np.flatnonzero(extra)}
    least = "enough" if settings.pads_lost is not None else "the fewest"
    summary = f"{counted(int(extra.sum()), 'extra pad')} at {counted(len(pads), 'vertiport')}: {least} to make it safe."
    return _checked(Repair(summary, pads, {}), city, settings)


def _fewest(wanted: dict[frozenset[int], int], count: int) -> np.ndarray:
    m = Matrix()
    extra = m.columns(count, cost=1)
    for places, pads in wanted.items():
        m.set(m.rows(1, lower=pads), extra[sorted(places)], 1)
    solver = m.load(integer=extra)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.run()
    assert highs.is_optimal(solver)
    return np.round(solver.getSolution().col_value).astype(int)


def delay_flights(city: City, settings: Settings | None = None, most_minutes: int = 30, seconds: float = 20) -> Repair:
    """Small delays, in whole minutes, that make the schedule safe. A heuristic: they may not be the least.

    Raises `NoPlan` if none are found.
    """
    settings = Settings.for_city(city, settings)
    timetable = prepare(city, settings)
    late = find_delays(timetable, settings, most_minutes, Clock(seconds))
    delays = {timetable.flights[flight]: float(late[flight]) for flight in np.flatnonzero(late)}
    total = f"{counted(int(late.sum()), 'minute')} in all, and {late.max()} at most"
    return _checked(
        Repair(f"Delaying {counted(len(delays), 'flight')} by {total} makes it safe.", {}, delays), city, settings
    )
