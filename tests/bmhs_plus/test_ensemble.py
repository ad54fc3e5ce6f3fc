"""BMHS+."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from oracles import new_run, table_optimum

import bmhs_fast as bf
from bmhs_fast._bmhs_plus import ranking
from bmhs_fast._bmhs_plus.ranking import Ranking
from bmhs_fast._lp.bound import Relaxation
from bmhs_fast._lp.duals import relax
from bmhs_fast._run.watch import Watch

HARD = bf.generate("chu-beasley", 250, constraints=10, seed=3)


@pytest.mark.parametrize("name", ["KP11", "KP12", "KP13", "KP14"])
def test_the_papers_large_problems_in_40_of_40_runs(name):
    instance = bf.load(name)
    limits = {"iterations": instance.iterations, "target": instance.optimum}
    assert {bf.solve(instance, method="bmhs+", seed=seed, **limits).value for seed in range(40)} == {instance.optimum}


@pytest.mark.parametrize("method", ["auto", "bmhs+", bf.BMHSPlus(memories=3, opposition=0.5)])
def test_workers_do_not_change_the_result(method, monkeypatch):
    monkeypatch.setattr(ranking, "_PATIENCE", 500)
    one, *more = (bf.solve(HARD, method=method, seed=4, iterations=300_001, workers=w) for w in (1, 2, 7))
    assert all(result == one for result in more) and one.iterations == 300_001


@pytest.mark.parametrize(
    "change",
    [
        {"hms": 2},
        {"memories": 1},
        {"core": 20},
        {"flips": 0},
        {"opposition": 1},
        {"cooperation": False},
        {"repair": False},
    ],
)
def test_each_parameter_takes_effect(change):
    usual, changed = (
        bf.solve(HARD, method=method, seed=1, iterations=150_000)
        for method in ("bmhs+", replace(bf.BMHSPlus(), **change))
    )
    assert changed.history != usual.history and changed.value > changed.history[0].value


@pytest.mark.parametrize("scale", [1, 1 / 3, 10**14 + 1])
def test_it_finds_the_optimum_at_any_scale(scale):
    instance = bf.generate("chu-beasley", 90, constraints=2, seed=5, data_range=25, tightness=0.3)
    optimum = table_optimum(instance.values, instance.weights, instance.capacity)
    scaled = instance.replace(weights=instance.weights * scale, capacity=instance.capacity * scale)
    assert bf.solve(scaled, method="bmhs+", seed=1, iterations=300_000, target=optimum).value == optimum


@pytest.mark.parametrize(("constraints", "largest"), [(3, 20), (30, 1000), (33, 10**15)])
def test_walks_are_alike_on_every_path(constraints, largest, on_every_path):
    run = new_run(bf.generate("chu-beasley", 150, constraints=constraints, data_range=largest))
    ranking = Ranking(run.problem, relax(run), bf.BMHSPlus(hms=4))  # a small memory soon gives way to walks

    def search():
        memory = ranking.memory(2)
        memory.elites.learn(ranking.encode(ranking.greedy()), run.problem.value_of(ranking.greedy()))
        memory.run(15_000, Watch(math.inf, 2**63 - 1))
        # Any step that differs changes the work and the later cores, even if it finds nothing.
        return memory.elites.best.tolist(), memory.found_at, memory.work, memory.core_items

    first, *others = on_every_path(search)
    assert all(other == first for other in others)


def test_no_item_is_shut_out_for_good():
    problem = bf.generate("uncorrelated", 600, seed=1).formulation
    ranking = Ranking(problem, Relaxation.at(problem, np.array([1.0])), bf.BMHSPlus(hms=2))
    memory = ranking.memory(1)
    memory.elites.learn(ranking.encode(ranking.greedy()), problem.value_of(ranking.greedy()))
    seen, watch = set(), Watch(math.inf, 2**63 - 1)
    for _ in itertools.takewhile(lambda _: len(seen) < 600, range(20_000)):
        memory.run(100, watch)
        seen.update(memory.core_items)
    assert seen == set(range(600))


def test_it_stops_at_the_bound():
    result = bf.solve(bf.generate("subset-sum", 100), method="bmhs+", iterations=10**9)
    assert (result.optimal, result.stop_reason, result.method) == (True, "optimal", "bmhs+")
