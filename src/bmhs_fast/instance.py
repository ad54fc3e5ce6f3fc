"""A knapsack problem in the caller's own numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import FrozenInstanceError, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ._model.frames import limit_labels, row_labels
from ._model.items import UNLIMITED, Items
from ._model.labels import check_order, check_positions
from ._model.numbers import Array, Integers, Number, as_column, as_number, as_sequence, decimal_places, is_sequence
from ._model.weights import MAX_CONSTRAINTS as MAX_CONSTRAINTS
from ._model.weights import MAX_ITEMS as MAX_ITEMS
from ._model.weights import MAX_WEIGHTS as MAX_WEIGHTS
from ._model.weights import SparseRows, checked_capacities, checked_weights, items_in
from ._model.weights import check_size as check_size
from ._support.checks import whole

if TYPE_CHECKING:
    from ._model.encoding import Encoding
    from ._model.problem import Problem
    from .objective import Objective
    from .rules import Rule


class Instance:
    """An immutable knapsack problem, validated once.

    Parameters
    ----------
    values
        One number for each of n items. Or a function of the selection, or an `Objective`.
    weights
        n numbers, or m rows of n numbers for m constraints, which may be a `scipy.sparse` matrix. A data frame whose
        index or shape shows that its rows are the items has its columns as the constraints. Optional with `rules`.
    capacity
        One number, or m numbers.
    names
        A name for each item.
    optimum
        The optimal value, where it is known. It is there for comparison; no solver reads it.
    quantity
        How many copies there are of each item, or of all: whole numbers or ``math.inf``. One by default.
    knapsacks
        In place of `capacity`: the capacity of each of several knapsacks.
    rules
        Any of `Count`, `Groups`, `Total`, `Conflicts`, `Requires`, `Include` and `Exclude`.
    minimize
        Whether the least total value is the best.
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
    objective
        The `Objective`, or None. With one, `values` are all 0.
    rows, capacities
        The weights and the capacity as sequences with one entry a constraint, however they were given. With
        `knapsacks`, the capacities are infinite.
    """

    values: Array
    objective: Objective | None
    rows: Sequence[Array]
    capacities: tuple[Number, ...]
    names: tuple[str, ...] | None
    optimum: Number | None
    rules: tuple[Rule, ...]
    minimize: bool
    name: str | None
    constraint_names: tuple[str, ...] | None
    iterations: int | None
    n: int
    m: int
    _flat: bool
    _items: Items
    _counted: bool  # whether quantities were given, if only of one each
    _quantity: Integers | None  # None for one of each
    _knapsacks: tuple[tuple[Number, ...], ...] | None

    def __init__(
        self,
        values: Any,
        weights: Any = None,
        capacity: Any = None,
        names: Iterable[object] | None = None,
        optimum: Number | None = None,
        *,
        quantity: Any = None,
        knapsacks: Any = None,
        rules: Iterable[Rule] | Rule | None = (),
        minimize: bool = False,
        name: str | None = None,
        constraint_names: Iterable[object] | None = None,
        iterations: int | None = None,
    ) -> None:
        from .objective import as_objective  # for start-up time

        objective = as_objective(values)
        if isinstance(values, range):
            check_size(len(values))
        rules = _checked_rules(rules)
        _check_given(weights, capacity, knapsacks, bool(rules or objective), minimize)
        if objective is not None:
            names = tuple(names) if isinstance(names, Iterator) else names
            values = np.zeros(_item_count(objective, weights, capacity, [names, quantity], rules), np.int64)
        labelled = {"values": row_labels(values), "names": row_labels(names), "quantity": row_labels(quantity)}
        listed = as_sequence(values, "values")
        check_size(len(listed))
        column = as_column(listed, "values")
        column.flags.writeable = False
        values = listed if labelled["values"] is None else values
        limits = limit_labels(capacity, knapsacks)
        given = checked_weights(weights, values, capacity, names, next(iter(limits.values())))
        texts = _labels(names, "names", len(column), "items")
        items, m = Items(len(column), texts), len(given.rows)
        constraints = _labels(constraint_names, "constraint_names", m, "constraints")
        check_order({"weights": given.constraint_labels, "constraint_names": constraints} | limits)
        check_item_labels(labelled | given.item_labels, texts, rules)
        for rule in rules:
            rule._check_mask(items)
        copies = None if quantity is None else items.quantities(quantity)
        vars(self).update(
            values=column,
            objective=objective,
            rows=given.rows,
            capacities=(math.inf,) * m if capacity is None else checked_capacities(capacity, m),
            names=texts,
            optimum=None if optimum is None else as_number(optimum, "optimum"),
            rules=rules,
            minimize=bool(minimize),
            name=name,
            constraint_names=_labels(given.headings, "weights", m, "constraints")
            if constraints is None
            else constraints,
            iterations=None if iterations is None else whole(iterations, "iterations", 0),
            n=len(column),
            m=m,
            _flat=given.flat,
            _items=items,
            _counted=quantity is not None,
            _quantity=None if copies is None or (copies == 1).all() else copies,
            _knapsacks=None if knapsacks is None else _checked_knapsacks(knapsacks, m),
        )
        _ = self._problem if self._is_plain else self._encoding  # so that bad numbers are refused now

    @cached_property
    def _extras(self) -> dict[str, Any]:
        """The keywords that make it more than the 0-1 problem."""
        extras = {"quantity": self.quantity, "knapsacks": self.knapsacks, "rules": self.rules or None}
        return {key: one for key, one in (extras | {"minimize": self.minimize or None}).items() if one is not None}

    @cached_property
    def _is_plain(self) -> bool:
        return not self._extras and self.objective is None and not isinstance(self.rows, SparseRows)

    @cached_property
    def _problem(self) -> Problem:
        """The integer 0-1 problem, for an instance without `_extras`."""
        from ._model.problem import reduce  # for start-up time

        check_size(self.n, self.m)
        return reduce(self.values, tuple(self.rows), self.capacities)

    @cached_property
    def _encoding(self) -> Encoding:
        return self._encoded(spare=0)

    def _encoded(self, spare: int) -> Encoding:
        from ._model.encoding import encode  # for start-up time
        from ._model.loads import capacity_blocks

        blocks = capacity_blocks(self.rows, self.capacities) + [rule._block(self._items) for rule in self.rules]
        quantity = np.ones(self.n, np.int64) if self._quantity is None else self._quantity
        packing = None if self._knapsacks is None else (self.rows, self._knapsacks)
        worth = (self.values, self.minimize) if self.objective is None else (self.values + 1, False)  # any might pay
        return encode(*worth, quantity, blocks, packing, self._items.called, spare)

    @cached_property
    def _integers(self) -> tuple[Array, Array, int, int | None, int | None] | None:
        """Values, weights and capacity as exact integers, and what floats were multiplied by, if that is all
        there is to the problem, but perhaps for unlimited copies of everything."""
        unlimited = self._extras.keys() == {"quantity"} and np.all(self._quantity == UNLIMITED) and not self.objective
        if not (self._flat and (unlimited or (self._is_plain and self._problem.exact))):
            return None
        if self.values.dtype == self.rows[0].dtype == np.int64 and isinstance(self.capacities[0], int):
            return self.values, self.rows[0], self.capacities[0], None, None
        if unlimited:
            return None
        problem = self._problem
        if problem.n != self.n or not self.n or object in (self.values.dtype, self.rows[0].dtype):
            return None
        scales = [
            10 ** (decimal_places(column) or 0) if column.dtype == np.float64 else None
            for column in (self.values, self.rows[0])
        ]
        return problem.values, problem.weights[0], int(problem.capacity[0]), scales[0], scales[1]

    @property
    def weights(self) -> Any:
        """The weights, of shape (n,) or (m, n) as they were given. A large sparse matrix stays one."""
        if self._flat:
            return self.rows[0]
        if isinstance(self.rows, SparseRows):
            from scipy.sparse import csr_array

            return csr_array(self.rows.arrays()[::-1], (self.m, self.n), copy=True)
        mixed = len({row.dtype for row in self.rows}) > 1
        matrix = np.array(self.rows, object if mixed else None).reshape(self.m, self.n)
        matrix.flags.writeable = False
        return matrix

    @property
    def capacity(self) -> Number | Array:
        """One number, or an array if the weights were given as rows."""
        return self._per_constraint(self.capacities)

    @property
    def quantity(self) -> Array | None:
        """The copies of each item, or None for one of each."""
        if self._quantity is None:
            return None
        unlimited = self._quantity == UNLIMITED
        exact = self._quantity[~unlimited].max(initial=0) < 2**53
        copies = self._quantity.astype((float if exact else object) if unlimited.any() else np.int64)
        if unlimited.any():
            copies[unlimited] = math.inf
        copies.flags.writeable = False
        return copies

    @property
    def knapsacks(self) -> tuple[Any, ...] | None:
        """The capacity of each knapsack: a number, or a tuple if the weights were given as rows."""
        return self._knapsacks and tuple(one[0] if self._flat else one for one in self._knapsacks)

    def _per_constraint(self, numbers: tuple[Number, ...]) -> Number | Array:
        if self._flat:
            return numbers[0]
        array = np.array(numbers)
        if array.dtype == np.float64 and any(isinstance(number, int) and number > 2**53 for number in numbers):
            array = np.array(numbers, object)
        array.flags.writeable = False
        return array

    def _arguments(self) -> tuple[Any, Any, Any, dict[str, Any]]:
        labels = ("names", "optimum", "name", "constraint_names", "iterations")
        weights, capacity = self.rows[0] if self._flat else self.rows, None if self._knapsacks else self.capacities
        if not self.m:
            weights = np.zeros((0, self.n), np.int64)
        keywords = {label: getattr(self, label) for label in labels} | self._extras
        if self.objective is None:
            return self.values, weights, capacity, keywords
        return (
            replace(self.objective, items=self.n),
            weights,
            capacity,
            {"quantity": 1 if self._counted else None} | keywords,
        )

    def replace(self, **changes: Any) -> Instance:
        """A copy with some of the constructor's arguments changed. `capacity` and `knapsacks` replace each other."""
        values, weights, capacity, keywords = self._arguments()
        arguments = {"values": values, "weights": weights, "capacity": capacity} | keywords
        if changes.keys() - {"names", "name", "constraint_names", "iterations"}:
            arguments["optimum"] = None
        for one, other in (("capacity", "knapsacks"), ("knapsacks", "capacity")):
            if changes.get(one) is not None or changes.get("weights", weights) is None:
                arguments[other] = None
        return Instance(**(arguments | changes))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, self._arguments()

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"an Instance is immutable; use replace({name}=...)")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError("an Instance is immutable")

    def __eq__(self, other: object) -> bool:
        """Instances are equal when their numbers, rules and item names are."""
        if not isinstance(other, Instance):
            return NotImplemented
        mine, theirs = (
            (one.capacities, one.names, one._knapsacks, one.rules, one.minimize, one.objective and one._arguments()[0])
            for one in (self, other)
        )
        if isinstance(self.rows, SparseRows) and isinstance(other.rows, SparseRows):
            same_weights = map(np.array_equal, self.rows.arrays(), other.rows.arrays())
        else:
            same_weights = map(np.array_equal, self.rows, other.rows)
        columns = zip((self.values, self._quantity), (other.values, other._quantity), strict=True)
        return mine == theirs and all(np.array_equal(*pair) for pair in columns) and all(same_weights)  # type: ignore[arg-type]

    def __hash__(self) -> int:
        return hash((self.n, self.capacities))

    def __repr__(self) -> str:
        parts = [repr(self.name)] if self.name else []
        parts.append(f"{self.n} items" + (" with quantities" if self._quantity is not None else ""))
        if self._knapsacks:
            parts.append(f"{len(self._knapsacks)} knapsacks")
        elif self.m or not self.rules:
            parts.append(f"capacity {self.capacities[0]}" if self.m == 1 else f"{self.m} constraints")
        parts += [f"{len(self.rules)} rules"] * bool(self.rules) + ["minimize"] * self.minimize
        parts += [] if self.objective is None else [f"objective {self.objective._label}"]
        return f"Instance({', '.join(parts)})"


