"""A good network in a second, by local search on a rough estimate of profit. It proves nothing."""

from collections.abc import Iterable, Iterator

import numpy as np

from uam_core.planning.market import Market
from uam_core.planning.paths import NO_OD, Paths, ranges
from uam_core.solving.clock import Clock

CLOSED = -1


class Guesser:
    """A *network* is each site's level, or `CLOSED`."""

    def __init__(self, market: Market, paths: Paths) -> None:
        self._market, self._paths = market, paths.only(paths.od != NO_OD)
        paths = self._paths
        self._link = np.full((*market.flyable.shape, len(market.levels)), -1)
        self._link[paths.start, paths.end, paths.level] = np.arange(len(paths.start))
        self._first = np.searchsorted(paths.link, np.arange(len(paths.start) + 1))
        fits = market.size_allowed[:, :, None] & market.supports
        self._cost = np.where(fits, market.site_cost[:, :, None], np.inf).min(axis=1)
        self._known: dict[bytes, float] = {}

    def estimate(self, network: np.ndarray) -> float:
        """Each od takes its best path, and flights are cut back to what the vertiports can charge."""
        if (key := network.tobytes()) not in self._known:
            self._known[key] = self._estimate(network)
        return self._known[key]

    def _estimate(self, network: np.ndarray) -> float:
        market, paths, settings = self._market, self._paths, self._market.settings
        sites = np.flatnonzero(network != CLOSED)
        levels = network[sites]
        links = self._link[sites[:, None], sites, levels[:, None]].ravel()
        pairs = np.flatnonzero(links >= 0)
        owner, path = ranges(self._first[links[pairs]], self._first[links[pairs] + 1])
        pair, od, margin = pairs[owner], paths.od[path], paths.margin[path]
        flow: np.ndarray = np.zeros(len(links))
        flow[pairs] = paths.most[links[pairs]]
        for _ in range(4):
            share, best = paths.share(path, flow[pair]), np.zeros(len(market.demand))
            np.maximum.at(best, od, share * margin)
            passengers = np.where(share * margin >= best[od], share * paths.demand[path], 0)
            flow = np.bincount(pair, passengers, len(links))
        shape, between = (len(sites), len(sites)), np.ix_(sites, sites)
        seats = market.levels[levels, None] / settings.passengers_per_flight
        hours, room = market.air_minutes[between] / 60, market.idle[levels] / settings.depletion_ratio
        earned = np.bincount(pair, passengers * margin, len(links)).reshape(shape)
        full = flow.reshape(shape) * seats
        for cutting in (True, True, False):
            surplus = full.sum(axis=0) - full.sum(axis=1)
            empty = np.outer(surplus.clip(0), (-surplus).clip(0)) / max(1e-9, surplus.clip(0).sum())
            airborne = ((full + empty) * hours).sum(axis=1)
            if cutting:
                fits = np.minimum(1, room / np.maximum(airborne, 1e-9))
                kept = np.minimum.outer(fits, fits)
                full, earned = full * kept, earned * kept
        capital = self._cost[sites, levels].sum() + settings.aircraft_cost * (market.idle[levels] + airborne).sum()
        over = 0 if settings.capital_budget is None else max(0, capital - settings.capital_budget)
        return float(
            settings.operating_hours * (earned.sum() - (empty * market.air_cost[between]).sum()) - capital - 100 * over
        )

    def _changed(self, network: np.ndarray, *changes: tuple[int, int]) -> np.ndarray:
        network = network.copy()
        for site, level in changes:
            network[site] = level
        return network

    def _nearest_level(self, site: int, level: int) -> int:
        steps = np.abs(np.arange(self._cost.shape[1]) - level)
        return int(np.where(np.isfinite(self._cost[site]), steps, np.inf).argmin())

    def _additions(self, network: np.ndarray, level: int) -> list[np.ndarray]:
        free = np.flatnonzero((network == CLOSED) & np.isfinite(self._cost).any(axis=1)).tolist()
        return [self._changed(network, (site, self._nearest_level(site, level))) for site in free]

    def _neighbours(self, network: np.ndarray, site: int) -> Iterator[np.ndarray]:
        market = self._market
        for step in (-1, 1):
            yield self._changed(network, (site, self._nearest_level(site, network[site] + step)))
        if not market.forced[site]:
            if market.count is None:
                yield self._changed(network, (site, CLOSED))
            free = np.flatnonzero((network == CLOSED) & np.isfinite(self._cost[:, network[site]]))
            for other in free[np.argsort(market.air_minutes[site, free])[:5]].tolist():
                yield self._changed(network, (site, CLOSED), (other, network[site]))

    def improve(self, network: np.ndarray, clock: Clock) -> np.ndarray:
        """Change levels, and add, drop or move one site at a time, while that helps."""
        before = -np.inf
        while self.estimate(network) > before and clock.left:
            before = self.estimate(network)
            for site in np.flatnonzero(network != CLOSED).tolist():
                if clock.left:
                    network = max(network, *self._neighbours(network, site), key=self.estimate)
            for level in set(network.tolist()) - {CLOSED} if self._market.count is None else ():
                network = max([network, *(self._additions(network, level) if clock.left else [])], key=self.estimate)
        return network

    def at_level(self, sites: Iterable[int], level: int) -> np.ndarray:
        changes = ((site, self._nearest_level(site, level)) for site in sites)
        return self._changed(np.full(len(self._market.sites), CLOSED), *changes)

    def fitted(self, sites: Iterable[int], level: int) -> np.ndarray:
        """These sites and the forced ones, grown or cut to the number asked for."""
        market = self._market
        usable = [site for site in sites if np.isfinite(self._cost[site]).any()]
        network = self.at_level([*np.flatnonzero(market.forced), *usable], level)
        while market.count is not None and (spare := int((network != CLOSED).sum()) - market.count):
            free = np.flatnonzero((network != CLOSED) & ~market.forced).tolist()
            trials = [self._changed(network, (site, CLOSED)) for site in free]
            network = max(trials if spare > 0 else self._additions(network, level), key=self.estimate)
        return network

    def grown(self, level: int, clock: Clock) -> np.ndarray:
        """Grow a network at one level from the richest link, through losses if need be: the best one met."""
        market, paths = self._market, self._paths
        worth = np.bincount(paths.link, paths.worth)
        richest = [paths.start[worth.argmax()], paths.end[worth.argmax()]] if len(worth) else []
        best = network = self.fitted(richest, level)
        while market.count is None and (network != CLOSED).sum() < (best != CLOSED).sum() + 3:
            if not clock.left or not (grown := self._additions(network, level)):
                break
            network = max(grown, key=self.estimate)
            best = max(best, network, key=self.estimate)
        return best
