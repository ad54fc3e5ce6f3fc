"""Weights that come as a frame or as a sparse matrix, and the limits on a problem's size."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, overload

import numpy as np

from .._support.errors import InputValueError
from .._support.types import Array
from .column import read_column
from .frames import is_frame, limit_labels, rows_of_frame
from .numbers import is_sequence, widened
from .sequences import MAX_ITEMS, as_sequence, length_of

MAX_CONSTRAINTS = 100_000
MAX_WEIGHTS = 1_000_000_000
_SMALL = 250_000  # weights, zeros included, up to which a sparse matrix is simply written out


def check_size(items: int, constraints: int = 1) -> None:
    """Refuse a problem beyond the package's limits, before anything is allocated for it."""
    for count, limit, what in (
        (items, MAX_ITEMS, "items"),
        (constraints, MAX_CONSTRAINTS, "constraints"),
        (items * constraints, MAX_WEIGHTS, "weights (items times constraints)"),
    ):
        if count > limit:
            raise InputValueError(f"{count:,} {what} are more than the limit of {limit:,}")


class SparseRows(Sequence[Array]):
    """Rows of weights without their zeros. Indexing writes one out."""

    called = "weights"
    may_be_negative = False

    def __init__(self, n: int, starts: Any, items: Any, amounts: Any) -> None:
        self.n = n
        self.starts = np.array(starts, np.intp)
        self.items = np.array(items, np.intp)
        self.amounts = read_column(amounts, f"the stored {self.called}").array
        ends = self.starts[[0, -1]].tolist() if self.starts.ndim == 1 and len(self.starts) else None
        if ends != [0, len(self.amounts)] or self.items.shape != self.amounts.shape or (np.diff(self.starts) < 0).any():
            raise ValueError(
                f"the starts, items and amounts of the sparse {self.called} are damaged: they do not agree"
            )
        rows = np.repeat(np.arange(len(self), dtype=np.int64), np.diff(self.starts))
        if ((self.items < 0) | (self.items >= n)).any() or (np.diff(rows * n + self.items) <= 0).any():
            raise ValueError(f"each row of sparse {self.called} must list items from 0 to {n - 1} in rising order")
        if not self.may_be_negative and (self.amounts < 0).any():
            at = np.argmax(self.amounts < 0)
            item = self.items[at]
            raise InputValueError(f"weights[{rows[at]}][{item}] is negative ({self.amounts[at]})").at("weights", item)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @overload
    def __getitem__(self, index: int) -> Array: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Array]: ...
    def __getitem__(self, index: int | slice) -> Array | Sequence[Array]:
        picked = range(len(self))[index]
        if isinstance(picked, range):
            return [self[row] for row in picked]
        part = slice(*self.starts[picked : picked + 2])
        row = np.zeros(self.n, self.amounts.dtype)
        row[self.items[part]] = self.amounts[part]
        return row

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.n, *self.arrays())

    def arrays(self) -> tuple[Array, Array, Array]:
        return self.starts, self.items, self.amounts


class Unpacked(NamedTuple):
    weights: Any  # a list, an array, or `SparseRows`
    item_labels: Any = None
    constraint_labels: Any = None
    headings: list[str] | None = None  # of a frame whose columns are the constraints


def unpacked(weights: Any, values: Any, capacity: Any, knapsacks: Any, names: Any) -> Unpacked:
    """Weights that are a frame, a sparse matrix or any other sequence. The other arguments orient a square frame."""
    n = len(values)
    if hasattr(weights, "tocsr"):
        weights = _from_scipy(weights, n)
    if isinstance(weights, SparseRows):
        if weights.n != n:
            raise ValueError(f"values and the rows of weights differ in length: {n} and {weights.n} items")
        return Unpacked(weights if n * len(weights) > _SMALL else list(weights) or np.zeros((0, n)))
    if not is_frame(weights):
        return Unpacked(as_sequence(weights, "weights"))
    rows, items, constraints = rows_of_frame(
        weights, values, next(iter(limit_labels(capacity, knapsacks).values())), names
    )
    has_headings = not is_frame(rows) and all(isinstance(heading, str) for heading in constraints)
    return Unpacked(as_sequence(rows, "weights"), items, constraints, constraints if has_headings else None)


def check_orientation(rows: Sequence[Any], capacity: Any) -> None:
    """For weights with as many rows as there are items."""
    if length_of(rows[0]) == length_of(capacity) not in (None, len(rows)):
        raise ValueError(
            f"capacity has {len(capacity)} number(s), but weights has {len(rows)} row(s); weights must have shape "
            "(constraints, items), so transpose it"
        )


def items_in(weights: Any, capacity: Any) -> int | None:
    """How many items the weights are for, if they tell."""
    if is_frame(weights):  # its rows, unless only they match the capacities
        rows, columns = weights.shape
        return int(columns if rows == (length_of(capacity) or 1) != columns else rows)
    if hasattr(weights, "shape") and len(weights.shape):
        return int(weights.shape[-1])
    if isinstance(weights, Sequence) and length_of(weights) is not None:
        first = next(iter(weights), None)
        return length_of(first if is_sequence(first) else weights)
    return None


def _from_scipy(matrix: Any, n: int) -> Any:
    if matrix.ndim == 1:
        return matrix.toarray()
    entries = entries_of(matrix, "weights")
    if matrix.shape[1] != n == matrix.shape[0]:
        raise ValueError("weights must have shape (constraints, items), so transpose it")
    return SparseRows(matrix.shape[1], *entries)


def entries_of(matrix: Any, name: str) -> tuple[Array, Array, Array]:
    """The starts, items and amounts of a SciPy matrix."""
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    if not np.isfinite(rows.data).all():
        at = np.argmin(np.isfinite(rows.data))
        row, item = np.searchsorted(rows.indptr, at, "right") - 1, rows.indices[at]
        raise InputValueError(f"{name}[{row}][{item}] is not finite").at(name, item)
    return rows.indptr, rows.indices, widened(rows.data, rows.indptr) if rows.dtype.kind == "f" else rows.data
