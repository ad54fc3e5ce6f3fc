"""Does the default run take about as long on every shape of problem? Making the `Instance` is timed apart."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from common import arguments, medians, table

import bmhs_fast as bf

folder = arguments(__doc__).parse_args().instances


def dense(n: int, m: int) -> bf.Instance:
    return bf.generate("chu-beasley", n, constraints=m, seed=7)


def sparse(n: int, m: int) -> bf.Instance:
    rng = np.random.default_rng(7)
    weights = rng.integers(1, 100, (m, n)) * (rng.random((m, n)) < 4 / m)
    return bf.Instance(rng.integers(1, 100, n), weights, weights.sum(axis=1) // 2)


def subset_sum() -> bf.Instance:
    weights = np.random.default_rng(7).integers(1, 10**15, 200)
    return bf.Instance(weights, weights, int(weights.sum()) // 2)


SHAPES: dict[str, Callable[[], bf.Instance]] = {
    **{name: partial(bf.read, folder / f"glover-kochenberger/{name}.dat") for name in ("gk03", "gk07", "gk11")},
    **{
        f"{n:,} items, {m:,} constraints": partial(dense, n, m)
        for n, m in ((32, 2000), (100, 10_000), (500, 30), (2000, 500), (100_000, 30), (10**6, 3))
    },
    "10,000 items, 1,000 sparse constraints": partial(sparse, 10_000, 1000),
    "subset sum, 200 items to 10¹⁵": subset_sum,
    "circle, 100,000 items to 10⁷": partial(bf.generate, "circle", 10**5, data_range=10**7),
}


def rows() -> Iterator[list[str]]:
    usual = partial(bf.solve, bf.read(folder / "chu-beasley/10.250-00.txt"))
    for name, make in SHAPES.items():
        instance = make()
        base, ours, making = medians(usual, partial(bf.solve, instance), instance.replace)
        yield [name, f"{ours:.2f} s", f"{ours / base:.2f}×", f"{making:.2f} s"]


table(["Problem", "Default run", "Of that on 10.250-00", "Making the instance"], rows())
