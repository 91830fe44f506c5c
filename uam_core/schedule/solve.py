"""Verify a city's schedule."""

import numpy as np
import pandas as pd

from uam_core.city import City
from uam_core.schedule.model import Places
from uam_core.schedule.moment import describe, listed
from uam_core.schedule.result import ClosureVerdict, Verdict
from uam_core.schedule.settings import Settings
from uam_core.schedule.timetable import UNLIMITED, Timetable, minutes, position, prepare
from uam_core.schedule.verifier import Verifier, runs
from uam_core.solving.clock import Clock

_MOST_REASONS = 50


def solve(city: City, settings: Settings | None = None) -> Verdict:
    """Conflicts with nothing closed, then each closure's exact unsafe windows. Raises `InputError` for bad input."""
    settings, clock = Settings.for_city(city, settings), Clock()
    timetable = prepare(city, settings)
    verifier, closures = Verifier(timetable, settings), list[ClosureVerdict]()
    for closed in verifier.closed_sets():
        closures.append(_judge(verifier, closed, explain=sum(not c.safe for c in closures) < _MOST_REASONS))
    ports = timetable.ids[: timetable.vertiports]
    use = [pd.DataFrame({"minute": minutes(at), "aircraft": count}) for at, count in verifier.use]
    return Verdict(
        settings=settings,
        nominal_conflicts=_conflicts(verifier),
        closures=closures,
        flights=_flights(timetable),
        pad_use=dict(zip(ports, use, strict=True)),
        pads={
            id_: np.inf if pads >= UNLIMITED else pads
            for id_, pads in zip(ports, timetable.pads.tolist(), strict=False)
        },
        seconds=clock.elapsed,
    )


def _judge(verifier: Verifier, closed: Places, explain: bool) -> ClosureVerdict:
    closure, timetable = verifier.closure(closed), verifier.timetable
    states, unsafe = verifier.check(closure)
    spans = np.append(states.at, states.at[-1] + 1)[runs(states.at, unsafe)]
    example, reason = None, ""
    if len(spans):
        start, end = spans[np.diff(spans).argmax()].tolist()
        # A whole minute or second reads best; an open stretch of one tick has no instant at all.
        whole = (int(position(np.round(minutes((start + end) // 2) * parts) / parts)) for parts in (1, 60, 6e6))
        at = next((at for at in whole if start <= at < end), start)
        example = float(minutes(at))
        reason = describe(verifier, closure, at).reason if explain else ""
    ids, names = ([words[place] for place in sorted(closed)] for words in (timetable.ids, timetable.names))
    return ClosureVerdict(tuple(ids), listed(names), minutes(spans), example, reason)


def _conflicts(verifier: Verifier) -> pd.DataFrame:
    timetable, rows = verifier.timetable, []
    for place in sorted(verifier.overfull):
        holds = timetable.holds[timetable.holds[:, 0] == place]
        holds, longest = holds[np.argsort(holds[:, 1])], (holds[:, 2] - holds[:, 1]).max()
        for conflict in (conflict for conflict in verifier.conflicts if conflict.place == place):
            near = holds[slice(*np.searchsorted(holds[:, 1], [conflict.peak_at - longest, conflict.peak_at + 1]))]
            flights = [timetable.flights[flight] for flight in np.sort(near[near[:, 2] > conflict.peak_at, 3])]
            span = minutes([conflict.start, conflict.end]).tolist()
            rows.append(
                (
                    timetable.ids[place],
                    timetable.names[place],
                    *span,
                    conflict.peak,
                    int(timetable.pads[place]),
                    flights,
                )
            )
    table = pd.DataFrame(rows, columns=["vertiport", "name", "from", "to", "aircraft", "pads", "flights"])
    return table.sort_values("from", kind="stable", ignore_index=True)


def _flights(timetable: Timetable) -> pd.DataFrame:
    stops, landing = np.empty(len(timetable.flights), object), np.zeros((len(timetable.flights), 2), np.int64)
    for route in timetable.routes:
        stops[route.flights] = " → ".join(timetable.names[place] for place in route.stops)
        landing[route.flights] = route.earliest[-1], route.latest[-1]
    earliest, latest = minutes(landing.T + timetable.departure)
    columns = {"id": timetable.flights, "stops": stops, "departure": minutes(timetable.departure)}
    return pd.DataFrame(columns | {"earliest": earliest, "latest": latest})
