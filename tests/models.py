"""Random integer models of every kind of row, with huge and tiny amounts, and their selections by brute force."""

import math

import numpy as np
from scipy.sparse import csr_array

from bmhs_fast._model.model import NO_HIGH, NO_LOW, Model
from bmhs_fast._model.restriction import restricted
from bmhs_fast._model.units import Units
from bmhs_fast._run.state import Run, Settings
from bmhs_fast._run.watch import Watch
from bmhs_fast.methods import Exact

ROW_KINDS = ["pair", "pair", "clique", "choice", "cover", "knapsack", "knapsack", "signed", "range", "switch", "repeat"]
SCALES = [1, 1, 1, 1000, 10**9, 2**55]


def model_of(values, upper, rows, low, high):
    rows = csr_array(np.array(rows, np.int64).reshape(-1, len(values)))
    return Model(np.array(values), np.array(upper), rows.indptr, rows.indices, rows.data, np.array(low), np.array(high))


def amounts(draw, count, least=1):
    """All of one scale, or huge beside tiny."""
    scale = draw.choice(SCALES)
    scales = np.where(draw.random(count) < draw.choice([0, 0, 0.4]), 1, scale)
    return draw.integers(least * scales // 2, 5 * scales + 15, count, endpoint=True) // (1 + (scale > 10**9))


def random_row(draw, kind, upper, planted, earlier):
    """Its amounts and limits. The planted selection keeps most."""
    n = len(upper)
    row = np.zeros(n, np.int64)
    size = min(n, 2 if kind == "pair" else draw.integers(3, 9))
    members = draw.choice(n, size, replace=False)
    if kind == "repeat" and earlier:
        row = earlier[draw.integers(len(earlier))] * draw.choice([1, -1]) * (draw.random(n) < 0.9)
        return row, NO_LOW, row @ planted + draw.integers(0, 2)
    if kind in ("pair", "clique"):
        row[members] = draw.choice([1, 1, -1], size)
        return row, NO_LOW, max(np.minimum(row, 0) @ upper + 1, row @ planted)
    if kind in ("choice", "cover"):
        row[members] = 1
        return (row, row @ planted, row @ planted) if kind == "choice" else (row, min(1, row @ planted), NO_HIGH)
    row[members] = amounts(draw, size, -8 if kind == "signed" else 1)
    if kind == "switch":
        row[members[0]] = 0
        row[members[0]] = -(row @ upper) // (2 * upper[members[0]])
    slack = int(np.abs(row).max() * draw.random())
    return (
        row,
        row @ planted - slack // 2 if kind == "range" else NO_LOW,
        row @ planted + slack - (draw.random() < 0.03),
    )


def random_model(seed, most_selections=5000, kinds=None):
    draw = np.random.default_rng(seed)
    upper = draw.choice([1] if draw.random() < 0.6 else [1, 1, 1, 2, 5], 60)
    upper = upper[np.cumsum(np.log(upper + 1)) <= math.log(most_selections)]
    planted = draw.integers(0, upper + 1) * (draw.random(len(upper)) < draw.choice([0.4, 1]))
    kinds = kinds or draw.choice(ROW_KINDS, draw.integers(1, 5))
    rows, low, high = [], [], []
    for _ in range(draw.integers(2, 2 * len(upper))):
        for part, one in zip(
            (rows, low, high), random_row(draw, draw.choice(kinds), upper, planted, rows), strict=True
        ):
            part.append(one)
    values = amounts(draw, len(upper), draw.choice([1, -8])) // 8 ** int(len(upper) > 16) * draw.choice([1, 1, -1])
    matrix = np.array(rows)
    for _ in range(draw.integers(3)):  # columns that are alike
        copy, original = draw.choice(len(upper), 2)
        if not planted[copy] and upper[copy] <= upper[original] and np.abs(matrix).max() < 2**55:
            matrix[:, copy] = matrix[:, original]
    return model_of(values, upper, matrix, low, high)


def simplified_models(batch, count, **options):
    """As the first step of presolve leaves them."""
    for seed in range(batch * count, (batch + 1) * count):
        part, _ = restricted(random_model(seed, **options), keep_all=True)
        if part is not None and part.model.m:
            yield part.model


def selections(model):
    x = np.indices(model.upper + 1).reshape(model.n, -1).T if model.n else np.zeros((1, 0), np.int64)
    sums = x @ model.dense().T
    return x[((sums >= model.low) & (sums <= model.high)).all(axis=1)]


def best_value(model):
    """Counted from the floor, or -1 if nothing fits."""
    return int((selections(model) @ model.values - model.floor).max(initial=-1))


def watch():
    return Watch(math.inf, 2**63 - 1)


def run_on(model):
    return Run(model, Units(0, 1, int, True), Settings(Exact()))
