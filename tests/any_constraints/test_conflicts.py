"""The tree on bit sets, against brute force and against the tree on the linear relaxation."""

import numpy as np
import pytest
from engines import advance, spend
from graphs import BATCHES, graph_runs, presolved_run

import bmhs_fast as bf
from bmhs_fast._any_constraints.conflict_prover import ConflictProver
from bmhs_fast._any_constraints.prover import TreeProver
from bmhs_fast._lp.bound import Relaxation
from bmhs_fast._lp.duals import relax


@pytest.mark.parametrize("batch", BATCHES)
def test_it_finds_and_proves_the_optimum_under_true_bounds(batch):
    for run, best in graph_runs(batch, requirements=batch % 2):
        if not run.problem.m:
            continue
        prover = ConflictProver(run, Relaxation.at(run.problem, np.zeros(run.problem.m)) if batch % 3 else relax(run))
        while not run.proven:
            advance(prover, 1)
            assert run.bound >= best
        assert run.value == best and (best < 0 or run.problem.fits(run.x))


@pytest.mark.parametrize("density", [0.03, 0.3, 0.8])
@pytest.mark.parametrize("share", [0.03, 0.1])
def test_both_trees_agree_on_sets_of_several_words(density, share):
    draw = np.random.default_rng(1)
    values, weights = draw.integers(1, 100, (2, 140 if share < 0.1 else 70))
    pairs = np.argwhere(np.triu(draw.random((len(values), len(values))) < density, 1))
    problem = {
        "values": values,
        "weights": weights,
        "capacity": int(share * weights.sum()),
        "rules": [bf.Conflicts(pairs)],
    }
    (one, _), (other, _) = presolved_run(problem), presolved_run(problem)
    spend(other, TreeProver(other, 2**30, None))
    one.to_beat = other.value * 97 // 100  # in place of the selection that harmony search gives it
    spend(one, ConflictProver(one, relax(one)))
    assert one.proven and other.proven and one.value == other.value


def test_a_cover_with_more_cliques_than_it_keeps_is_still_a_bound():
    values = np.arange(1, 1401)
    run, offset = presolved_run({"values": values, "rules": [bf.Conflicts(np.arange(1400).reshape(2, -1).T)]})
    advance(ConflictProver(run, Relaxation.at(run.problem, np.zeros(run.problem.m))), 1)
    assert values[700:].sum() <= run.bound + offset < values.sum()
