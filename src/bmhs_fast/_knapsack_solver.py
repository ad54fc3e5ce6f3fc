"""Where pickles written by release 1.0 look for the OR-Tools stand-in."""

from .ortools.knapsack_solver import KnapsackSolver, SolverType

__all__ = ["KnapsackSolver", "SolverType"]
