"""How to divide a part of the priced model's search space."""

from dataclasses import dataclass, replace

import numpy as np

from uam_core.planning.branching import NEARLY_WHOLE, SLIGHT
from uam_core.planning.paths import NO_OD
from uam_core.planning.priced import Iterate, Priced, Scope

_OPEN_STAKE, _LEVEL_STAKE, _OPERATIONS_STAKE = 0.1, 0.05, 0.3


def overstated_by_splits(model: Priced, at: Iterate) -> np.ndarray:
    """By path, roughly the dollars a day by which its od wins more than it could with this path in use."""
    paths, passengers = model.paths, model.passengers(at)
    true = paths.share(slice(None), np.bincount(paths.link, passengers)[paths.link])
    won = np.bincount(paths.od - NO_OD, passengers)[paths.od - NO_OD]
    over = np.minimum.reduce([won - true * paths.demand, passengers, won - passengers]).clip(0)
    return over * model.worth * (paths.od != NO_OD)


@dataclass(frozen=True, eq=False)
class Fork:
    """Two scopes that hold every plan of their parent. The iterate lies `share` of the way to the second."""

    parts: tuple[Scope, Scope]
    share: float
    question: int
    stake: float


class Forker:
    """Divides a scope of the priced model by the question whose two answers promise to lower its bound most.

    A question asks whether a site has at least some level, a link at least some flow, or a path any use. Its
    *stake* is a guess at what an answer costs, which is corrected by what that question and its kind have cost.
    """

    def __init__(self, model: Priced) -> None:
        self._model = model
        self._kinds = np.cumsum([0, model.network.level.size, len(model.paths.start), len(model.paths.od)])
        self._falls, self._stakes = np.zeros((2, 2, self._kinds[-1]))

    def learn(self, fork: Fork, side: int, fall: float) -> None:
        if (moved := abs(side - fork.share)) > SLIGHT:
            self._falls[side, fork.question] += fall / moved
            self._stakes[side, fork.question] += fork.stake

    def fork(self, scope: Scope, at: Iterate, least: float) -> Fork | None:
        """None if every site is decided, and flows and splits overstate at most `least` dollars."""
        model, paths, options = self._model, self._model.paths, scope.options
        passengers, use, mix = model.passengers(at), model.use(at), model.mix(at) * options
        flow = np.bincount(paths.link, passengers, len(paths.start))

        at_least = np.cumsum(mix[:, :0:-1], axis=1)[:, ::-1]
        traffic = np.bincount(paths.start, flow, len(options)) + np.bincount(paths.end, flow, len(options))
        busy = (traffic / np.maximum(at_least[:, 0], 0.01) + 0.1 * traffic.max() + 1e-3) * model.worth.min()
        by_site = np.outer(busy, np.where(np.arange(at_least.shape[1]), _LEVEL_STAKE, _OPEN_STAKE))
        by_site *= options[:, 1:] & (options.cumsum(axis=1)[:, :-1] > 0)
        is_built = np.minimum(mix[paths.start, paths.level + 1], at_least[paths.end, 0]) > NEARLY_WHOLE

        # A link is divided at the mark above its flow, if it has weight well to both sides.
        below = np.add.reduceat(model.flow < flow[model.link], model.first[:-1], dtype=int)
        cut = np.minimum(model.first[:-1] + below, model.first[1:] - 1)
        past = np.arange(len(model.link)) - cut[model.link]
        near, reached, beyond = (np.bincount(model.link, at.columns[model.weights] * (past >= n)) for n in (-1, 0, 1))
        true = use * paths.demand * paths.share(slice(None), flow[paths.link])
        by_link = np.bincount(paths.link, (passengers - true).clip(0) * model.worth)
        by_link *= is_built & scope.marks[cut] & (beyond > SLIGHT) & (near < 1 - SLIGHT)

        by_path = overstated_by_splits(model, at) * (is_built[paths.link] & scope.paths & (use > SLIGHT))
        by_path[list(scope.matched)] = 0
        if not by_site.any() and by_link.sum() + by_path.sum() <= least:
            return None
        share = np.concatenate([at_least.ravel(), reached, use]).clip(1e-3, 1 - 1e-3)
        stake = np.concatenate([by_site.ravel(), _OPERATIONS_STAKE * by_link, _OPERATIONS_STAKE * by_path])
        stake[by_site.size :] /= np.maximum(share * (1 - share), SLIGHT)[by_site.size :]
        question = int((self._expected(stake).prod(axis=0) * share * (1 - share)).argmax())
        kind = np.searchsorted(self._kinds, question, "right") - 1
        which = int(question - self._kinds[kind])
        if kind == 0:
            parts = self._by_level(scope, *divmod(which, at_least.shape[1]))
        else:
            parts = self._by_flow(scope, int(cut[which])) if kind == 1 else self._by_use(scope, which)
        return Fork(parts, share[question], question, stake[question])

    def _expected(self, stake: np.ndarray) -> np.ndarray:
        """By answer and question, the fall in the bound for a whole step."""
        falls, stakes = (np.add.reduceat(part, self._kinds[:-1], axis=1) for part in (self._falls, self._stakes))
        prior = np.maximum.reduceat(stake, self._kinds[:-1]) + 1e-9
        usual = np.repeat((falls + prior) / (stakes + prior), np.diff(self._kinds), axis=1)
        return stake * (self._falls + 0.3 * usual * stake) / (self._stakes + 0.3 * stake + 1e-12)

    def _by_level(self, scope: Scope, site: int, level: int) -> tuple[Scope, Scope]:
        less, more = scope.options.copy(), scope.options.copy()
        less[site, level + 1 :] = more[site, : level + 1] = False
        return replace(scope, options=less), replace(scope, options=more)

    def _by_flow(self, scope: Scope, mark: int) -> tuple[Scope, Scope]:
        """At a link's first mark, the lesser part does not use the link at all."""
        link, less, more = self._model.link[mark], scope.marks.copy(), scope.marks.copy()
        first, last = self._model.first[link : link + 2]
        less[mark + (mark > first) : last] = more[first:mark] = False
        return replace(scope, marks=less), replace(self._using(scope, link), marks=more)

    def _by_use(self, scope: Scope, path: int) -> tuple[Scope, Scope]:
        less, more = scope.paths.copy(), self._using(scope, self._model.paths.link[path])
        less[path] = False
        return replace(scope, paths=less), replace(more, matched=(*scope.matched, path))

    def _using(self, scope: Scope, link: int) -> Scope:
        paths, options, used = self._model.paths, scope.options.copy(), scope.used.copy()
        options[paths.start[link]] &= np.arange(options.shape[1]) == paths.level[link] + 1
        options[paths.end[link], 0], used[link] = False, True
        return replace(scope, options=options, used=used)
