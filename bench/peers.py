"""Other knapsack solvers, each behind one function."""

import math
from typing import Any

import numpy as np
from ortools.algorithms.python import knapsack_solver

import bmhs_fast as bf


def ortools(solver_type: str, values: list[int], weights: list[int], capacity: int, limit: float) -> tuple[int, bool]:
    """The value and whether it is proven. The selection is not read, which would cost a call an item."""
    solver = knapsack_solver.KnapsackSolver(getattr(knapsack_solver.SolverType, f"KNAPSACK_{solver_type}_SOLVER"), "")
    solver.set_time_limit(limit)
    solver.init(values, [weights], [capacity])
    return solver.solve(), solver.is_solution_optimal()


def numpy_bmhs(instance: bf.Instance, iterations: int, seed: int = 0) -> float:
    """BMHS with default parameters, as quick as NumPy makes one iteration: it uses the closed form for each
    bit's chance, as the core does, and abandons a harmony that cannot enter the memory."""
    rng = np.random.default_rng(seed)
    values, weights, capacity = instance.values.astype(float), instance.weights.astype(float), instance.capacity

    def repair(x: Any) -> Any:
        excess = weights @ x - capacity
        if excess > 0:
            order = rng.permutation(np.flatnonzero(x))
            x[order[: np.searchsorted(weights[order].cumsum(), excess) + 1]] = False
        return x

    memory = np.array([repair(rng.random(instance.n) < 0.5) for _ in range(5)])
    scores = memory @ values
    worst, changed, rate = 0, True, math.log(30) / (iterations - 1)
    for k in range(1, iterations + 1):
        if changed:
            share, worst = memory.mean(axis=0), scores.argmin()
            base, slope = 0.005 + 0.99 * share, 0.99 * (0.25 + 0.5 * memory[scores.argmax()] - share)
        par = 0.3 if k < iterations / 2 else 0.01 * math.exp(rate * (k - 1))
        x = rng.random(instance.n) < base + par * slope
        changed = values @ x > scores[worst] and values @ repair(x) > scores[worst]
        if changed:
            memory[worst], scores[worst] = x, values @ x
    return scores.max()
