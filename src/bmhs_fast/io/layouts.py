"""The benchmark layouts that are nothing but numbers and white space.

Each function reads the numbers as one layout, or raises. Since several may succeed on one file, they
return a `Reading`, which is cheap and says what speaks for it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._input.column import total_of
from .._support.types import Array, Number
from ..instance import Instance
from .errors import ReadError, shown
from .stream import Stream


class Sketch(NamedTuple):
    """Where one problem's numbers are in the stream."""

    n: int
    m: int
    values: int | None  # None for items to pack, which are worth 1 each
    weights: int
    capacities: int
    optimum: Number | None
    step: int = 1  # from one item's value or weight to the next's
    copies: int | None = None

    def arrays(self, stream: Stream) -> tuple[Array, Array, Array]:
        """Values, weights and capacities, as floats."""
        numbers = stream.numbers
        n = self.n
        m = self.m
        step = self.step
        values = np.ones(n) if self.values is None else numbers[self.values :: step][:n]
        weights = numbers[self.weights :: step][: n * m].reshape(m, n)
        return values.astype(float), weights.astype(float), numbers[self.capacities :][:m].astype(float)

    def instance(self, stream: Stream) -> Instance:
        rows = [stream.column(self.weights + self.n * row, self.n, self.step, "weight") for row in range(self.m)]
        capacities = [stream.number(self.capacities + row, "capacity") for row in range(self.m)]
        values = np.ones(self.n, np.int64) if self.values is None else stream.column(self.values, self.n, self.step)
        copies = None if self.copies is None else stream.column(self.copies, self.n, self.step, "demand")
        return Instance(values, rows if self.m > 1 else rows[0], capacities, optimum=self.optimum, quantity=copies)


class Reading(NamedTuple):
    sketches: list[Sketch]
    follows_lines: bool  # whether each header has a line to itself, and every list of numbers starts one


def _pairs(stream: Stream, count_at: int) -> Reading:
    """``n`` and the capacity on one line or two, ``value weight`` for each item, and perhaps an optimal 0/1 vector."""
    stream.need(2, "the number of items and the capacity")
    n = stream.count(count_at, "the number of items", least=count_at)
    stream.check_size(count_at, n)
    if stream.widths[0] > 2 or (stream.widths[0] == 1 and stream.widths[1] != 1):
        raise ReadError("expected the number of items and the capacity, and nothing else", stream.line(1))
    stream.check_rows(2 if stream.widths[0] == 1 else 1, n, 2, "value and weight")
    rest, optimum = stream.numbers[2 + 2 * n :], None
    if not count_at and n and len(rest) == n == stream.widths[-1] and ((rest == 0) | (rest == 1)).all():
        value, weight = (total_of(stream.column(start, n, 2), rest) for start in (2, 3))
        optimum = value if weight <= stream.number(1) else None
    else:
        stream.check_end(2 + 2 * n, f"{n} items")
    return Reading([Sketch(n, 1, 2, 3, 1 - count_at, optimum, step=2)], True)


def count_first(stream: Stream) -> Reading:
    return _pairs(stream, 0)


def capacity_first(stream: Stream) -> Reading:
    return _pairs(stream, 1)


def jooken(stream: Stream) -> Reading:
    """``n``, then ``id value weight`` for each item, then the capacity."""
    n = stream.count(0, "the number of items")
    stream.check_size(0, n)
    if stream.widths[0] != 1:
        raise ReadError("expected the number of items, and nothing else", stream.line(0))
    stream.check_rows(1, n, 3, "id, value and weight")
    stream.need(2 + 3 * n, "the capacity after the last item")
    stream.check_end(2 + 3 * n, f"{n} items and the capacity")
    return Reading([Sketch(n, 1, 2, 3, 1 + 3 * n, None, step=3)], True)


def bins(stream: Stream) -> Reading:
    """``n``, the capacity of a bin, and n weights."""
    n = stream.count(0, "the number of items")
    stream.check_size(0, n)
    stream.need(2 + n, f"the capacity and {n} weights")
    stream.check_end(2 + n, f"capacity and {n} weights")
    return Reading([Sketch(n, 1, None, 2, 1, None)], True)


