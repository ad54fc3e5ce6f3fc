"""Functions under every mixture of quantities, knapsacks and rules, against brute force."""

import math
import os
from random import Random

import pytest
from general import all_selections, random_problem

import bmhs_fast as bf

BATCHES = range(int(os.environ.get("PROPERTY_EXAMPLES", 100)) // 10)


class Table:
    """A random value for each feasible selection. It knows no other, and notes what it is asked."""

    def __init__(self, selections, seed):
        rng, self.asked = Random(seed), []
        self.values = {counts: rng.randint(-50, 50) for counts in selections}

    def __call__(self, x):
        if x.ndim == 2:
            return [self(row) for row in x]
        self.asked.append(tuple(x.astype(int).tolist()))
        return self.values[self.asked[-1]]


@pytest.mark.parametrize("batch", BATCHES)
def test_only_feasible_selections_and_each_once(batch):
    for seed in range(20 * batch, 20 * batch + 20):
        problem = random_problem(seed)
        selections, best = all_selections(problem), min if problem["minimize"] else max
        count = len(selections)
        for method, iterations in (("auto", count), ("exact", None), ("auto", count - 1), ("bmhs+", count // 2)):
            table = Table(selections, seed)
            objective = bf.Objective(table, len(problem["values"]), vectorized=seed % 3 == 0)
            options = problem | {"values": objective, "method": method, "seed": 1}
            options["iterations"] = None if iterations is None else max(1, iterations)
            if not selections:
                with pytest.raises(bf.Infeasible):
                    bf.solve(**options)
                continue
            result = bf.solve(**options)
            assert len(set(table.asked)) == len(table.asked) == result.iterations <= (options["iterations"] or count)
            assert (
                result.value == table.values[tuple(result.counts.tolist())] == best(map(table.values.get, table.asked))
            )
            assert result.optimal == (method != "bmhs+" and len(table.asked) == count)
            assert result.optimal or iterations < count
            assert result.bound == (result.value if result.optimal else best(-math.inf, math.inf))
            if result.knapsacks:
                bf.solve(**problem, initial=result, method="bmhs+", iterations=0)  # which checks each knapsack
