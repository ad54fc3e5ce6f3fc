"""A stand-in for `scipy.optimize.milp`, for models whose variables are all whole.

SciPy's `Bounds`, `LinearConstraint` and `OptimizeResult` can be imported from here too.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._adapters.outcome import INFEASIBLE, OPTIMAL, STOPPED, UNBOUNDED, Outcome, gap_between
from ._adapters.solving import SolverOptions, solved
from ._input.numbers import as_number, is_sequence
from ._input.sequences import array_or_none, as_floats, as_list, as_sequence
from ._input.weights import MAX_WEIGHTS
from ._programmes.programme import CONTINUOUS, SEMI_INTEGER, IntegerProgramme, are_small
from ._programmes.whole import in_whole_numbers
from ._support.checks import brief, flag, real, warn, whole
from ._support.errors import InputTypeError, InputValueError
from ._support.types import Array

if TYPE_CHECKING:
    from scipy.optimize import Bounds, LinearConstraint, OptimizeResult
else:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        import scipy.optimize

        return getattr(scipy.optimize, name)


__all__ = ["Bounds", "LinearConstraint", "OptimizeResult", "milp"]

_OPTIONS = ("disp", "presolve", "time_limit", "node_limit", "mip_rel_gap", "mip_abs_gap", "threads")
_STATUSES = {OPTIMAL: 0, STOPPED: 1, INFEASIBLE: 2, UNBOUNDED: 3}
_MESSAGES = {
    OPTIMAL: "Optimization terminated successfully.",
    INFEASIBLE: "The problem is infeasible.",
    UNBOUNDED: "The problem is unbounded.",
    "time_limit": "Time limit reached.",
    "node_limit": "Node limit reached.",
    "memory_limit": "Memory limit reached.",
}


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> OptimizeResult:
    """Minimise ``c @ x`` over whole x. Without a limit, it runs until it has a proof.

    Parameters
    ----------
    c
        The cost of each variable.
    integrality
        1 for each variable or for all, or 3 for one that may also be 0 outside its bounds. As in SciPy, the default is
        continuous variables, and those are refused.
    bounds
        A `Bounds`, or its arguments in a tuple. By default, from 0 up.
    constraints
        A `LinearConstraint`, its arguments in a tuple, or a list of either.
    options
        ``time_limit``, ``node_limit``, ``mip_rel_gap``, ``mip_abs_gap``, ``threads`` and ``disp``. ``presolve`` has
        no effect.

    Returns
    -------
    OptimizeResult
        With `status`: 0 if optimal, 1 if stopped at a limit, 2 if infeasible and 3 if unbounded. It also has `success`,
        `message`, `x`, `fun`, `mip_node_count`, `mip_dual_bound` and `mip_gap`. The last five are None without a
        solution.

    Raises
    ------
    InputError
        For a continuous variable or other bad input. It is also a `ValueError`, or for an option a `TypeError`.
    """
    costs = _numbers_in(c, "c")
    if costs.ndim > 1 or not costs.size or not np.isfinite(costs).all():
        raise InputValueError("c must be a one-dimensional array of finite numbers, with at least one").at("c")
    costs = costs.reshape(-1)
    kinds = _for_each(CONTINUOUS if integrality is None else integrality, len(costs), "integrality")
    if not CONTINUOUS <= kinds.min() <= kinds.max() <= SEMI_INTEGER:
        raise InputValueError("integrality must hold whole numbers from 0 to 3").at("integrality")
    programme = IntegerProgramme(costs, *_bounds_of(bounds, len(costs)), *_rows_of(constraints, len(costs)))
    chosen = _options_in({} if options is None else options)
    return _as_result(solved(in_whole_numbers(programme, kinds), chosen), len(costs), chosen)


def _numbers_in(given: Any, name: str) -> Array:
    if hasattr(given, "tocsr"):
        raise InputValueError(f"{name} must be a dense array").at(name)
    try:
        array = array_or_none(as_sequence(given, name) if is_sequence(given) else [as_number(given, name)])
        if array is not None and array.dtype == object:
            array = as_floats([as_number(one, f"each of {name}") for one in array.flat]).reshape(array.shape)
    except InputTypeError as error:  # SciPy has a ValueError for all that is wrong
        raise InputValueError(str(error)).at(name) from None
    if array is None or array.dtype.kind not in "biuf" or array.size > MAX_WEIGHTS:
        raise InputValueError(f"{name} must be an array of numbers, not {brief(given)}").at(name)
    if array.dtype == np.int64 and are_small(array):  # which saves converting them twice
        return array
    floats: Array = array.astype(float, copy=False)
    if np.isnan(floats).any():
        raise InputValueError(f"{name} has NaN; for no limit, give inf").at(name)
    return floats


def _for_each(given: Any, count: int, name: str) -> Array:
    floats = _numbers_in(given, name).astype(float, copy=False)
    if floats.ndim > 1 or floats.size not in (1, count):
        raise InputValueError(f"{name} must have one number or {count:,}, not the shape {floats.shape}").at(name)
    return floats if floats.shape == (count,) else np.broadcast_to(floats, count)


def _sides_in(parts: list[Any]) -> tuple[Any, Any]:
    """Either may be left out. A third part is SciPy's `keep_feasible`, which `milp` ignores."""
    return parts[0] if parts else -math.inf, parts[1] if len(parts) > 1 else math.inf


