"""The caller's weights and capacities, checked: as one row, as several, as a frame or as a sparse matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, overload

import numpy as np

from .frames import is_frame, row_labels, rows_of_frame
from .numbers import Array, Number, as_column, as_number, as_sequence, is_sequence, widened

MAX_ITEMS = 200_000_000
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
            raise ValueError(f"{count:,} {what} are more than the limit of {limit:,}")


class SparseRows(Sequence[Array]):
    """Rows of weights without their zeros. Indexing writes one out."""

    def __init__(self, n: int, starts: Any, items: Any, amounts: Any) -> None:
        self.n, self.starts, self.items = n, np.array(starts, np.intp), np.array(items, np.intp)
        self.amounts = as_column(amounts, "the stored weights")
        ends = self.starts[[0, -1]].tolist() if self.starts.ndim == 1 and len(self.starts) else None
        if ends != [0, len(self.amounts)] or self.items.shape != self.amounts.shape or (np.diff(self.starts) < 0).any():
            raise ValueError("the sparse weights are damaged: their starts, items and amounts do not agree")
        rows = np.repeat(np.arange(len(self), dtype=np.int64), np.diff(self.starts))
        if ((self.items < 0) | (self.items >= n)).any() or (np.diff(rows * n + self.items) <= 0).any():
            raise ValueError(f"each row of sparse weights must list items from 0 to {n - 1} in rising order")
        for at in np.flatnonzero(self.amounts < 0)[:1]:
            raise ValueError(f"weights[{rows[at]}][{self.items[at]}] is negative ({self.amounts[at]})")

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
        part, row = slice(*self.starts[picked : picked + 2]), np.zeros(self.n, self.amounts.dtype)
        row[self.items[part]] = self.amounts[part]
        return row

    def __reduce__(self) -> tuple[Any, ...]:
        return SparseRows, (self.n, *self.arrays())

    def arrays(self) -> tuple[Array, Array, Array]:
        return self.starts, self.items, self.amounts


Rows = Sequence[Array]


class Weights(NamedTuple):
    rows: Rows
    flat: bool  # whether one constraint was given without a list around it
    headings: list[str] | None  # of a frame whose columns are the constraints
    item_labels: dict[str, Any]  # of each pandas object in the weights
    constraint_labels: Any


def checked_weights(weights: Any, values: Any, capacity: Any, names: Any, limits: Any) -> Weights:
    """`names` and `limits` are the labels of the items and of the capacities, which orient a square frame."""
    n, headings, constraints = len(values), None, None
    if weights is None:
        return Weights((), False, None, {}, None)
    if hasattr(weights, "tocsr"):
        weights = _from_scipy(weights, n)
    if isinstance(weights, SparseRows):
        if weights.n != n:
            raise ValueError(f"values and the rows of weights differ in length: {n} and {weights.n} items")
        return Weights(weights if n * len(weights) > _SMALL else tuple(map(_frozen, weights)), False, None, {}, None)
    if is_frame(weights):
        weights, items, constraints = rows_of_frame(weights, values, limits, names)
        labelled = {"weights": items}
        if not is_frame(weights) and all(isinstance(heading, str) for heading in constraints):
            headings = constraints
    elif isinstance(weights, list | tuple) and weights and is_sequence(weights[0]):
        labelled = {f"weights[{index}]": row_labels(row) for index, row in enumerate(weights)}
        constraints = [getattr(row, "name", None) for row in weights]
    else:
        labelled = {"weights": row_labels(weights)}
    weights = as_sequence(weights, "weights")
    flat = not is_sequence(weights[0]) if len(weights) else getattr(weights, "ndim", 1) == 1
    given = [weights] if flat else weights
    check_size(n, len(given))
    if not flat and len(given) == n and n and is_sequence(capacity) and np.size(given[0]) == len(capacity) != n:
        raise ValueError(
            f"capacity has {len(capacity)} number(s), but weights has {n} row(s); weights must have shape "
            "(constraints, items), so transpose it"
        )
    rows = tuple(_row(row, "weights" if flat else f"weights[{index}]", n) for index, row in enumerate(given))
    return Weights(rows, flat, headings, labelled, constraints)


def items_in(weights: Any, capacity: Any) -> int | None:
    """How many items the weights are for, if they tell."""
    if is_frame(weights):  # its rows, unless only they match the capacities
        rows, columns = weights.shape
        return int(columns if rows == np.size(capacity) != columns else rows)
    if hasattr(weights, "shape") and len(weights.shape):
        return int(weights.shape[-1])
    if isinstance(weights, Sequence) and not isinstance(weights, str):
        return len(weights[0] if len(weights) and is_sequence(weights[0]) else weights)
    return None


def _from_scipy(matrix: Any, n: int) -> Any:
    if matrix.ndim == 1:
        return matrix.toarray()
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    for at in np.flatnonzero(~np.isfinite(rows.data))[:1]:
        raise ValueError(f"weights[{np.searchsorted(rows.indptr, at, 'right') - 1}][{rows.indices[at]}] is not finite")
    if rows.shape[1] != n == rows.shape[0]:
        raise ValueError("weights must have shape (constraints, items), so transpose it")
    amounts = widened(rows.data, rows.indptr) if rows.dtype.kind == "f" else rows.data
    return SparseRows(rows.shape[1], rows.indptr, rows.indices, amounts)


def _frozen(row: Array) -> Array:
    row.flags.writeable = False
    return row


def _row(data: Any, name: str, items: int) -> Array:
    row = as_column(data, name)
    if len(row) != items:
        raise ValueError(f"values and {name} differ in length: {items} and {len(row)} items")
    if items and row.min() < 0:
        item = int(np.argmax(row < 0))
        raise ValueError(f"{name}[{item}] is negative ({row[item]})")
    return _frozen(row)


def checked_capacities(capacity: Any, constraints: int, name: str = "capacity") -> tuple[Number, ...]:
    several = is_sequence(capacity)
    given = as_sequence(capacity, name) if several else [capacity]
    if len(given) != constraints:
        raise ValueError(f"{name} has {len(given)} number(s), but weights has {constraints} row(s)")
    if isinstance(given, np.ndarray) and given.dtype.kind == "i" and given.ndim == 1 and given.min(initial=0) >= 0:
        return tuple(given.tolist())
    capacities = []
    for index, entry in enumerate(given):
        where = f"{name}[{index}]" if several else name
        capacities.append(as_number(entry, where))
        if capacities[-1] < 0:
            raise ValueError(f"{where} is negative ({entry})")
    return tuple(capacities)
