"""Branch and cut by itself, against brute force and against the tree on a dense tableau."""

import numpy as np
import pytest
from engines import advance, spend
from graphs import BATCHES
from models import best_value, model_of, random_model, run_on, simplified_models, watch

from bmhs_fast._any_constraints.prover import TreeProver
from bmhs_fast._branch_and_cut import progress
from bmhs_fast._branch_and_cut.diving import Diver
from bmhs_fast._branch_and_cut.incumbent import Incumbent
from bmhs_fast._branch_and_cut.prover import BranchAndCut
from bmhs_fast._branch_and_cut.tree import SearchTree
from bmhs_fast._branch_and_cut.weighting import Weighting
from bmhs_fast._lp.linear_programme import LinearProgramme
from bmhs_fast._model.domain import Domain
from bmhs_fast._model.model import NO_LOW

PLENTY = 2**30


def tree_on(model, most_bytes):
    lp = LinearProgramme(Domain(model), watch())
    incumbent = Incumbent(lp.domain)
    return SearchTree(lp, incumbent, Diver(lp, incumbent, 0), most_bytes), incumbent, lp


@pytest.mark.parametrize("batch", BATCHES)
def test_every_bound_on_the_way_is_true_and_the_end_is_the_optimum(batch):
    for seed in range(200 * batch, 200 * batch + 200):
        model = random_model(seed)
        run, best = run_on(model), best_value(model)
        engine = BranchAndCut(run, PLENTY)
        while not engine.done:
            advance(engine, 300)
            assert run.value <= best <= run.bound and (run.value < 0 or model.fits(run.x))
        assert run.proven and run.value == best


@pytest.mark.parametrize("most_bytes", [0, PLENTY])
@pytest.mark.parametrize("batch", BATCHES)
def test_the_tree_without_presolve_or_cuts(batch, most_bytes):
    for model in simplified_models(batch, 150):
        (tree, incumbent, _), best = tree_on(model, most_bytes), best_value(model)
        while not tree.done:
            tree.run(200, 3)
            incumbent.is_new = False
            assert best < 0 or max(tree.bound, incumbent.goal - 1) >= best + model.floor
        assert (incumbent.value - model.floor if incumbent.exists else -1) == best


@pytest.mark.parametrize("rounds", [0, 50])
@pytest.mark.parametrize("batch", BATCHES)
def test_larger_models_against_the_other_tree(batch, rounds, monkeypatch):
    monkeypatch.setattr(progress, "_MOST_ROUNDS", rounds)
    proofs = 0
    for seed in range(40 * batch, 40 * batch + 40):
        model = random_model(seed, 2**45)
        ours, other = run_on(model), run_on(model)
        spend(ours, BranchAndCut(ours, PLENTY), 3_000_000)
        spend(other, TreeProver(other, PLENTY, None), 3_000_000)
        assert max(ours.value, other.value) <= min(ours.bound, other.bound)
        proofs += ours.proven
    assert proofs >= 36


def test_a_full_memory_makes_the_search_depth_first():
    draw = np.random.default_rng(0)
    rows = draw.integers(1, 1000, (8, 45))
    model = model_of(
        rows.sum(axis=0) // 8 + draw.integers(0, 300, 45), [1] * 45, rows, [NO_LOW] * 8, rows.sum(axis=1) // 2
    )
    peaks, values = [], []
    for most_bytes in (PLENTY, 100_000):
        (tree, incumbent, lp), peak = tree_on(model, most_bytes), 0
        while not tree.done:
            tree.run(10_000, 10**9)
            incumbent.is_new = False
            peak = max(peak, lp.bytes_used)
        peaks.append(peak)
        values.append(incumbent.value)
    assert values[0] == values[1] and peaks[1] < 120_000 and peaks[0] > 200_000


@pytest.mark.parametrize("batch", BATCHES)
def test_weighting_finds_only_selections_and_mostly_the_best(batch):
    reached = []
    for model in simplified_models(batch, 100):
        search, best = Weighting(model, watch(), batch), best_value(model)
        search.run(0, 30_000)
        assert not search.found or (model.fits(search.counts) and model.value_of(search.counts) == search.best_value)
        reached.append((search.best_value if search.found else -1) == best)
    assert np.mean(reached) > 0.8
