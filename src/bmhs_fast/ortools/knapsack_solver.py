"""The interface of ``ortools.algorithms.python.knapsack_solver``, on top of `bmhs_fast.solve`."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from enum import IntEnum
from typing import Any

from .._input.numbers import as_number, is_sequence
from .._input.sequences import as_list
from .._support.checks import brief, real, warn
from ..instance import Instance
from ..result import Result
from ..solver import solve


class SolverType(IntEnum):
    """OR-Tools' solver types. All of them run ``method="auto"``, free of their limits on size."""

    KNAPSACK_BRUTE_FORCE_SOLVER = 0
    KNAPSACK_64ITEMS_SOLVER = 1
    KNAPSACK_DYNAMIC_PROGRAMMING_SOLVER = 2
    KNAPSACK_MULTIDIMENSION_CBC_MIP_SOLVER = 3
    KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER = 5
    KNAPSACK_MULTIDIMENSION_SCIP_MIP_SOLVER = 6
    KNAPSACK_DIVIDE_AND_CONQUER_SOLVER = 9
    KNAPSACK_MULTIDIMENSION_CP_SAT_SOLVER = 10

    def __str__(self) -> str:
        return f"SolverType.{self.name}"

    def __format__(self, form: str) -> str:
        """As text, like `str`; but a format such as ``d`` is for its number."""
        return format(int(self), form) if form[-1:].isalpha() and form[-1] != "s" else format(str(self), form)


# OR-Tools also has each member as a name of the module.
globals().update(SolverType.__members__)


class KnapsackSolver:
    """Solves 0-1 knapsack problems with whole numbers and any number of constraints."""

    def __init__(self, solver_type: SolverType, name: str = "") -> None:
        if not isinstance(solver_type, SolverType):
            raise TypeError(f"solver_type must be a SolverType, not {brief(solver_type)}")
        self._instance: Instance | None = None
        self._result: Result | None = None
        self._time_limit = math.inf

    def init(self, profits: Sequence[int], weights: Sequence[Sequence[int]], capacities: Sequence[int]) -> None:
        """Set the problem: n profits, m rows of n weights, and m capacities."""
        self._instance = self._result = None
        rows = [_integers(row, f"weights[{index}]") for index, row in enumerate(_entries(weights, "weights"))]
        values = _integers(profits, "profits")
        limits = _integers(capacities, "capacities")
        if not rows and not limits:
            rows, limits = [[0] * len(values)], [0]
        self._instance = Instance(values, rows[0] if len(rows) == 1 else rows, limits)

    def solve(self) -> int:
        """The best profit: the proven optimum, unless a time limit ends the search first."""
        if self._instance is None:
            raise ValueError("call init() before solve()")
        # OR-Tools answers easy problems even with a limit of zero, so allow the time for that.
        self._result = solve(self._instance, time_limit=max(self._time_limit, 0.005))
        if self._result.stop_reason == "interrupted":
            raise KeyboardInterrupt  # the best selection so far can still be read
        return int(self._result.value)

    def best_solution_contains(self, item_id: int) -> bool:
        """Whether the item is in the best selection."""
        count = 0 if self._instance is None else self._instance.n
        item = item_id if type(item_id) is int else _integers([item_id], "item_id")[0]
        if not 0 <= item < count:
            raise IndexError(f"item_id {brief(item)} is out of range for {count} items")
        return self._result is not None and bool(self._result.x[item])

    def is_solution_optimal(self) -> bool:
        """Whether the last `solve` proved its answer."""
        return self._result is not None and self._result.optimal

    def set_time_limit(self, time_limit_seconds: float) -> None:
        """Limit each later `solve`."""
        self._time_limit = real(time_limit_seconds, "time_limit_seconds", -math.inf)

    def set_use_reduction(self, use_reduction: bool) -> None:
        """Accepted for compatibility. Reduction never changes the optimum, and is always used."""

    # The older spelling, so that either import serves either kind of code.
    Init = init
    Solve = solve
    BestSolutionContains = best_solution_contains
    IsSolutionOptimal = is_solution_optimal


for _name, _member in SolverType.__members__.items():
    setattr(KnapsackSolver, _name, _member)


def _entries(given: Any, name: str) -> list[Any]:
    if not is_sequence(given):
        raise TypeError(f"{name} must be a sequence, not {brief(given)}")
    return as_list(given, name)


def _integers(given: Any, name: str) -> list[int]:
    """As OR-Tools takes them: it refuses Python's floats, but cuts the fraction off any other kind of number."""
    numbers = _entries(given, name)
    try:
        return list(map(operator.index, numbers))
    except TypeError:
        exact = [as_number(number, name) for number in numbers]
    for number, value in zip(numbers, exact, strict=True):
        if isinstance(number, float) or abs(value) == math.inf:
            raise TypeError(f"{name} must hold integers, not {brief(number)}")
    if cut := [value for value in exact if value != int(value)]:
        warn(
            f"{name} has {cut[0]}, which is taken as {int(cut[0])}, as OR-Tools does; bmhs_fast.solve takes it as it is"
        )
    return list(map(int, exact))
