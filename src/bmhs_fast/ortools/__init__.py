"""Stand-ins for OR-Tools' knapsack modules.

``from bmhs_fast.ortools import knapsack_solver`` replaces
``from ortools.algorithms.python import knapsack_solver``, and
``from bmhs_fast.ortools import pywrapknapsack_solver`` the older
``from ortools.algorithms import pywrapknapsack_solver``.
"""

from . import knapsack_solver, pywrapknapsack_solver

__all__ = ["knapsack_solver", "pywrapknapsack_solver"]
