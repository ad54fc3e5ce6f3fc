"""From a run's packing to a result, which is checked against everything that the caller asked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._input.bin_checks import are_within, broken_rule
from .._input.bin_task import NO_LABEL, BinTask
from .._input.column import total_of
from .._model.patterns import Patterns
from .._run import costs
from .._run.budget import SECOND
from .._run.state import Run
from .._support.types import Number
from ..result import DISPLAY_NAMES, ITEM_LABELS, LEDGER, Improvement, Result, relative_gap

_WORK_PER_ITEM = 80  # that first fit and best fill take together
_MISREPORTED = 1e-12  # a share of the value, which is more than adding up floats in another order explains


def allow_for_size(run: Run[Any], task: BinTask) -> None:
    """A large problem ends its search in time for its result, and without a limit gets work enough for a good start."""
    run.watch.extend(-min(costs.FINISHING.of(task.instance.n) / SECOND, (run.settings.time_limit or 0) / 4))
    run.budget.usual_work = max(SECOND, _WORK_PER_ITEM * run.problem.n)


def check_packing(task: BinTask, packing: Patterns, capacities: Sequence[Sequence[Number]]) -> None:
    """Of the caller's items, with these capacities for each type."""
    patterns, items, _ = packing.placed
    is_right = bool((packing.totals(task.instance.n) == task.counts).all())
    is_right &= bool((packing.used(len(task.types)) <= [one.available for one in task.types]).all())
    is_right &= are_within(task, packing.placed, packing.kinds, capacities)
    is_right &= broken_rule(task, packing.placed) is None
    if task.sets is not None:
        labels = task.sets.numbers[items]
        homes = np.zeros(len(task.sets.labels), np.int64)
        patterns, labels = patterns[labels != NO_LABEL], labels[labels != NO_LABEL]
        homes[labels] = patterns
        is_right &= bool((homes[labels] == patterns).all() and (packing.repeats[patterns] == 1).all())
    if task.least_items:
        is_right &= packing.bins == sum(one.available for one in task.types)
        is_right &= bool((packing.whole_sums(np.ones_like(task.counts)) >= task.least_items).all())
    if not is_right:
        raise RuntimeError("a packing breaks a capacity or a rule, or misses an item; this is a bug in bmhs-fast")


def packing_result(run: Run[Any], task: BinTask, value: Number, **placing: Any) -> Result:
    """`placing` has the attributes that say what is in the bins."""
    instance = task.instance
    ((_, claimed, is_proven, bound),) = run.findings()
    if claimed is not None and relative_gap(value, claimed) > _MISREPORTED:
        raise RuntimeError("the value of a packing was misreported; this is a bug in bmhs-fast")
    bound = value if is_proven else min(value, bound)
    is_stopped = run.watch.reason not in (None, "time_limit")
    steps = [Improvement(at, run.caller_value(logged)) for at, logged in run.watch.history]
    steps = [*(step for step in steps[:-1] if step.value > value), Improvement(steps[-1].iteration, value)]
    result = Result(
        value=value,
        weight=instance.per_constraint(tuple(total_of(weights, task.counts) for weights in instance.rows)),
        x=task.counts > 0,
        items=np.flatnonzero(task.counts),
        bound=bound,
        gap=relative_gap(value, bound),
        optimal=is_proven,
        method=run.finder,
        seed=run.settings.seed,
        iterations=run.watch.iterations,
        runtime=run.settings.elapsed,
        stop_reason="optimal" if is_proven and not is_stopped else run.watch.reason or run.budget.reason,
        history=tuple(steps),
        counts=task.counts.copy(),
    )
    kept = vars(result)
    del kept["knapsacks"]  # they are made when they are asked for
    kept |= {name: one for name, one in placing.items() if one is not None}
    kept[DISPLAY_NAMES] = instance.names, instance.constraint_names
    kept[LEDGER] = run.settings.ledger
    if instance.item_labels is not None:
        kept[ITEM_LABELS] = instance.item_labels
    return result
