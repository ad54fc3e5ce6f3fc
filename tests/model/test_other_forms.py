"""Other forms of a model have the same selections, and what is called indivisible has none."""

import itertools

import numpy as np
import pytest
from graphs import BATCHES
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from bmhs_fast._model.cycles import strong_components
from bmhs_fast._model.disaggregation import disaggregated
from bmhs_fast._model.divisibility import is_indivisible
from bmhs_fast._model.dominance import without_dominated
from bmhs_fast._model.model import NO_LOW, Model
from bmhs_fast._model.pieces import BinaryPieces


def model_of(rows, low, high, upper):
    rows = csr_array(np.array(rows))
    return Model(np.arange(rows.shape[1]), upper, rows.indptr, rows.indices, rows.data, low, high)


def selections(model):
    x = np.array(list(itertools.product(*(range(most + 1) for most in model.upper))))
    sums = x @ model.dense().T
    return x[((sums >= model.low) & (sums <= model.high)).all(axis=1)].tolist()


@pytest.mark.parametrize("batch", BATCHES)
def test_rows_as_pairs(batch):
    draw, changed = np.random.default_rng(batch), 0
    for _ in range(150):
        upper, row = np.append(1, draw.choice([1, 1, 3], 3)), draw.choice([-2, -1, 1, 1, 2], 4)
        others = int(np.abs(row[1:]) @ upper[1:])
        row[0] = draw.choice([-1, 1]) * (others + draw.integers(-1, 2))
        high = np.minimum(row, 0) @ upper + others + draw.integers(-1, 2)
        model = model_of([row, [0, 1, draw.choice([-1, -2]), 0]], [NO_LOW, 0], [high, draw.choice([0, 9])], upper)
        plain, staying = disaggregated(model)
        assert selections(plain) == selections(model)
        assert (plain.dense()[: len(staying)] == model.dense()[staying]).all()
        changed += len(staying) < model.m
    assert changed > 10


@pytest.mark.parametrize("most", [1, 2, 4, 5, 9, 10, 77, 2**61 - 1])
def test_pieces_give_every_count_and_no_more(most):
    pieces = BinaryPieces.of(model_of([[1, 1]], [NO_LOW], [most], [1, most]))
    assert pieces.counts(np.ones(pieces.model.n, bool)).tolist() == [1, most]
    for count in {*range(min(most, 100)), most // 2, most // 3, most - 1, most}:
        taken = pieces.taken(np.array([0, count]))
        assert pieces.counts(taken).tolist() == [0, count] and pieces.model.fits(taken.astype(np.int64))


@pytest.mark.parametrize("arcs", [0, 150, 250, 600])
def test_strong_components_are_scipys(arcs):
    ends = np.random.default_rng(arcs).integers(0, 200, (2, arcs), np.int32)
    graph = csr_array((np.ones(arcs), tuple(ends)), (200, 200))
    count, ours = strong_components(graph.indptr.astype(np.intp), graph.indices.astype(np.int32))
    expected, theirs = connected_components(graph, connection="strong")
    assert count == expected == len(set(zip(ours.tolist(), theirs.tolist(), strict=True)))


@pytest.mark.parametrize("batch", BATCHES)
def test_indivisible_sums_have_no_selection(batch):
    draw, refuted = np.random.default_rng(batch), 0
    for _ in range(150):
        counts = [[[1] * 6], [[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], [[1, 1, 1, 1, 0, 0], [0, 0, 1, 1, 1, 1]], []]
        rows = counts[draw.integers(4)] + [draw.choice([2, 3]) * draw.integers(-2, 3, 6) + 1 for _ in range(2)]
        low = np.array(rows) @ draw.integers(0, 2, 6) + draw.choice([0, 0, 1], len(rows))
        model = model_of(rows, low, low + draw.choice([0, 0, 0, 1], len(rows)), [2] * 6)
        if is_indivisible(model):
            assert not selections(model)
            refuted += 1
    assert refuted > 10


@pytest.mark.parametrize("batch", BATCHES)
def test_a_best_selection_does_without_the_dominated(batch):
    draw, struck = np.random.default_rng(batch), 0
    for _ in range(60):
        groups, upper = draw.integers(0, 2, 7), draw.choice([1, 1, 1, 2], 7)
        rows = [draw.integers(-2, 6, 7), groups * draw.choice([1, 2]), 1 - groups, draw.choice([0, 1, 1, 1, 1, -1], 7)]
        high = draw.integers(1, [9, 4, 3, 4])
        model = model_of(rows, [NO_LOW, draw.choice([0, 1]), 0, draw.choice([NO_LOW, 1])], high, upper)
        model = model.replace(values=draw.integers(-2, 5, 7))
        fewer = model.replace(upper=without_dominated(model))
        whole, part = (max((one.values @ x for x in selections(one)), default=None) for one in (model, fewer))
        assert whole == part
        struck += (fewer.upper == 0).sum()
    assert struck > 10
