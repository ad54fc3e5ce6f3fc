"""The interface of ``ortools.algorithms.pywrapknapsack_solver``, the older spelling of `knapsack_solver`."""

from __future__ import annotations

from numbers import Real
from typing import ClassVar

from .._input.numbers import as_number
from .._support.checks import brief
from . import knapsack_solver
from .knapsack_solver import SolverType


class KnapsackSolver(knapsack_solver.KnapsackSolver):
    """The solver types are plain numbers on the class, and one may be left out."""

    KNAPSACK_BRUTE_FORCE_SOLVER: ClassVar[int]
    KNAPSACK_64ITEMS_SOLVER: ClassVar[int]
    KNAPSACK_DYNAMIC_PROGRAMMING_SOLVER: ClassVar[int]
    KNAPSACK_MULTIDIMENSION_CBC_MIP_SOLVER: ClassVar[int]
    KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER: ClassVar[int]
    KNAPSACK_MULTIDIMENSION_SCIP_MIP_SOLVER: ClassVar[int]
    KNAPSACK_DIVIDE_AND_CONQUER_SOLVER: ClassVar[int]
    KNAPSACK_MULTIDIMENSION_CP_SAT_SOLVER: ClassVar[int]

    def __init__(self, solver_type: int | str, name: str = "") -> None:
        if isinstance(solver_type, str):
            name = solver_type
            solver_type = SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
        if not isinstance(solver_type, Real) or as_number(solver_type, "solver_type") not in list(SolverType):
            raise TypeError(f"solver_type must be one of KnapsackSolver's constants, not {brief(solver_type)}")
        super().__init__(SolverType(solver_type), name)
