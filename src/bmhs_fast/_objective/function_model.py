"""A function and the selections that it may be asked about, and how the engines report on it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._input.signature import Signature, entry_type
from .._model.model import Model
from .._model.placement import from_rows, to_rows
from .._run.function import FunctionRun
from .._support.types import Array, Integers
from .trial import Trial


@dataclass(frozen=True)
class FunctionModel:
    """The variables of `model` are the run's; with several knapsacks, one knapsack's after another's."""

    run: FunctionRun
    model: Model
    owners: Array  # each variable's item; for a rule's helper, one past the last
    signature: Signature | None  # if the function is compiled

    def __post_init__(self) -> None:
        if self.signature is not None:
            self.signature.check_holds(self.most_copies.max(initial=0))

    @property
    def entry(self) -> np.dtype[Any]:
        return entry_type(self.signature, self.run.gets_counts)

    @property
    def most_copies(self) -> Array:
        return np.bincount(self.owners[: self.run.problem.n], self.run.problem.upper, self.run.items)[: self.run.items]

    @cached_property
    def goal(self) -> float:
        """The score from which the target may have been reached."""
        target = self.run.settings.target
        return math.inf if target is None else self.run.sign * float(max(-1e308, min(1e308, target)))

    def report(self, trial: Trial, finder: str) -> None:
        """Take over its evaluations and its best selection."""
        run, number = self.run, trial.best_number
        self.count(trial.collect_evaluations())
        if number is not None and (not run.found or run.is_better(number, run.found[-1])):
            run.offer_number(self.shaped(trial.best), number, finder)

    def count(self, evaluations: int) -> None:
        self.run.watch.iterations += evaluations
        self.run.budget.charge(evaluations)

    def shaped(self, x: Integers) -> Integers:
        """A selection of `model` as one of the run's."""
        knapsacks = self.run.problem.knapsacks
        return x if knapsacks is None else from_rows(x.reshape(len(knapsacks.capacities), -1))

    def flattened(self, x: Integers) -> Integers:
        """The reverse of `shaped`."""
        knapsacks = self.run.problem.knapsacks
        return x if knapsacks is None else to_rows(x, len(knapsacks.capacities), self.run.problem.n).ravel()
