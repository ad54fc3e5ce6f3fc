"""BMHS in pure Python, line by line from the paper, as the yardstick for the compiled core.

`bmhs` is the algorithm. `solve` wraps it in the same checks and the same `Result` as `bmhs_fast.solve`.
The two draw from different generators, so they agree in distribution, not run by run.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from random import Random
from typing import Any, Literal

import numpy as np

from ._call.course import as_instance, find_best
from ._call.progress import Callback
from ._call.settings import checked_settings
from ._lp.duals import relax
from ._model.problem import Problem
from ._run.state import Run
from ._support.checks import affordable
from ._support.errors import InputValueError
from ._support.types import Number
from .methods import BMHS, Method
from .result import Result

Harmony = list[bool]
Rows = Sequence[Sequence[int]]

REDRAWS = 100  # the paper redraws for ever, which never ends under a tight capacity
_TIMED_STEPS = 1_000_000  # the length of the PAR schedule that is mapped onto a time limit


def pitch_adjustment_rate(method: BMHS, k: float, last: float) -> float:
    """PAR at iteration k of 1..last (section 3.4)."""
    low, high = method.par_min, method.par_max
    share = (k - 1) / (last - 1) if last > 1 else 1.0
    match method.schedule:
        case "eq3":
            return low + (high - low) * k / last
        case "eq4":
            return low + (high - low) * share
        case "eq5":
            return high - (high - low) * k / last
        case "eq6":
            return low + (high - low) * math.exp(-k / last)
        case "eq7":
            exponent = share * (k + 1) / (last + 1)
        case "eq8":
            exponent = k / last
        case _ if k < last / 2:
            return high
        case "eq9":
            exponent = share
        case _:
            exponent = 1 - share
    # low * exp(exponent * ln(high / low)), in a form that allows low = 0
    return math.pow(low, 1 - exponent) * math.pow(high, exponent)


def total(numbers: Sequence[int], x: Harmony) -> int:
    return sum(itertools.compress(numbers, x))


def initial_harmony(weights: Rows, capacities: Sequence[int], rng: Random) -> Harmony:
    """Fair coins, tossed again while overweight (section 3.1)."""
    for _ in range(1 + REDRAWS):
        x = [rng.random() < 0.5 for _ in weights[0]]
        if all(total(row, x) <= capacity for row, capacity in zip(weights, capacities, strict=True)):
            break
    return repair(x, weights, capacities, rng)


def improvise(memory: Sequence[Harmony], best: Harmony, hmcr: float, par: float, rng: Random) -> Harmony:
    """A new harmony, each bit on its own (section 3.2)."""
    random, hms = rng.random, len(memory)
    x = []
    for j in range(len(best)):
        if random() < hmcr:
            bit = memory[int(random() * hms)][j]
            if random() < par:
                bit = random() < 0.5 if random() < 0.5 else best[j]
        else:
            bit = random() < 0.5
        x.append(bit)
    return x


def repair(x: Harmony, weights: Rows, capacities: Sequence[int], rng: Random) -> Harmony:
    """Drop selected items at random while overweight (section 3.3)."""
    excess = [total(row, x) - capacity for row, capacity in zip(weights, capacities, strict=True)]
    if max(excess) > 0:
        selected = list(itertools.compress(range(len(x)), x))
        while max(excess) > 0:
            j = selected.pop(int(rng.random() * len(selected)))
            x[j] = False
            for i, row in enumerate(weights):
                excess[i] -= row[j]
    return x


def update_memory(memory: list[Harmony], scores: list[int], x: Harmony, value: int) -> None:
    """Replace the worst member if the new harmony is strictly better (section 3.5, step 5)."""
    worst = scores.index(min(scores))
    if value > scores[worst]:
        memory[worst], scores[worst] = x, value


def bmhs(
    values: Sequence[int],
    weights: Rows,
    capacities: Sequence[int],
    method: BMHS,
    rate: Callable[[int], float],
    rng: Random,
    initial: Harmony | None = None,
) -> Iterator[tuple[int, Harmony, int]]:
    """Yield the iteration, the best harmony and its value after every evaluation, for ever (section 3.5)."""
    memory: list[Harmony] = []
    scores: list[int] = []
    best: Harmony = []
    best_value = -1
    for member in range(method.hms):
        x = initial if initial is not None and member == 0 else initial_harmony(weights, capacities, rng)
        memory.append(x)
        scores.append(total(values, x))
        if scores[-1] > best_value:
            best, best_value = x, scores[-1]
        yield 0, best, best_value
    for k in itertools.count(1):
        x = repair(improvise(memory, best, method.hmcr, rate(k), rng), weights, capacities, rng)
        value = total(values, x)
        update_memory(memory, scores, x, value)
        if value > best_value:
            best, best_value = x, value
        yield k, best, best_value


def solve(
    values: Any,
    weights: Any = None,
    capacity: Any = None,
    *,
    method: Literal["bmhs"] | Method = "bmhs",
    seed: int | None = None,
    iterations: int | None = None,
    time_limit: float | None = None,
    target: Number | None = None,
    workers: int | None = None,
    initial: Any = None,
    repair: bool = False,
    callback: Callback | None = None,
    progress: bool = False,
) -> Result:
    """Like `bmhs_fast.solve`, with ``"bmhs"`` as the only method."""
    settings = checked_settings(method, seed, iterations, time_limit, target, workers)
    if not isinstance(settings.method, BMHS):
        raise InputValueError(f"the reference has only the method 'bmhs', not {settings.method.name!r}").at("method")
    instance = as_instance(values, weights, capacity, None, None, None, None)
    if instance.objective is not None:
        raise InputValueError("the reference takes items with values, not a function").at("values")
    return find_best(instance, settings, initial, callback, progress, partial(_search, settings.method), repair)


def _search(method: BMHS, run: Run[Problem]) -> None:
    problem = run.problem
    watch = run.watch
    settings = run.settings
    budget = run.settings.iterations
    if not problem.n:
        return
    affordable(method.hms * (8 * problem.n + 100), f"hms={method.hms:,} on {problem.n:,} items")
    settings.ledger.switch(method.name)
    relax(run)

    def rate(k: int) -> float:
        if budget is not None:
            return pitch_adjustment_rate(method, k, budget)
        share = min(1.0, 1 - watch.remaining / (settings.time_limit or 1))
        return pitch_adjustment_rate(method, 1 + share * (_TIMED_STEPS - 1), _TIMED_STEPS)

    steps = bmhs(
        problem.values.tolist(),
        problem.weights.tolist(),
        problem.capacity.tolist(),
        method,
        rate,
        Random(settings.seed),
        None if run.initial is None else run.initial.tolist(),
    )
    for k, best, value in itertools.islice(steps, None if budget is None else min(method.hms + budget, 2**62)):
        watch.iterations = k
        if value > watch.value:
            run.offer(np.array(best), value)
        if watch.poll():
            break
