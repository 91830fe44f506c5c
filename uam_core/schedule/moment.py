"""One closure at one moment: who goes where, or why they cannot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uam_core.city import City
from uam_core.city.clock import clock_text
from uam_core.schedule.matching import match
from uam_core.schedule.model import Closure
from uam_core.schedule.settings import Settings
from uam_core.schedule.timetable import UNLIMITED, Timetable, minutes, position, prepare
from uam_core.schedule.verifier import Verifier
from uam_core.solving.result import counted


@dataclass(frozen=True, eq=False)
class Moment:
    closed: tuple[str, ...]
    minute: float
    safe: bool
    reason: str
    diversions: pd.DataFrame
    """flight, options, and place, name and table of the pad held for it; empty where there is none."""
    aircraft: pd.DataFrame
    """flight, from, to, and the share of the way: each flight under way, at its middling flight times."""


def listed(words: Sequence[str], joiner: str = "and", most: int = 6) -> str:
    words = [*words[:most], *([f"{len(words) - most} more"] if len(words) > most else [])]
    return f" {joiner} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def moment(city: City, closed: Sequence[str], minute: float, settings: Settings | None = None) -> Moment:
    """The diversion plan if these vertiports close at this minute."""
    settings = Settings.for_city(city, settings).replace(close=closed, at=minute)
    verifier = Verifier(prepare(city, settings), settings)
    return describe(verifier, verifier.closure(next(verifier.closed_sets())), int(position(minute)))


def describe(verifier: Verifier, closure: Closure, at: int) -> Moment:
    timetable = verifier.timetable
    states = closure.states(verifier.overfull, np.array([at]))
    free = dict.fromkeys(range(len(timetable.ids)), UNLIMITED) | dict(
        zip(states.places, states.free[0].tolist(), strict=True)
    )
    rows = closure.needs[(closure.needs[:, 1] <= at) & (at < closure.needs[:, 2])]
    carries_on = at >= verifier.carries_on_from(closure)
    rows = rows[np.argsort(rows[:, 3], kind="stable")][: 0 if carries_on else None]
    sets, flights = [closure.sets[number] for number in rows[:, 0]], [timetable.flights[n] for n in rows[:, 3]]
    # A need that has a place with unlimited pads goes there, and leaves the others alone.
    needs = [frozenset(p for p in places if closure.pads[p] >= UNLIMITED) or places for places in sets]
    chosen, short = match(needs, {} if carries_on else free)

    names = [timetable.names[place] for place in sorted(closure.closed)]
    verb = "close" if not closure.is_partial else "lose"
    event = f"{verb}{'s' * (len(names) == 1)}" + (
        f" {counted(verifier.settings.pads_lost or 0, 'pad')}" if closure.is_partial else ""
    )
    start = f"If {listed(names)} {event} at {clock_text(float(minutes(at)))}, "
    if short is None:
        count = len(set(flights))
        reason = (
            f"{counted(count, 'flight')} may divert or hold, and each has a pad."
            if count
            else "no flight has to divert."
        )
    else:
        stuck = list(dict.fromkeys(flight for flight, places in zip(flights, needs, strict=True) if places <= short))
        reason = _shortage(
            stuck,
            sum(places <= short for places in needs),
            [timetable.names[p] for p in sorted(short)],
            sum(free[p] for p in short),
        )
    diversions = pd.DataFrame(
        [
            (
                flight,
                listed([timetable.names[p] for p in sorted(places)] or ["nowhere"], "or"),
                *(
                    ("", "", "")
                    if place is None
                    else (
                        timetable.ids[place],
                        timetable.names[place],
                        "vertiports" if place < timetable.vertiports else "sites",
                    )
                ),
            )
            for flight, places, place in zip(flights, sets, chosen, strict=True)
        ],
        columns=["flight", "options", "place", "name", "table"],
    )
    closed = tuple(timetable.ids[place] for place in sorted(closure.closed))
    return Moment(closed, float(minutes(at)), short is None, start + reason, diversions, _under_way(timetable, at))


def _shortage(flights: list[str], needs: int, places: list[str], free: int) -> str:
    if free < 0:
        return f"{places[0]} may still have {counted(-free, 'aircraft', 'aircraft')} more than it has pads."
    who, s = (f"flight {flights[0]}", "s") if len(flights) == 1 else (f"flights {listed(flights)}", "")
    if not places:
        return f"{who} {'has' if s else 'have'} no open alternate."
    have = f"{'has' if len(places) == 1 else 'have'} {counted(free, 'pad') if free else 'no pad'} free"
    # A flight that could be on either of two legs needs a pad held for each.
    return f"{who} need{s} {f'{needs} pads at ' if needs > len(flights) else ''}{listed(places, 'or')}, which {have}."


def _under_way(timetable: Timetable, at: int) -> pd.DataFrame:
    rows = []
    for route in timetable.routes:
        arrive = (route.earliest + route.latest) / 2
        since = at - timetable.departure[route.flights]
        for flight, elapsed in zip(
            *(part[(since >= 0) & (since <= route.latest[-1])] for part in (route.flights, since)), strict=True
        ):
            leg = min(int(np.searchsorted(arrive + route.dwell, elapsed, "right")), len(arrive) - 1)
            left = arrive[leg - 1] + route.dwell[leg - 1]
            share = min(1.0, (elapsed - left) / max(1, arrive[leg] - left))
            rows.append((timetable.flights[flight], *(timetable.ids[p] for p in route.stops[leg - 1 : leg + 1]), share))
    return pd.DataFrame(rows, columns=["flight", "from", "to", "share"])
