"""Placing given items in given knapsacks by local search, in several attempts that threads can share."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from random import Random
from typing import Any

import numpy as np

from .._run.engine import Tasks
from .._run.state import Run
from .._support.types import Array, Integers
from .repacker import Repacker

MOST_COPIES = 5000  # beyond which one sweep over all pairs of knapsacks takes too long
_ATTEMPTS = 4  # the time to success is about exponential, so several at a time are no slower than one
_ALONE = 500_000  # work of the first, before the others join in


class Repacking:
    """`places` has each item's knapsack, or -1. It has none such once the search is `done`."""

    def __init__(self, run: Run[Any], columns: Integers, capacities: Integers, places: Array, seeds: Random) -> None:
        self.run = run
        self.columns = columns
        self.capacities = capacities
        self.places = places
        self.seeds = seeds
        self.attempts: list[Repacker] = []
        self.done, self.work = bool((places >= 0).all()), 0

    def advance(self, work: int) -> Iterator[Tasks]:
        run, attempts = self.run, self.attempts
        while len(attempts) < (1 if self.work < _ALONE else _ATTEMPTS):
            seed = self.seeds.getrandbits(64)
            places = self.places.astype(np.int64)
            attempts.append(Repacker(self.columns, self.capacities, places, seed, run.watch))
        yield Tasks([partial(one.run, work // len(attempts) + 1) for one in attempts], work)
        before, self.work = self.work, sum(one.work for one in attempts)
        run.budget.charge(self.work - before)
        if (found := next((one for one in attempts if one.done), None)) is not None:
            self.places, self.done = found.places, True
