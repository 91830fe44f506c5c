"""What one closure asks of the pads, at every moment: theorem 1, repaired, and theorem 2.

A flight that may be affected *needs* one pad among each of some sets of places. The others are *through* traffic,
and what they may ever hold at once from the closure on (11) is not free. As printed, theorem 1 loses a flight that
may have reached the closed vertiport already and flies on; here it is through traffic beyond that stop.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from uam_core.schedule.timetable import UNLIMITED, Route, Timetable

ALWAYS = -(2**61)
Places = frozenset[int]


def cover(spans: np.ndarray, at: np.ndarray) -> np.ndarray:
    """How many of the spans, rows of (from, to), hold each of the sorted positions `at`."""
    begun, ended = (np.bincount(np.searchsorted(at, edge), minlength=len(at) + 1) for edge in spans.T)
    return np.cumsum(begun - ended)[:-1]


def _spans_by(key: np.ndarray, rows: np.ndarray) -> dict[int, np.ndarray]:
    order = np.argsort(key, kind="stable")
    values, first = np.unique(key[order], return_index=True)
    return dict(zip(values.tolist(), np.split(rows[order], first[1:]), strict=False))


@dataclass(frozen=True, eq=False)
class States:
    """The closure's demands from each position in `at` until the next."""

    at: np.ndarray
    places: list[int]
    free: np.ndarray
    """Positions by places: pads less through traffic."""
    sets: list[Places]
    needed: np.ndarray
    """Positions by sets."""