def _bounds_of(bounds: Any, n: int) -> tuple[Array, Array]:
    if bounds is None:
        bounds = 0, math.inf
    elif hasattr(type(bounds), "residual"):  # SciPy's own class
        bounds = bounds.lb, bounds.ub
    parts = as_list(bounds, "bounds") if is_sequence(bounds) else None
    if parts is None or len(parts) > 3:
        problem = f"bounds must be a Bounds, or a pair of lower and upper, not {brief(bounds)}"
        raise InputValueError(problem).at("bounds")
    lower, upper = _sides_in(parts)
    return _for_each(lower, n, "bounds"), _for_each(upper, n, "bounds")


def _rows_of(constraints: Any, n: int) -> tuple[Any, Array, Array]:
    listed = as_list(constraints, "constraints") if is_sequence(constraints) else [constraints]
    if constraints is None or not listed:
        return np.zeros((0, n)), np.zeros(0), np.zeros(0)
    if len(listed) == 3 and not any(hasattr(one, "lb") for one in listed):
        try:
            return _one_constraint(listed, n)
        except InputValueError:  # unless they are three constraints, that is the error
            if not all(isinstance(one, tuple | list) for one in listed):
                raise
    matrices, lows, highs = zip(*(_one_constraint(one, n) for one in listed), strict=True)
    if all(isinstance(matrix, np.ndarray) for matrix in matrices):
        matrix = matrices[0] if len(matrices) == 1 else np.vstack(matrices)
    else:
        from scipy.sparse import csr_array, vstack

        matrix = matrices[0] if len(matrices) == 1 else vstack(list(map(csr_array, matrices)), "csr")
    return matrix, np.concatenate(lows), np.concatenate(highs)


def _one_constraint(given: Any, n: int) -> tuple[Any, Array, Array]:
    if hasattr(type(given), "residual") and hasattr(given, "A"):
        given = given.A, given.lb, given.ub
    parts = as_list(given, "constraints") if is_sequence(given) else []
    if not 1 <= len(parts) <= 4:
        problem = f"each of constraints must be a LinearConstraint, or a tuple (A, lb, ub), not {brief(given)}"
        raise InputValueError(problem).at("constraints")
    matrix = parts[0]
    low, high = _sides_in(parts[1:])
    if hasattr(matrix, "tocsr"):
        matrix = (matrix.reshape(1, -1) if matrix.ndim == 1 else matrix).tocsr().astype(float)
        matrix.sum_duplicates()
        amounts = matrix.data
    else:
        amounts = matrix = np.atleast_2d(_numbers_in(matrix, "constraints"))
    if matrix.shape[1:] != (n,) or not np.isfinite(amounts).all():
        problem = f"constraints must have a matrix of finite numbers with {n:,} columns; one has shape {matrix.shape}"
        raise InputValueError(problem).at("constraints")
    return matrix, _for_each(low, matrix.shape[0], "constraints"), _for_each(high, matrix.shape[0], "constraints")


def _options_in(options: Any) -> SolverOptions:
    if not isinstance(options, Mapping):
        raise InputTypeError(f"options must be a dict, not {brief(options)}").at("options")
    if unknown := [name for name in options if name not in _OPTIONS]:
        warn(f"Unrecognized options detected: {brief(unknown)}. They are ignored.", RuntimeWarning)
    given = {name: one for name, one in options.items() if one is not None}
    return SolverOptions(
        seconds=real(given.get("time_limit", math.inf), "time_limit", 0),
        nodes=whole(given["node_limit"], "node_limit", 0) if "node_limit" in given else None,
        relative_gap=real(given.get("mip_rel_gap", 0), "mip_rel_gap", 0),
        absolute_gap=real(given.get("mip_abs_gap", 0), "mip_abs_gap", 0),
        workers=whole(given.get("threads", 0), "threads", 0) or None,
        show=print if flag(given.get("disp"), "disp") else None,
    )


def _as_result(outcome: Outcome, n: int, options: SolverOptions) -> OptimizeResult:
    from scipy.optimize import OptimizeResult

    message = _MESSAGES.get(outcome.status) or _MESSAGES.get(outcome.reason, "It stopped without a proof.")
    if options.show is not None:
        options.show(message)
    result = OptimizeResult(status=_STATUSES[outcome.status], message=message, success=outcome.status == OPTIMAL)
    result.update(dict.fromkeys(["x", "fun", "mip_node_count", "mip_dual_bound", "mip_gap"]))
    if outcome.x is not None and outcome.value is not None and outcome.bound is not None:
        result.update(x=outcome.x[:n].astype(float), fun=outcome.value, mip_node_count=outcome.nodes)
        result.update(mip_dual_bound=outcome.bound, mip_gap=gap_between(outcome.value, outcome.bound))
    return result
