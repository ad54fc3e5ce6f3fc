"""The course of `balance`."""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from .._bins.balancing import start_with_longest_first
from .._formulation.bin_objectives import least_time
from .._formulation.bins import BinEncoding
from .._input.bin_task import BinTask, BinType
from .._input.column import total_of
from .._input.numbers import as_fraction, as_type
from .._input.sequences import converted
from .._input.to_pack import items_to_balance
from .._model.balancing import Balancing
from .._model.placement import placement
from .._run.state import NOTHING, Run, Settings
from .._strategy.planning import search_bins
from .._support.checks import spelled_out, whole
from .._support.errors import InputTypeError, InputValueError
from .._support.types import Number
from ..result import Result, Stock
from .bin_arguments import copies_in, with_rules
from .bin_results import allow_for_size, check_packing, packing_result
from .course import perform
from .progress import Callback
from .shortage import check_item_counts, no_balance

MOST_BINS = 10**7


def balance(
    settings: Settings, callback: Callback | None, progress: bool, weights: Any, bins: Any, speeds: Any,
    quantity: Any, names: Any, **rules: Any,
) -> Result:  # fmt: skip
    each_speed, count = _checked_speeds(bins, speeds)
    instance = items_to_balance(weights, quantity, names)
    numbers = Counter(each_speed) if each_speed else {1: count}
    types = tuple(BinType((math.inf,), 0, number) for number in numbers.values())
    task = with_rules(BinTask(instance, copies_in(instance), types), "balance", **rules)
    check_item_counts(task)
    encoding, problem, units = least_time(task, list(numbers))
    run = Run(problem, units, settings)
    allow_for_size(run, task)
    perform(run, search_bins, instance, None, callback, progress)
    if run.value == NOTHING and not run.proven:  # Ctrl-C may have come before even that
        start_with_longest_first(run)
    if run.value == NOTHING:
        raise no_balance(run, task, encoding)
    try:
        return _checked_result(run, task, encoding, each_speed)
    except KeyboardInterrupt:  # the search is over, so only a second one may cost its result
        run.watch.interrupt()
    return _checked_result(run, task, encoding, each_speed)


def _checked_speeds(bins: Any, speeds: Any) -> tuple[list[Number], int]:
    """That of each bin, if there are any; and the number of bins."""
    count = None if bins is None else whole(bins, "bins", 1, MOST_BINS)
    if speeds is None:
        if count is None:
            raise InputTypeError("balance needs the number of bins, or their speeds").at("bins")
        return [], count
    listed = converted(speeds, "speeds").tolist()
    if count not in (None, len(listed)) or not listed:
        problem = f"speeds has {len(listed)} entries" + (f" for {count} bins" if count else "")
        raise InputValueError(problem).at("speeds")
    for at, speed in enumerate(listed):
        if speed <= 0:
            raise InputValueError(f"speeds[{at}] must be above 0, not {spelled_out(speed)}").at("speeds")
    return listed, len(listed)


def _checked_result(run: Run[Balancing], task: BinTask, encoding: BinEncoding, each_speed: list[Number]) -> Result:
    """The bins of each speed are filled in their order."""
    of_sizes = run.x.singly()
    packing = encoding.of_items(of_sizes)
    kind_of = {speed: kind for kind, speed in enumerate(dict.fromkeys(each_speed or [1]))}
    speeds = list(map(as_fraction, kind_of))
    time = Fraction(0)
    if len(packing.kinds):
        times = of_sizes.whole_sums(run.problem.bins.columns[:, 0])
        highest = run.problem.highest_loads(of_sizes).tolist()
        kind = max(np.unique(packing.kinds).tolist(), key=lambda kind: highest[kind] / speeds[kind])
        _, items, copies = packing.placed[:, packing.placed[0] == np.argmax(np.where(packing.kinds == kind, times, -1))]
        time = total_of(task.instance.rows[0][items], copies, True) / speeds[kind]
    check_packing(task, packing, [(time * speed,) for speed in speeds])
    count = sum(one.available for one in task.types)
    kinds = np.array([kind_of[speed] for speed in each_speed], np.int64) if each_speed else np.zeros(count, np.int64)
    placed = placement(packing.bins_among(kinds)[packing.placed[0]], *packing.placed[1:])
    value = as_type(time, run.units.kind)
    stock = Stock(tuple(one[:4] for one in task.types), speeds=tuple(kind_of))
    kinds_kept = kinds if len(speeds) > 1 else None
    return packing_result(run, task, value, placement=(placed, count), kinds=kinds_kept, stock=stock)
