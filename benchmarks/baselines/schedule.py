"""Schedule verification written plainly, in fractions: the repaired theorem as one LP a moment, and the five rules."""

from collections import Counter
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import pairwise, product
from math import inf
from typing import Any

import numpy as np
from scipy.optimize import linprog

from uam_core import City


def exact(value: float) -> Fraction:
    return Fraction(str(value))


class Plain:
    """Corridors must have their times; alternates are the given ones and the origin."""

    def __init__(self, city: City, dwell: float = 1) -> None:
        ports = city["vertiports"]
        self.pads = dict(zip(ports["id"], ports["pads"].fillna(inf), strict=True))
        self.dwell = dict(zip(ports["id"], map(exact, ports["dwell_minutes"].fillna(dwell)), strict=True))
        self.legs: dict[tuple[str, str], Any] = {
            (a, b): (exact(low), exact(high), {a, *filter(None, others.split("|"))})
            for a, b, low, high, others in city["corridors"][
                ["from", "to", "min_minutes", "max_minutes", "alternates"]
            ].to_numpy()
        }
        stops = dict(zip(city["routes"]["id"], city["routes"]["stops"], strict=True))
        self.flights = [(stops[r].split("|"), exact(t)) for r, t in city["flights"][["route", "departure"]].to_numpy()]
        self.windows = [self._windows(stops, leaves) for stops, leaves in self.flights]

    def _times(self, stops: list[str], leaves: Fraction, durations: list[Fraction]) -> list[tuple[Fraction, Fraction]]:
        """Arrival at and departure from each stop."""
        times = [(leaves, leaves)]
        for stop, duration in zip(stops[1:], durations, strict=True):
            times.append((times[-1][1] + duration, times[-1][1] + duration + self.dwell[stop]))
        return times

    def _windows(self, stops: list[str], leaves: Fraction) -> list[list[tuple[Fraction, Fraction]]]:
        return [self._times(stops, leaves, [self.legs[leg][side] for leg in pairwise(stops)]) for side in (0, 1)]

    def events(self) -> list[Fraction]:
        return sorted({time for sides in self.windows for times in sides for pair in times for time in pair})

    def theorem(self, closed: Collection[str], now: Fraction) -> bool:
        """Whether theorem 1, repaired, proves the closure safe."""
        through: dict[str, list[tuple[Any, Any, int]]] = {port: [] for port in self.pads}
        needs: list[frozenset[str]] = []
        for flight, ((stops, leaves), (early, late)) in enumerate(zip(self.flights, self.windows, strict=True)):
            last = max((n for n, stop in enumerate(stops) if stop in closed), default=-1)
            if last >= 0 and leaves > now:
                continue
            if last < 0 or early[last][0] <= now:
                for n in range(max(1, last + 1), len(stops)):
                    if late[n][1] >= now:
                        through[stops[n]].append((max(now, early[n][0]), late[n][1], flight))
            sets = {
                frozenset(self.legs[stops[n - 1], stops[n]][2] - set(closed) if stops[n] in closed else [stops[n]])
                for n in range(1, last + 1)
                if early[n - 1][1] <= now <= late[n][0 if stops[n] in closed else 1]
            }
            needs += [places for places in sets if not any(other < places for other in sets)]
        free = {port: self.pads[port] - _most_at_once(spans) for port, spans in through.items() if port not in closed}
        counts = Counter(needs)
        columns = [(places, port) for places in counts for port in places]
        if min(free.values(), default=0) < 0 or frozenset() in counts or not columns:
            return min(free.values(), default=0) >= 0 and not counts
        limited = [port for port in free if free[port] < inf]
        upper = np.array([[port == p for _, p in columns] for port in limited], float).reshape(-1, len(columns))
        equal = [[places == s for s, _ in columns] for places in counts]
        return bool(
            linprog(np.zeros(len(columns)), upper, [free[p] for p in limited], equal, list(counts.values())).success
        )

    def realisations(self, rng: np.random.Generator, count: int) -> Iterator[list[list[tuple[Fraction, Fraction]]]]:
        def duration(leg: tuple[str, str]) -> Fraction:
            low, high, _ = self.legs[leg]
            return low + (high - low) * Fraction(int(rng.choice([0, 0, 1, 2, 3, 4, 4])), 4)

        for _ in range(count):
            yield [self._times(stops, leaves, list(map(duration, pairwise(stops)))) for stops, leaves in self.flights]

    def overflows(self, times: list[list[tuple[Fraction, Fraction]]], closed: Collection[str], now: Fraction) -> bool:
        """Whether, with these flight times, the five rules overfill a vertiport wherever the diverted are sent."""
        through: dict[str, list[tuple[Any, Any, int]]] = {port: [] for port in self.pads}
        choices = []
        for flight, ((stops, leaves), own) in enumerate(zip(self.flights, times, strict=True)):
            if leaves > now and set(stops) & set(closed):
                continue
            if not any(stop in closed and arrives > now for stop, (arrives, _) in zip(stops, own, strict=True)):
                for stop, (arrives, goes) in list(zip(stops, own, strict=True))[1:]:
                    through[stop] += [(max(now, arrives), goes, flight)] if goes >= now else []
                continue
            n = next(n for n in range(1, len(stops)) if own[n][1] >= now)
            if stops[n] not in closed:
                choices.append([stops[n]])
            elif own[n][0] > now:
                choices.append(sorted(self.legs[stops[n - 1], stops[n]][2] - set(closed)))
        free = {port: self.pads[port] - _most_at_once(spans) for port, spans in through.items() if port not in closed}
        return not any(all(sent.count(port) <= free[port] for port in free) for sent in product(*choices))


def _most_at_once(spans: list[tuple[Any, Any, int]]) -> int:
    events = sorted((time, side, flight) for a, b, flight in spans for side, time in enumerate((a, b)))
    present, most = Counter[int](), 0
    for _, is_end, flight in events:
        present[flight] += -1 if is_end else 1
        if not present[flight]:
            del present[flight]
        most = max(most, len(present))
    return most