class Closure:
    def __init__(
        self, timetable: Timetable, closed: Places, *, worst: bool = True, pads_lost: int | None = None
    ) -> None:
        self.timetable, self.closed, self._worst = timetable, closed, worst
        self.pads = timetable.pads.copy()
        for place in closed:
            left = 0 if pads_lost is None else max(0, self.pads[place] - pads_lost)
            self.pads[place] = left if pads_lost is None or self.pads[place] < UNLIMITED else UNLIMITED
        self._shut = frozenset(place for place in closed if not self.pads[place])
        self.is_partial = pads_lost is not None
        self._numbers: dict[Places, int] = {}
        touched = [route for route in timetable.routes if not closed.isdisjoint(route.stops)]
        self.needs = timetable.spread([(route, self._needs(route)) for route in touched], times=(1, 2), width=3)
        """Rows of (set, from, to, flight)."""
        self.sets = list(self._numbers)
        self._onward = timetable.spread([(route, self._flies_on(route)) for route in touched], (1, 2, 3), width=4)
        self._is_touched = np.zeros(len(timetable.flights), bool)
        for route in touched:
            self._is_touched[route.flights] = True

    def _last_closed(self, route: Route) -> int:
        return max(stop for stop, place in enumerate(route.stops) if place in self.closed)

    def _flies_on(self, route: Route) -> list[tuple[int, int, int, int]]:
        """Its holds beyond its last closed stop, and the closing time from which they count."""
        last = self._last_closed(route)
        since = route.earliest[last] if self._worst else route.latest[last] + route.dwell[last]
        return [(*hold, int(since)) for hold in route.holds(last + 1)]

    def _needs(self, route: Route) -> list[tuple[int, int, int]]:
        last = self._last_closed(route)
        options: list[tuple[int, int, Places | None]] = []
        for stop in range(1, last + 1):
            place, left = route.stops[stop], int(route.earliest[stop - 1] + route.dwell[stop - 1])
            landed, gone = int(route.latest[stop]) + 1, int(route.latest[stop] + route.dwell[stop]) + 1
            if place not in self.closed:
                options.append((left, gone, frozenset([place])))
            else:
                options.append(
                    (left, landed, (self.timetable.alternates[route.corridors[stop - 1]] | {place}) - self._shut)
                )
                if stop < last:
                    options.append((int(route.earliest[stop]), gone, None))  # Grounded there, it needs nothing more.
        end = np.inf if self._worst else route.earliest[last] + 1
        edges = sorted({int(min(edge, end)) for option in options for edge in option[:2]})
        rows = []
        for start, stop in pairwise(edges):
            possible = {places for a, b, places in options if a <= start < b}
            sets = {places for places in possible if places is not None}
            if self._worst:
                needed = [places for places in sets if not any(other < places for other in sets)]
            else:
                needed = [frozenset[int]().union(*sets)] if possible and None not in possible else []
            for places in sorted(needed, key=sorted):
                rows.append((self._numbers.setdefault(places, len(self._numbers)), start, stop))
        return rows

    @cached_property
    def through(self) -> dict[int, np.ndarray]:
        """By place, rows of (from, to, the closing time from which it counts, flight)."""
        holds = self.timetable.holds
        holds = np.insert(holds[~self._is_touched[holds[:, 3]]], 3, ALWAYS, axis=1)
        rows = np.vstack([holds, self._onward])
        return _spans_by(rows[:, 0], rows[:, 1:])

    def _peak_ahead(self, place: int) -> tuple[np.ndarray, np.ndarray]:
        """(11) as a step function of the closing time: the positions where it changes, and its values."""
        rows = self.through.get(place, np.zeros((0, 4), np.int64))
        starts, is_later = np.unique(rows[:, 0]), rows[:, 2] != ALWAYS
        sure, later = cover(rows[~is_later, :2], starts), rows[is_later]
        # Traffic peaks at a start. One that k more flights cover is k higher for closures after the k-th counts.
        first, last = np.searchsorted(starts, later[:, 0]), np.searchsorted(starts, later[:, 1])
        start = np.arange((last - first).sum()) + np.repeat(last - np.cumsum(last - first), last - first)
        since = np.repeat(later[:, 2], last - first)
        order = np.lexsort((since, start))
        start, since = start[order], since[order]
        height = sure[start] + np.arange(len(start)) - np.searchsorted(start, start) + 1

        at = np.unique(np.concatenate([[ALWAYS], rows[:, 0], rows[:, 0] + 1, rows[:, 1], later[:, 2]]))
        now = cover(np.column_stack([np.minimum(np.maximum(rows[:, 0], rows[:, 2]), rows[:, 1]), rows[:, 1]]), at)
        ahead = np.append(np.maximum.accumulate(sure[::-1])[::-1], 0)[np.searchsorted(starts, at)]
        peak = np.maximum(now, ahead)
        for level in np.unique(height).tolist():
            spans = np.column_stack([since, np.maximum(since, starts[start] + 1)])[height == level]
            peak = np.where(cover(spans, at) > 0, np.maximum(peak, level), peak)
        changes = np.diff(peak, prepend=-1) != 0
        return at[changes], peak[changes]

    def _free(self, place: int) -> tuple[np.ndarray, np.ndarray]:
        if place not in self.closed:
            at, peak = self._peak_ahead(place)
            return at, self.pads[place] - peak
        # The pads that a partial closure leaves are free but for whoever may be standing on them.
        holds = self.timetable.holds[self.timetable.holds[:, 0] == place, 1:3]
        at = np.unique(np.append(holds, ALWAYS))
        return at, np.maximum(0, self.pads[place] - cover(holds, at))

    def states(self, overfull: Places, at: np.ndarray | None = None) -> States:
        """At these positions, or wherever anything changes. `overfull` places are those that overflow unclosed."""
        limited = [n for n, places in enumerate(self.sets) if all(self.pads[p] < UNLIMITED for p in places)]
        places = sorted(frozenset[int]().union(overfull - self.closed, *(self.sets[n] for n in limited)))
        steps, spans = [self._free(place) for place in places], _spans_by(self.needs[:, 0], self.needs[:, 1:3])
        if at is None:
            at = np.unique(np.concatenate([[0], *(spans[n].ravel() for n in limited), *(edges for edges, _ in steps)]))
            at = at[at >= 0]
        free, needed = np.zeros((len(at), len(places)), np.int32), np.zeros((len(at), len(limited)), np.int32)
        for column, (edges, values) in enumerate(steps):
            free[:, column] = values[np.searchsorted(edges, at, "right") - 1]
        for column, number in enumerate(limited):
            needed[:, column] = cover(spans[number], at)
        return States(at, places, free, [self.sets[n] for n in limited], needed)
