"""A knapsack problem in the caller's own numbers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import FrozenInstanceError
from functools import cached_property
from typing import Any

import numpy as np

from ._model.frames import check_order, constraints_of, is_frame, row_labels
from ._model.numbers import Array, Number, as_column, as_number, as_sequence, decimal_places, is_sequence
from ._model.problem import Problem, reduce
from ._support.checks import whole

MAX_ITEMS = 200_000_000
MAX_CONSTRAINTS = 100_000
MAX_WEIGHTS = 1_000_000_000


def check_size(items: int, constraints: int = 1) -> None:
    """Refuse a problem beyond the package's limits, before anything is allocated for it."""
    for count, limit, what in (
        (items, MAX_ITEMS, "items"),
        (constraints, MAX_CONSTRAINTS, "constraints"),
        (items * constraints, MAX_WEIGHTS, "weights (items times constraints)"),
    ):
        if count > limit:
            raise ValueError(f"{count:,} {what} are more than the limit of {limit:,}")


class Instance:
    """An immutable 0-1 knapsack problem, validated once.

    Parameters
    ----------
    values
        One number for each of n items.
    weights
        n numbers, or m rows of n numbers for m constraints. A data frame whose index or shape shows that its
        rows are the items has its columns as the constraints.
    capacity
        One number, or m numbers.
    names
        A name for each item.
    optimum
        The optimal value, where it is known. It is there for comparison; no solver reads it.
    name
        A label for the whole problem.
    constraint_names
        A name for each constraint.
    iterations
        The default budget of the published algorithms on this problem, in place of 50,000.

    Attributes
    ----------
    n, m
        The numbers of items and of constraints.
    rows, capacities
        The weights and the capacity as tuples with one entry a constraint, however they were given.
    """

    values: Array
    rows: tuple[Array, ...]
    capacities: tuple[Number, ...]
    names: tuple[str, ...] | None
    optimum: Number | None
    name: str | None
    constraint_names: tuple[str, ...] | None
    iterations: int | None
    n: int
    m: int
    _flat: bool
    _problem: Problem

    def __init__(
        self,
        values: Any,
        weights: Any,
        capacity: Any,
        names: Iterable[object] | None = None,
        optimum: Number | None = None,
        *,
        name: str | None = None,
        constraint_names: Iterable[object] | None = None,
        iterations: int | None = None,
    ) -> None:
        if isinstance(values, range):
            check_size(len(values))
        labels = {"values": row_labels(values), "names": row_labels(names)}
        if is_frame(weights):
            values = values if labels["values"] is not None else as_sequence(values, "values")
            weights, headings = constraints_of(weights, values, capacity, names)
            constraint_names = headings if constraint_names is None else constraint_names
        elif isinstance(weights, list | tuple) and weights and is_sequence(weights[0]):
            labels |= {f"weights[{index}]": row_labels(row) for index, row in enumerate(weights)}
        else:
            labels["weights"] = row_labels(weights)
        check_order(labels)
        values, weights = as_sequence(values, "values"), as_sequence(weights, "weights")
        flat = not is_sequence(weights[0]) if len(weights) else getattr(weights, "ndim", 1) == 1
        given = [weights] if flat else weights
        check_size(len(values), len(given))
        column = as_column(values, "values")
        capacities = _capacities(capacity, len(given), len(column), weights)
        rows = tuple(
            _weight_row(row, "weights" if flat else f"weights[{index}]", len(column)) for index, row in enumerate(given)
        )
        for array in (column, *rows):
            array.flags.writeable = False
        vars(self).update(
            values=column,
            rows=rows,
            capacities=capacities,
            names=_labels(names, "names", len(column), "items"),
            optimum=None if optimum is None else as_number(optimum, "optimum"),
            name=name,
            constraint_names=_labels(constraint_names, "constraint_names", len(rows), "constraints"),
            iterations=None if iterations is None else whole(iterations, "iterations", 0),
            n=len(column),
            m=len(rows),
            _flat=flat,
            _problem=reduce(column, rows, capacities),
        )

    @cached_property
    def _integers(self) -> tuple[Array, Array, int, int | None, int | None] | None:
        """Values, weights and capacity as exact integers, and what floats were multiplied by, if that is all
        there is to the problem."""
        problem = self._problem
        if not (self._flat and problem.exact) or object in (self.values.dtype, self.rows[0].dtype):
            return None
        if self.values.dtype == self.rows[0].dtype == np.int64 and isinstance(self.capacities[0], int):
            return self.values, self.rows[0], self.capacities[0], None, None
        if problem.n != self.n or not self.n:
            return None
        scales = [
            10 ** (decimal_places(column) or 0) if column.dtype == np.float64 else None
            for column in (self.values, self.rows[0])
        ]
        return problem.values, problem.weights[0], int(problem.capacity[0]), scales[0], scales[1]

    @property
    def weights(self) -> Array:
        """The weights, of shape (n,) or (m, n) as they were given."""
        if self._flat:
            return self.rows[0]
        mixed = len({row.dtype for row in self.rows}) > 1
        matrix = np.array(self.rows, object if mixed else None).reshape(self.m, self.n)
        matrix.flags.writeable = False
        return matrix

    @property
    def capacity(self) -> Number | Array:
        """One number, or an array if the weights were given as rows."""
        return self._per_constraint(self.capacities)

    def _per_constraint(self, numbers: tuple[Number, ...]) -> Number | Array:
        if self._flat:
            return numbers[0]
        array = np.array(numbers)
        if array.dtype == np.float64 and any(isinstance(number, int) and number > 2**53 for number in numbers):
            array = np.array(numbers, object)
        array.flags.writeable = False
        return array

    def _labelling(self) -> dict[str, Any]:
        fields = ("names", "optimum", "name", "constraint_names", "iterations")
        return {field: getattr(self, field) for field in fields}

    def replace(self, **changes: Any) -> Instance:
        """A copy with some of the constructor's arguments changed."""
        weights = self.rows[0] if self._flat else self.rows
        numbers: dict[str, Any] = {"values": self.values, "weights": weights, "capacity": self.capacities}
        labels = self._labelling() | ({"optimum": None} if changes.keys() & numbers.keys() else {})
        return Instance(**(numbers | labels | changes))

    def __reduce__(self) -> tuple[Any, ...]:
        weights = self.rows[0] if self._flat else self.rows
        return _restore, (self.values, weights, self.capacities, self._labelling())

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"an Instance is immutable; use replace({name}=...)")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError("an Instance is immutable")

    def __eq__(self, other: object) -> bool:
        """Instances are equal when their numbers and item names are."""
        if not isinstance(other, Instance):
            return NotImplemented
        return (self.capacities, self.names) == (other.capacities, other.names) and all(
            map(np.array_equal, (self.values, *self.rows), (other.values, *other.rows))
        )

    def __hash__(self) -> int:
        return hash((self.n, self.capacities))

    def __repr__(self) -> str:
        label = f"{self.name!r}, " if self.name else ""
        limits = f"capacity {self.capacities[0]}" if self.m == 1 else f"{self.m} constraints"
        return f"Instance({label}{self.n} items, {limits})"


