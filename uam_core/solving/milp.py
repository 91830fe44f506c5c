"""Solve a linear Pyomo model, with HiGHS or any other solver that Pyomo knows."""

import logging
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.opt import TerminationCondition
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from uam_core.city import InputError
from uam_core.solving import highs
from uam_core.solving.matrix import Matrix

# Each solver's own names for the relative gap and the time limit.
_LIMIT_OPTIONS = {
    "appsi_highs": ("mip_rel_gap", "time_limit"),
    "cbc": ("ratioGap", "seconds"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "maxtime"),
}
LEAN: dict[str, Any] = dict.fromkeys(
    ("mip_heuristic_run_feasibility_jump", "mip_heuristic_run_root_reduced_cost", "mip_detect_symmetry"), False
)
"""Turns off the parts of HiGHS that cost a small model more than they save."""


@dataclass(frozen=True)
class Outcome:
    found: bool
    """A solution was found, and the model's variables hold it."""
    infeasible: bool
    bound: float


def weighted_sum(terms: Iterable[tuple[float, Any]]) -> Any:
    """Σ weight · variable, built several times faster than with operators."""
    return LinearExpression([MonomialTermExpression((float(weight), variable)) for weight, variable in terms])


def solve_model(
    model: Any,
    *,
    solver: str = "highs",
    gap: float = 0,
    seconds: float = math.inf,
    warm_start: bool = False,
    on_solution: Callable[[float], None] | None = None,
    highs_options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve `model` until the relative `gap` or the time is reached.

    HiGHS starts from the variables' present values if `warm_start`, and calls `on_solution(bound)` with the
    variables set to each better solution. Other solvers do neither.
    """
    if solver != "highs":
        return _solve_with_pyomo(model, solver, gap, seconds)

    # Pyomo's own HiGHS interface redirects the whole process's output, which hangs a second thread.
    try:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None)
    except InfeasibleConstraintException:
        return Outcome(False, True, math.nan)
    maximise = form.objectives[0].sense == pyo.maximize
    side, limit = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
    integer = [variable.is_integer() for variable in form.columns]
    bounds = np.array([variable.bounds for variable in form.columns], float).reshape(-1, 2)
    if not form.columns:
        return Outcome(True, False, float(form.c_offset[0]))
    engine = highs.load(
        form.c.toarray()[0],
        form.A,
        (np.where(side <= 0, limit, -np.inf), np.where(side >= 0, limit, np.inf)),
        (np.nan_to_num(bounds[:, 0], nan=-np.inf), np.nan_to_num(bounds[:, 1], nan=np.inf)),
        maximise=maximise,
        integer=integer,
        offset=float(form.c_offset[0]),
    )
    for name, value in {
        "mip_rel_gap": float(gap),
        "time_limit": float(seconds),
        **(highs_options or {}),
    }.items():
        engine.setOptionValue(name, value)

    def take(values: Any) -> None:
        for variable, whole, value in zip(form.columns, integer, values, strict=True):
            variable.set_value(round(value) if whole else float(value), skip_validation=True)

    def improved(event: Any) -> None:
        take(event.data_out.mip_solution)
        assert on_solution
        on_solution(event.data_out.mip_dual_bound)

    if warm_start:
        highs.set_start(engine, [np.nan if v.value is None else v.value for v in form.columns])
    if on_solution:
        engine.cbMipImprovingSolution.subscribe(improved)
    engine.run()
    found = highs.has_solution(engine)
    if found:
        take(engine.getSolution().col_value)
    if any(integer):
        bound = engine.getInfo().mip_dual_bound
    else:
        bound = engine.getObjectiveValue() if highs.is_optimal(engine) else math.inf * (1 if maximise else -1)
    return Outcome(found, highs.is_infeasible(engine), bound)


def solve_matrix(
    matrix: Matrix,
    integer: np.ndarray,
    *,
    solver: str = "highs",
    gap: float = 0,
    seconds: float = math.inf,
    cutoff: float = math.inf,
    on_solution: Callable[[np.ndarray], None] | None = None,
    highs_options: Mapping[str, Any] | None = None,
) -> tuple[np.ndarray | None, float]:
    """Minimise a model that was built as arrays. Returns a solution, if one was found, and a bound.

    HiGHS looks only for solutions below `cutoff`, and passes each better one to `on_solution`.
    """
    if solver != "highs":
        model = _as_pyomo(matrix, integer)
        outcome = _solve_with_pyomo(model, solver, gap, seconds)
        return np.array([x.value or 0 for x in model.x.values()]) if outcome.found else None, outcome.bound
    engine = matrix.load(integer)
    limits = {"mip_rel_gap": float(gap), "time_limit": float(seconds), "objective_bound": float(cutoff)}
    for name, value in {**limits, **(highs_options or {})}.items():
        engine.setOptionValue(name, value)
    if on_solution:
        engine.cbMipImprovingSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution)))
    engine.run()
    found = np.array(engine.getSolution().col_value) if highs.has_solution(engine) else None
    return found, cutoff if highs.is_infeasible(engine) else min(cutoff, engine.getInfo().mip_dual_bound)


def _as_pyomo(matrix: Matrix, integer: np.ndarray) -> Any:
    (cost, lower, upper), rows, model = matrix.column_data.tolist(), matrix.sparse().tocsr(), pyo.ConcreteModel()
    model.x = pyo.Var(range(matrix.width), bounds=lambda _, n: (lower[n], upper[n]))
    for column in integer.tolist():
        model.x[column].domain = pyo.Integers
    model.rows = pyo.ConstraintList()
    for (floor, ceiling), a, b in zip(matrix.row_data.T.tolist(), rows.indptr, rows.indptr[1:], strict=False):
        if a < b:
            total = weighted_sum(zip(rows.data[a:b], (model.x[n] for n in rows.indices[a:b].tolist()), strict=True))
            model.rows.add(total == floor if floor == ceiling else (floor, total, ceiling))
    model.cost = pyo.Objective(expr=weighted_sum(zip(cost, model.x.values(), strict=True)))
    return model


def _find_solver(name: str) -> Any:
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        # Pyomo would run any other name as a program.
        engine = pyo.SolverFactory(name) if name in pyo.SolverFactory else None
        return engine if engine is not None and engine.available(exception_flag=False) else None
    except Exception:  # Each of Pyomo's plug-ins fails in its own way when its solver is absent.
        return None
    finally:
        logger.setLevel(level)


def _solve_with_pyomo(model: Any, name: str, gap: float, seconds: float) -> Outcome:
    family = next((known for known in _LIMIT_OPTIONS if known in name), None)
    engine = _find_solver(name) if family else None
    if family is None or engine is None:
        raise InputError(
            f"The solver {name!r} is not available. Use highs, or install one of: {', '.join(_LIMIT_OPTIONS)}."
        )
    gap_option, time_option = _LIMIT_OPTIONS[family]
    engine.options[gap_option] = gap
    if math.isfinite(seconds):
        engine.options[time_option] = max(1, math.ceil(seconds))
    results = engine.solve(model, load_solutions=False)
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    sign = 1 if objective.sense == pyo.maximize else -1
    ending = results.solver.termination_condition
    infeasible = ending in (TerminationCondition.infeasible, TerminationCondition.infeasibleOrUnbounded)
    if infeasible or not len(results.solution) or ending == TerminationCondition.intermediateNonInteger:
        return Outcome(False, infeasible, sign * math.inf)
    results.solver.status = pyo.SolverStatus.ok  # Pyomo will not load the solution of a run that was cut short.
    model.solutions.load_from(results)
    value = pyo.value(objective)
    if ending == TerminationCondition.optimal:
        # Solvers report their bounds in different signs and places, but all mean this by "optimal".
        return Outcome(True, False, value + sign * gap * abs(value))
    bound = results.problem.upper_bound if sign > 0 else results.problem.lower_bound
    return Outcome(True, False, bound if bound is not None and sign * (bound - value) > 0 else sign * math.inf)
