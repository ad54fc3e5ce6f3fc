"""What does `evaluate` cost a researcher's own algorithm, and what does the repair cost?

The peer is the NumPy that such an algorithm would otherwise hold: it tests the capacities and adds up the values, but
keeps no count and no history. Every selection fits, which is the slower case for us.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from common import arguments, duration, medians, ratio, table

import bmhs_fast as bf
from bmhs_fast.study import Evaluate

arguments(__doc__, instances=False).parse_args()
SELECTIONS = 5000
ITEMS = 100


def by_numpy(instance: bf.Instance) -> Callable[[Any], Any]:
    values, weights, capacity = instance.values, instance.weights, instance.capacity

    def one_or_many(x: Any) -> Any:
        x = np.asarray(x)
        if x.ndim > 1:
            return np.where((x @ np.atleast_2d(weights).T <= capacity).all(axis=1), x @ values, -np.inf)
        fits = weights @ x <= capacity
        return values @ x if (fits if weights.ndim == 1 else fits.all()) else -np.inf

    return one_or_many


def call_on_each(function: Callable[[Any], Any], selections: list[Any]) -> None:
    for x in selections:
        function(x)


def rows() -> Iterator[list[str]]:
    rng = np.random.default_rng(9101)
    plain = bf.load("KP11")
    floats = bf.Instance(rng.random(ITEMS), rng.random(ITEMS), 25)
    several = bf.Instance(plain.values, rng.integers(1, 1000, (5, ITEMS)), [25_000] * 5)
    for name, instance, form in [
        ("An array of bools", plain, list),
        ("An array of int64", plain, lambda batch: list(batch.astype(np.int64))),
        ("An array of floats", plain, lambda batch: list(batch.astype(float))),
        ("A list of integers", plain, lambda batch: batch.astype(int).tolist()),
        ("Batches of 50", plain, lambda batch: np.split(batch, SELECTIONS // 50)),
        ("Bools, with float values and weights", floats, list),
        ("Bools, with five constraints", several, list),
    ]:
        selections = form(bf.Repair(instance, drop="random")(rng.random((SELECTIONS, ITEMS)) < 0.5))
        functions = Evaluate(instance, time_limit=3600), by_numpy(instance), bf.Repair(instance)
        overfull = form(rng.random((SELECTIONS, ITEMS)) < 0.8)
        works = map(partial, [call_on_each] * 3, functions, [selections, selections, overfull])
        ours, theirs, repair = (time / SELECTIONS for time in medians(*works, budget=1))
        yield [name, duration(ours), f"{duration(theirs)} ({ratio(theirs, ours)})", duration(repair)]


table(["Each selection of 100 items", "`evaluate`", "NumPy", "`Repair`"], rows())
