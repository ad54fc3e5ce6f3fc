"""Why there is no packing: the bins are too few, and by how much, or the run stopped too soon."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .._bins.balancing import longest_first_packing
from .._bins.greedy import first_fit_decreasing
from .._bins.progress import Packings
from .._formulation.bins import BinEncoding
from .._formulation.misfits import named_items
from .._input.bin_task import BinTask
from .._input.column import total_of
from .._input.numbers import as_fraction
from .._model.balancing import Balancing
from .._model.bins import BinProblem
from .._model.patterns import Patterns
from .._run.state import Run
from ..result import Infeasible, NoSelection, plain
from ..rules import Count


def no_packing(run: Run[BinProblem], task: BinTask, encoding: BinEncoding) -> NoSelection:
    packings = Packings(run)
    attempt = min(first_fit_decreasing(packings, run.problem.counts, run.problem.bins.supply), key=packings.shortfall)
    left_over = f"first fit has no room for {_left_out(task, encoding, attempt)}"
    if not run.proven:
        return _stopped(run, f"a packing within the stock; {left_over}")
    causes = [_missing_amount(task, row) for row in range(task.instance.m)]
    return Infeasible("; ".join(["the stock runs out", *filter(None, causes), left_over]), _rules(task))


def no_balance(run: Run[Balancing], task: BinTask, encoding: BinEncoding) -> NoSelection:
    bins = sum(one.available for one in task.types)
    left_over = f"longest first finds no place for {_left_out(task, encoding, longest_first_packing(run))}"
    rules = [*map(repr, _rules(task)), *(["keep_together"] if task.sets else [])]
    if task.least_items:
        rules.append(f"at least {task.least_items:,} items in each")
    wanted = f"way for {bins:,} bin{'s' * (bins > 1)} to keep {' and '.join(rules)}"
    if not run.proven:
        return _stopped(run, f"a {wanted}; {left_over}")
    return Infeasible(f"there is no {wanted}; {left_over}", _rules(task))


def check_item_counts(task: BinTask) -> None:
    """That the bins of `balance` have neither too few places for the items, nor too many that must be filled."""
    bins = sum(one.available for one in task.types)
    copies = int(task.counts.sum())
    if copies < bins * task.least_items:
        needed = f"{bins:,} bins with at least {task.least_items:,} items in each need {bins * task.least_items:,}"
        raise Infeasible(f"{needed}, but there are only {copies:,}")
    for limit in task.each_bin:
        if isinstance(limit.rule, Count) and copies > (places := bins * int(limit.rows.highs[0])):
            problem = f"{bins:,} bins under {limit.rule} hold {places:,} items, but there are {copies:,}"
            raise Infeasible(f"{problem}, so {copies - places:,} have no place", (limit.rule,))


def _rules(task: BinTask) -> tuple[Any, ...]:
    return tuple(limit.rule for limit in task.each_bin)


def _stopped(run: Run[Any], sought: str) -> NoSelection:
    reason = run.watch.reason or run.budget.reason
    advice = "" if reason in ("interrupted", "callback") else "; allow it more, since there may be one"
    return NoSelection(f"the run stopped ({reason.replace('_', ' ')}) before it found {sought}{advice}", reason)


def _left_out(task: BinTask, encoding: BinEncoding, attempt: Patterns) -> str:
    left = task.counts - encoding.of_items(attempt).totals(task.instance.n)
    if not left.any():
        return "some items"
    copies = f", {int(left.sum()):,} copies in all" if left.max() > 1 else ""
    return named_items(task, np.flatnonzero(left)) + copies


def _missing_amount(task: BinTask, row: int) -> str | None:
    """If all bins together hold too little of this row. Each saves one cut."""
    if any(one.available and one.capacity[row] == math.inf for one in task.types):
        return None
    kerf = as_fraction(task.kerf) if row == 0 else Fraction(0)
    bins = sum(one.available for one in task.types)
    held = sum(one.available * as_fraction(one.capacity[row]) for one in task.types if one.available)
    needed = total_of(task.instance.rows[row], task.counts, True) + kerf * max(0, int(task.counts.sum()) - bins)
    if needed <= held:
        return None
    total, room, missing = (f"{plain(Fraction(amount)):,}" for amount in (needed, held, needed - held))
    what = task.heading(row) + (", with the kerf," if kerf else "")
    return f"the items' {what} is {total}, but all bins together hold {room}, so at least {missing} is missing"
