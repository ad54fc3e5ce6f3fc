"""What `pack` and `balance` minimise, in whole units: the cost of the bins, and the highest load over speed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from .._input.bin_task import BinTask
from .._input.column import column_of
from .._input.numbers import as_fraction
from .._input.sequences import converted
from .._model.balancing import Balancing
from .._model.bins import BinProblem
from .._model.units import Units
from .._support.errors import InputValueError
from .._support.types import Integers, Number
from .bins import BinEncoding, encode_bins
from .integer_rows import whole_column
from .rounding import rounded_values

_MOST = 2**62  # for a run's values


def least_cost(task: BinTask, encoding: BinEncoding) -> tuple[BinProblem, Units]:
    """Costs without a common unit that is coarse enough are rounded down, so that bounds stay true."""
    counts = encoding.sizes.counts
    supply = np.minimum(encoding.bins.supply, counts.sum()).tolist()
    column = column_of(converted([one.cost for one in task.types], "the costs"))
    costs = [
        as_fraction(cost) if number else Fraction(0) for cost, number in zip(column.array.tolist(), supply, strict=True)
    ]
    unit = _common_unit(costs) or Fraction(1)
    total = sum(cost * number for cost, number in zip(costs, supply, strict=True))
    is_exact = total < _MOST * unit
    if not is_exact and column.number_type is not float:
        message = "the costs could add up to more than 2**62 once scaled to integers; use fewer digits"
        raise InputValueError(message).at("capacity")
    if not is_exact:
        unit = Fraction(total) / (_MOST // 2)
    whole = np.array([cost // unit for cost in costs], np.int64)
    most = int(whole @ np.array(supply, np.int64))
    problem = BinProblem(encoding.bins._replace(costs=whole), counts, most)
    return problem, Units(-most, -unit, column.number_type, is_exact)


def _common_unit(numbers: Sequence[Fraction]) -> Fraction:
    """The largest of which all are whole multiples."""
    return Fraction(math.gcd(*(one.numerator for one in numbers)), math.lcm(*(one.denominator for one in numbers)))


def least_time(task: BinTask, speeds: Sequence[Number]) -> tuple[BinEncoding, Balancing, Units]:
    """With a speed for each type."""
    weights, unit, is_exact = _whole_times(task)
    encoding = encode_bins(task, weights)
    total = int(weights @ task.counts)
    paces = [1 / as_fraction(speed) for speed in speeds]
    tick = min(paces)  # the time of one unit of a run's values, for a load of one unit
    for pace in paces:
        if total * max(paces) < _MOST * tick:
            tick = _common_unit([tick, pace])
    if total * max(paces) >= _MOST * tick:
        tick = total * max(paces) / (_MOST // 2)
        is_exact = False
    problem = Balancing.of(encoding.bins, encoding.sizes.counts, [pace / tick for pace in paces])
    kind = column_of(task.instance.rows[0]).number_type
    if any(speed != 1 for speed in speeds):
        kind = float if kind in (int, float) else Fraction
    return encoding, problem, Units(-problem.most, -unit * tick, kind, is_exact)


def _whole_times(task: BinTask) -> tuple[Integers, Fraction, bool]:
    """The weights in a unit, the unit, and whether they are exact. If not, they are rounded down."""
    row = task.instance.rows[0]
    whole = whole_column("weights", column_of(row), column_of(task.counts), 1, True, False, task.instance.items)
    if whole is None:
        negated, unit = rounded_values(-row, task.counts)
        return -negated, unit, False
    divisor = max(1, int(np.gcd.reduce(whole[0])))
    return whole[0] // divisor, whole[1].unit * divisor, True