def _restore(values: Any, weights: Any, capacities: Any, keywords: dict[str, Any]) -> Instance:
    return Instance(values, weights, capacities, **keywords)


def check_item_labels(labelled: dict[str, Any], names: Sequence[str] | None, rules: Sequence[Rule]) -> None:
    """Warn where the pandas indexes of these arguments and rules, or the names, say otherwise than the positions."""
    labelled = labelled | {f"rules[{index}]": rule._index for index, rule in enumerate(rules)}
    check_order(labelled)
    kinds = [type(rule).__name__ for rule in rules if rule._has_positions]
    check_positions(kinds, labelled | {"the names": names})


def _check_given(weights: Any, capacity: Any, knapsacks: Any, stands_alone: bool, minimize: Any) -> None:
    if not isinstance(minimize, bool | np.bool_):
        raise TypeError(f"minimize must be True or False, not {minimize!r:.40}")
    if capacity is not None and knapsacks is not None:
        raise TypeError("give capacity or knapsacks, not both; a Total can limit the weight of all knapsacks together")
    limited = capacity is not None or knapsacks is not None
    if (weights is not None) != limited or not (limited or stands_alone):
        raise TypeError("a problem needs weights with a capacity or knapsacks, or else rules")


def _item_count(objective: Objective, weights: Any, capacity: Any, columns: list[Any], rules: tuple[Rule, ...]) -> int:
    """From the first of the arguments that tells."""
    columns += [getattr(rule, "labels", getattr(rule, "amounts", None)) for rule in rules]
    lengths = [
        objective.items,
        *(len(column) for column in columns if is_sequence(column) and hasattr(column, "__len__")),
    ]
    lengths.append(items_in(weights, capacity))
    count = next((length for length in lengths if length is not None), None)
    if count is None:
        raise TypeError("nothing tells how many items the function has; give Objective(function, items=...)")
    check_size(count)
    return count


def _checked_rules(rules: Any) -> tuple[Rule, ...]:
    if rules is None or (isinstance(rules, tuple | list) and not rules):
        return ()
    from .rules import Rule  # for start-up time

    listed = tuple(rules) if is_sequence(rules) else (rules,)
    for index, rule in enumerate(listed):
        if not isinstance(rule, Rule):
            raise TypeError(f"rules[{index}] must be a rule such as Count(at_most=3), not {rule!r:.40}")
    return listed


def _checked_knapsacks(knapsacks: Any, constraints: int) -> tuple[tuple[Number, ...], ...]:
    if not is_sequence(knapsacks):
        raise TypeError(f"knapsacks must be a sequence with the capacity of each, not {knapsacks!r:.40}")
    listed = as_sequence(knapsacks, "knapsacks")
    if not len(listed) or not constraints:
        raise ValueError("knapsacks is empty" if constraints else "knapsacks need weights")
    return tuple(checked_capacities(one, constraints, f"knapsacks[{index}]") for index, one in enumerate(listed))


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