def cutting_stock(stream: Stream) -> Reading:
    """``n`` and the capacity on a line each, and ``weight demand`` for each item."""
    n = stream.count(0, "the number of items", 1)
    stream.check_size(0, n)
    if stream.widths[:2].tolist() != [1, 1]:
        raise ReadError("expected the number of items and the capacity, on a line each", stream.line(0))
    stream.check_rows(2, n, 2, "weight and demand")
    stream.check_end(2 + 2 * n, f"{n} items")
    return Reading([Sketch(n, 1, None, 2, 1, None, step=2, copies=3)], True)


def _sizes(stream: Stream, items_at: int, constraints_at: int) -> tuple[int, int]:
    n = stream.count(items_at, "the number of items", 1)
    stream.check_size(items_at, n)
    m = stream.count(constraints_at, "the number of constraints", 1)
    stream.check_size(items_at, n, m)
    return n, m


def _free_form(stream: Stream, sketches: list[Sketch], header: int) -> Reading:
    """For the layouts in which lines may break anywhere, and a header of so many numbers precedes the values."""
    starts, whole_headers = list[Any](), True
    for s in sketches:
        assert s.values is not None
        starts += [[s.values - header, s.values, s.capacities], s.weights + s.n * np.arange(s.m + 1)]
        whole_headers &= stream.line(s.values - header) == stream.line(s.values - 1)
    return Reading(sketches, whole_headers and stream.starts_lines(np.concatenate(starts)))


def _orlib(stream: Stream, at: int, count: int) -> Reading:
    """``n m optimum``, values, weights and capacities, for each instance."""
    sketches: list[Sketch] = []
    for _ in range(count):
        n, m = _sizes(stream, at, at + 1)
        values = at + 3
        at = at + 3 + n + n * m + m
        stream.need(at, f"instance {len(sketches) + 1} of {count}, with {n} items and {m} constraints")
        sketches.append(Sketch(n, m, values, values + n, at - m, stream.number(values - 1) or None))
    stream.check_end(at, f"{count} instance(s)")
    return _free_form(stream, sketches, 3)


def orlib_counted(stream: Stream) -> Reading:
    return _orlib(stream, 1, stream.count(0, "the number of instances", 1))


def orlib_alone(stream: Stream) -> Reading:
    _refuse_a_count(stream, stream.widths.max() > 1)
    return _orlib(stream, 0, 1)


def sac94(stream: Stream) -> Reading:
    """``m n``, values, capacities, weights and the optimum; perhaps several times over."""
    _refuse_a_count(stream, stream.widths[1:2].sum() > 1)
    sketches: list[Sketch] = []
    at = 0
    while at < len(stream):
        if sketches and not stream.starts_lines(np.array([at, min(at + 2, len(stream))])):
            stream.check_end(at, "instance and its optimum")
        n, m = _sizes(stream, at + 1, at)
        values = at + 2
        at = at + 3 + n + m + n * m
        stream.need(at, f"{n} items, {m} constraints and the optimum")
        sketches.append(Sketch(n, m, values, values + n + m, values + n, stream.number(at - 1) or None))
    return _free_form(stream, sketches, 2)


def _refuse_a_count(stream: Stream, others_are_longer: bool) -> None:
    """A number alone on the first line counts instances. Otherwise a truncated file might pass for another problem."""
    if stream.widths[0] == 1 and others_are_longer:
        raise ReadError(f"expected a header, not the lone number {shown(stream.numbers[0])}", stream.line(0))


Layout = Callable[[Stream], Reading]
FORMATS: dict[Layout, tuple[str, ...]] = {
    count_first: ("pisinger", "kplib"),
    capacity_first: ("capacity-first",),
    jooken: ("jooken",),
    orlib_counted: ("orlib",),
    orlib_alone: ("orlib",),
    sac94: ("sac94",),
    bins: ("bins",),
    cutting_stock: ("cutting-stock",),
}
WITHOUT_VALUES = (bins, cutting_stock)
