"""The course of `pack`."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from .._formulation.knapsacks import as_bins
from .._input.column import column_of, total_of
from .._input.data import InstanceData
from .._input.rows import Rows
from .._input.to_pack import items_to_pack
from .._model.bins import Bins, Patterns
from .._model.placement import knapsack_starts
from .._model.sizes import Sizes
from .._model.units import Units
from .._multiple_knapsacks.bins import start_with_first_fit
from .._run.state import NOTHING, Run, Settings
from .._strategy.planning import search_bins
from ..result import DISPLAY_NAMES, ITEM_LABELS, LEDGER, Improvement, Result, relative_gap
from .course import perform
from .progress import Callback


def pack(
    weights: Any,
    capacity: Any,
    quantity: Any,
    names: Any,
    settings: Settings,
    callback: Callback | None,
    progress: bool,
) -> Result:
    instance = items_to_pack(weights, capacity, quantity, names)
    bins, sizes = as_bins(instance)
    run = Run(bins, Units(-bins.most, Fraction(-1), int, True), settings)
    perform(run, search_bins, instance, None, callback, progress)
    try:
        return _checked_result(run, instance, sizes)
    except KeyboardInterrupt:  # the search is over, so only a second one may cost its result
        run.watch.interrupt()
    return _checked_result(run, instance, sizes)


def _checked_result(run: Run[Bins], instance: InstanceData, sizes: Sizes) -> Result:
    if run.value == NOTHING:  # Ctrl-C came before there was a packing
        start_with_first_fit(run)
    packing = Patterns(*sizes.spread(np.ascontiguousarray(run.x.placed), run.x.repeats))
    counts = packing.totals(instance.n)
    _, items, copies = packing.placed
    count = len(packing.repeats)
    is_whole = (counts == (1 if instance.copies is None else instance.copies.array)).all()
    starts = knapsack_starts(packing.placed, count)
    entries = np.arange(len(items))
    for weights, capacity in zip(instance.rows, instance.capacities, strict=True):
        is_whole &= Rows("weights", starts, entries, weights[items], (), [capacity]).are_kept_by(column_of(copies))
    if not is_whole or packing.bins != run.caller_value(run.value):
        raise RuntimeError("a packing breaks a capacity or misses an item; this is a bug in bmhs-fast")
    bound = packing.bins if run.proven else run.caller_value(run.bound)
    is_stopped = run.watch.reason not in (None, "time_limit")
    result = Result(
        value=packing.bins,
        weight=instance.per_constraint(tuple(total_of(weights, counts) for weights in instance.rows)),
        x=counts > 0,
        items=np.flatnonzero(counts),
        bound=bound,
        gap=relative_gap(packing.bins, bound),
        optimal=run.proven,
        method=run.finder,
        seed=run.settings.seed,
        iterations=run.watch.iterations,
        runtime=run.settings.elapsed,
        stop_reason="optimal" if run.proven and not is_stopped else run.watch.reason or run.budget.reason,
        history=tuple(Improvement(at, run.caller_value(value)) for at, value in run.watch.history),
        counts=counts,
    )
    del vars(result)["knapsacks"]  # they are made when they are asked for
    vars(result).update(
        {"placement": (packing.placed, count), DISPLAY_NAMES: (instance.names, instance.constraint_names)}
    )
    vars(result)[LEDGER] = run.settings.ledger
    if instance.item_labels is not None:
        vars(result)[ITEM_LABELS] = instance.item_labels
    if packing.bins > count:
        vars(result)["repeats"] = packing.repeats
    return result
