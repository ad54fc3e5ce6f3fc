"""Jobs on agents, against a dynamic programme over the agents' loads."""

import os
from random import Random

import numpy as np
import pytest
from engines import engines_of
from scipy import sparse

import bmhs_fast as bf
from bmhs_fast._any_constraints import prover

BATCHES = range(int(os.environ.get("PROPERTY_EXAMPLES", 100)) // 10)


def best_value(pairs, capacities, required):
    """`pairs` are of job, agent, value and size. None if there is no assignment."""
    states = {tuple(capacities): 0}
    for job in sorted({pair[0] for pair in pairs}):
        after = {} if job in required else dict(states)
        for _, agent, value, size in (pair for pair in pairs if pair[0] == job):
            for rooms, total in states.items():
                if size <= rooms[agent]:
                    left = (*rooms[:agent], rooms[agent] - size, *rooms[agent + 1 :])
                    after[left] = max(after.get(left, total + value), total + value)
        states = after
    return max(states.values(), default=None)


def random_pairs(rng):
    jobs, agents, are_equal = rng.randint(4, 9), rng.randint(2, 4), rng.random() < 0.2
    low, unit, pairs = rng.choice([1, -9, -30]), rng.choice([1, 1, 7, 2**45]), []
    for job in range(jobs):
        drawn = [(unit * rng.randint(low, low + 20), rng.randint(rng.choice([0, 2]), 9)) for _ in range(agents)]
        allowed = [agent for agent in range(agents) if are_equal or job == 0 or rng.random() < 0.85] or [0]
        pairs += [(job, agent, *drawn[0 if are_equal else agent]) for agent in allowed]
    rng.shuffle(pairs)
    capacities = [rng.randint(2, 5) * jobs // agents + 2 for _ in range(agents)]
    return pairs, capacities[:1] * agents if are_equal else capacities


@pytest.mark.parametrize("batch", BATCHES)
def test_the_value_the_bound_and_the_verdict(batch, monkeypatch):
    monkeypatch.setattr(prover, "_SMALL_TABLEAU", 0)
    recognised = 0
    for seed in range(25 * batch, 25 * batch + 25):
        rng = Random(seed)
        pairs, capacities = random_pairs(rng)
        job, agent, values, sizes = map(np.array, zip(*pairs, strict=True))
        required = {one for one in job.tolist() if seed % 3 == 0 or (seed % 3 == 1 and one % 2)}
        rules = [bf.Groups(job, at_most=1), bf.Total(sizes, by=agent, at_most=dict(enumerate(capacities)))]
        rules += [bf.Groups(job, exactly=dict.fromkeys(required, 1))] if required else []
        best, sign = best_value(pairs, capacities, required), rng.choice([1, -1])
        instance = bf.Instance(sign * values, rules=rules, minimize=sign < 0)
        for method, iterations in (("auto", None), ("exact", None), ("auto", 3)):
            try:
                result = bf.solve(instance, method=method, iterations=iterations, seed=seed)
            except bf.Infeasible:
                assert best is None
            except bf.NoSelection:
                assert iterations
            else:
                assert sign * result.value <= best <= sign * result.bound and (iterations or result.optimal)
                recognised += "assignment relaxation" in engines_of(result)
    assert recognised > 10


def generated(seed, jobs, agents):
    rng = np.random.RandomState(seed)
    sizes, costs = rng.randint(5, 26, (agents, jobs)), rng.randint(10, 51, (agents, jobs))
    agent, job = np.divmod(np.arange(agents * jobs), jobs)
    return costs.ravel(), sizes.ravel(), job, agent, (0.8 * sizes.sum(axis=1) / agents).astype(int)


def test_rows_of_weights_are_recognised_too():
    values, sizes, job, agent, capacities = generated(1, 40, 5)
    by_rules = [bf.Groups(job, at_most=1), bf.Total(sizes, by=agent, at_most=dict(enumerate(capacities)))]
    loads, once = sizes * (agent == np.arange(5)[:, None]), (job == np.arange(40)[:, None]).astype(int)
    rows, limits = np.vstack([loads, once]), [*capacities, *[1] * 40]
    results = [
        bf.solve(values, rules=by_rules),
        bf.solve(values, loads, capacities, rules=by_rules[:1]),
        bf.solve(values, rows, limits),
        bf.solve(values, sparse.csr_array(rows), limits),
        bf.solve(values / 7, rows, limits),
    ]
    assert all(result.optimal and "assignment relaxation" in engines_of(result) for result in results)
    assert len({int(values @ result.x) for result in results}) == 1


def test_a_large_one_comes_near_its_bound():
    costs, sizes, job, agent, capacities = generated(2, 400, 20)
    rules = [bf.Groups(job, exactly=1), bf.Total(sizes, by=agent, at_most=dict(enumerate(capacities)))]
    assert bf.solve(costs, rules=rules, minimize=True, seed=1).gap < 0.005


def test_there_is_an_assignment_without_any_moves():
    costs, sizes, job, agent, capacities = generated(3, 400, 100)
    rules = [bf.Groups(job, exactly=1), bf.Total(sizes, by=agent, at_most=dict(enumerate(capacities)))]
    result = bf.solve(costs, rules=rules, minimize=True, iterations=0)
    assert result.method == "greedy" and result.gap < 0.1


def test_a_job_that_fits_no_agent_is_named():
    rules = [bf.Groups(["cut", "cut", "weld", "weld"], exactly=1), bf.Total([1, 2, 9, 8], by=list("ABAB"), at_most=5)]
    with pytest.raises(bf.Infeasible, match="weld"):
        bf.solve([1, 2, 3, 4], rules=rules)