def _restore(values: Array, weights: Any, capacities: Any, labelling: dict[str, Any]) -> Instance:
    return Instance(values, weights, capacities, **labelling)


def _weight_row(data: Any, name: str, items: int) -> Array:
    row = as_column(data, name)
    if len(row) != items:
        raise ValueError(f"values and {name} differ in length: {items} and {len(row)} items")
    if items and row.min() < 0:
        item = int(np.argmax(row < 0))
        raise ValueError(f"{name}[{item}] is negative ({row[item]})")
    return row


def _capacities(capacity: Any, constraints: int, items: int, weights: Any) -> tuple[Number, ...]:
    several = is_sequence(capacity)
    given = as_sequence(capacity, "capacity") if several else [capacity]
    if len(given) != constraints:
        transposed = constraints == items and items and np.size(weights[0]) == len(given)
        raise ValueError(
            f"capacity has {len(given)} number(s), but weights has {constraints} row(s)"
            + ("; weights must have shape (constraints, items), so transpose it" if transposed else "")
        )
    capacities = []
    for index, entry in enumerate(given):
        where = f"capacity[{index}]" if several else "capacity"
        capacities.append(as_number(entry, where))
        if capacities[-1] < 0:
            raise ValueError(f"{where} is negative ({entry})")
    return tuple(capacities)


def _labels(labels: Iterable[object] | None, name: str, count: int, what: str) -> tuple[str, ...] | None:
    if labels is None:
        return None
    if not is_sequence(labels):
        raise TypeError(f"{name} must be a sequence of strings, not {type(labels).__name__}")
    texts: Any = tuple(labels)
    if set(map(type, texts)) != {str}:
        texts = tuple(map(str, texts))
    if len(texts) != count:
        raise ValueError(f"{name} has {len(texts)} entries for {count} {what}")
    return tuple(texts)
