"""An exact decomposition that always holds an allocation and a bound.

The master allocates aircraft, and learns what delays cost from Benders cuts, which come from each scenario's
fractional delays. Its allocations are judged with whole delays. A scenario whose whole delays cost too much more than
its cuts can tell joins the master with delays of its own, so any gap can be closed.
"""

from collections.abc import Callable

import numpy as np

from uam_core.allocation.delays import Cut, Pricer
from uam_core.allocation.evaluate import Outcome, account, by_stream, cut_to_fit, operate
from uam_core.allocation.instance import Instance
from uam_core.allocation.master import Master
from uam_core.solving import highs
from uam_core.solving.clock import Clock
from uam_core.solving.matrix import Matrix
from uam_core.solving.milp import LEAN, solve_matrix
from uam_core.solving.result import PROOF_GAP, relative_gap
from uam_core.solving.risk import tail_weights

_FIRST_DIVE_ROUND, _MOST_ROUNDS, _MOST_REROUTES = 3, 40, 6
_OPTIONS = LEAN | {"mip_allow_restart": False, "mip_pscost_minreliable": 2}
_PROVING = dict.fromkeys(
    ("mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_allow_cut_separation_at_nodes"), False
)


class Search:
    def __init__(self, instance: Instance, clock: Clock, report: Callable[["Search"], None]) -> None:
        self._instance, self._clock, self._report, self._gap = instance, clock, report, instance.settings.gap
        self._probability = np.array([scenario.probability for scenario in instance.scenarios])
        self._cuts: list[Cut] = []
        self.counts, undelayed = np.zeros(len(instance.choices)), np.zeros(len(instance.patterns))
        self.outcomes: list[Outcome] = [account(instance, s, self.counts, undelayed) for s in instance.scenarios]
        self.value = self._cvar(np.array([outcome.value for outcome in self.outcomes]))
        self.bound = 0.0 if len(instance.patterns) else self.value

    @property
    def _goes_on(self) -> bool:
        return bool(self._clock.left) and relative_gap(self.value, self.bound) > self._gap + PROOF_GAP / 2

    def _weights(self, values: np.ndarray) -> np.ndarray:
        return tail_weights(values, self._probability, self._instance.settings.tail)

    def _cvar(self, values: np.ndarray) -> float:
        return float(self._weights(values) @ values)

    def _edge(self, values: np.ndarray) -> float:
        """The value-at-risk: a scenario that costs less does not count."""
        return float(values[self._weights(values) > 0].min())

    def run(self) -> None:
        if self._goes_on:
            self._pricers = [Pricer(self._instance, number) for number in range(len(self._probability))]
            self._relax()
            self._branch()

    def _separate(self, master: Master, x: np.ndarray, near: np.ndarray) -> tuple[np.ndarray, list[Cut]]:
        """By scenario, the cost at the point `near` with fractional delays; and its cuts that `x` breaks."""
        thought, values, cuts = np.maximum(x[master.costs], self._edge(x[master.costs])), [], []
        for pricer, fixed, allowed in zip(self._pricers, master.fixed, thought, strict=True):
            cut, _ = pricer.price(near[master.flying], near[fixed])
            values.append(cut.least_cost(near[master.flying], near[fixed]))
            if cut.least_cost(x[master.flying], x[fixed]) > allowed * (1 + self._gap / 10) + 1e-6:
                cuts.append(cut)
        self._cuts += cuts
        return np.array(values), cuts

    def _relax(self) -> None:
        """Solve the master with fractional aircraft. Cuts are taken between its solutions, which steadies them."""
        master = Master(self._instance)
        lp = master.matrix.load()
        for round_ in range(_MOST_ROUNDS):
            lp.run()
            if not highs.is_optimal(lp):
                raise RuntimeError(f"The allocation's LP ended with {lp.getModelStatus()}.")
            x, self.bound = np.array(lp.getSolution().col_value), min(self.value, lp.getObjectiveValue())
            self._centre: np.ndarray = (self._centre + x) / 2 if round_ else x
            values, cuts = self._separate(master, x, self._centre if round_ < 8 else (self._centre + x) / 2)
            if not self._clock.left or self._cvar(values) <= self.bound * 1.002 or (round_ >= 8 and not cuts):
                break
            more = Matrix(lp.getNumRow(), lp.getNumCol())
            master.add_cuts(more, cuts)
            more.add_to(lp)
            if round_ == _FIRST_DIVE_ROUND:
                self._dive()
        self._dive()

    def _dive(self) -> None:
        """Round the master's solution a step at a time, for a quick plan."""
        master = Master(self._instance, self._cuts)
        lp, columns = master.matrix.load(), np.append(master.sent, master.flying)
        lp.run()
        while highs.is_optimal(lp) and self._clock.left:
            x = np.array(lp.getSolution().col_value)
            part = np.where(np.abs(x[columns] - x[columns].round()) > 1e-6, x[columns] % 1, 0)
            if not part.any():
                self._judge(master.whole_counts(x), 0.1, 0.05)
                return
            sizes = part[: len(master.sent)]
            column = int(columns[(sizes if sizes.any() else part).argmax()])
            for fixed in (np.ceil(x[column]), np.floor(x[column])):
                lp.changeColBounds(column, fixed, fixed)
                lp.run()
                if highs.is_optimal(lp):
                    break

    def _branch(self) -> None:
        instance, whole, patience, gap, options = self._instance, set[int](), 4.0, self._gap / 3, _OPTIONS
        while self._goes_on:
            master, found, before = Master(instance, self._cuts, whole), list[np.ndarray](), len(self._cuts)
            limit, cutoff = Clock(min(patience, self._clock.left)), self.value * (1 - 0.999 * self._gap)
            x, bound = solve_matrix(
                master.matrix, np.concatenate(master.integer), solver=instance.settings.solver, gap=gap,
                seconds=limit.left, cutoff=cutoff, on_solution=found.append, highs_options=options,
            )  # fmt: skip
            self.bound, ran_out = max(self.bound, min(bound, self.value)), not limit.left
            self._report(self)
            if not self._goes_on:
                break
            options = (
                _OPTIONS | _PROVING if x is not None and relative_gap(self.value, bound) < 5 * self._gap else _OPTIONS
            )
            patience *= 1.6 if ran_out else 1
            if x is None:
                continue
            for other in found[-5:-1]:
                self._separate(master, other, other)
            is_new = bool(self._separate(master, x, x)[1])
            self._judge(master.whole_counts(self._reroute(master, x) if is_new else x), patience / 16, self._gap / 4)
            if len(self._cuts) == before and not ran_out and self._goes_on:
                # The cuts have told all that they can of this allocation.
                values = self._judge(master.whole_counts(x), patience / 4, gap / 2, always=True)
                wrong = values > np.maximum(x[master.costs], self._edge(x[master.costs])) * (1 + gap) + 1e-6
                whole |= set([n for n in np.argsort(-values).tolist() if wrong[n] and n not in whole][:2])
                patience, gap = patience * 1.6, gap if wrong.any() else gap / 2

    def _reroute(self, master: Master, x: np.ndarray) -> np.ndarray:
        """The best routes for the loads in `x`. These small searches also give the cuts that matter most."""
        best, least, loads = x, np.inf, x[master.sent].round()
        for _ in range(_MOST_REROUTES):
            values, cuts = self._separate(master, x, x)
            if self._cvar(values) < least:
                best, least = x, self._cvar(values)
            if not cuts or not self._clock.left:
                break
            centre = np.pad(self._centre, (0, len(x) - len(self._centre)))
            self._separate(master, x, 0.8 * x + 0.2 * centre)
            small = Master(self._instance, self._cuts)
            small.matrix.set(small.matrix.rows(len(loads), loads, loads), small.sent, 1)
            found, _ = solve_matrix(
                small.matrix, np.concatenate(small.integer), gap=self._gap / 4, seconds=min(0.5, self._clock.left),
                cutoff=min(least, self.value), highs_options=_OPTIONS | _PROVING,
            )  # fmt: skip
            if found is None:
                break
            x = found
        return best

    def _judge(self, counts: np.ndarray, seconds: float, gap: float, *, always: bool = False) -> np.ndarray:
        """Keep these counts if they are the best yet, and return a cost for each scenario.

        Unless `always`, they are given up as soon as they cannot be the best. A first plan is cut down to fit.
        """
        instance, undelayed = self._instance, np.zeros(len(self._instance.patterns))
        flying, values, nearly_best = by_stream(instance, counts), np.zeros(len(self._probability)), []
        for number, scenario in enumerate(instance.scenarios):
            fixed = account(instance, scenario, counts, undelayed).costs.sum(axis=1)
            cut, dearer = self._pricers[number].price(flying, fixed)
            values[number] = cut.least_cost(flying, fixed)
            nearly_best.append(dearer <= 0.002 * values[number])
        outcomes: dict[int, Outcome] = {}
        for number in np.argsort(-values).tolist():
            if not self._clock.left or (not always and self.counts.any() and self._cvar(values) >= self.value):
                return values
            scenario, allowed = instance.scenarios[number], gap
            if np.isfinite(values).all() and values[number] * 1.02 < self._edge(values):
                allowed = max(gap, 0.01)
            outcome = operate(instance, scenario, counts, allowed, min(seconds, self._clock.left), nearly_best[number])
            if outcome is None or outcome.value * (1 - allowed) > values[number] + 1e-9:
                again = operate(instance, scenario, counts, allowed, min(seconds, self._clock.left))
                outcome = min(filter(None, (outcome, again)), key=lambda each: each.value, default=None)
            if outcome:
                outcomes[number], values[number] = outcome, outcome.value
            elif always:
                values[number] = np.inf
            elif not self.counts.any() and (fewer := cut_to_fit(instance, scenario, counts, 1)).sum() < counts.sum():
                return self._judge(fewer, seconds, gap)
            else:
                return values
        if len(outcomes) == len(values) and self._cvar(values) < self.value:
            self.value, self.counts = self._cvar(values), counts
            self.outcomes = [outcomes[number] for number in range(len(values))]
            self.bound = min(self.bound, self.value)
            self._report(self)
        return values
