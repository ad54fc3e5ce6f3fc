"""A knapsack problem in the caller's own numbers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import FrozenInstanceError, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ._formulation.choice import formulate
from ._input.data import InstanceData, checked_rules
from ._input.numbers import as_number
from ._input.sequences import MAX_ITEMS as MAX_ITEMS
from ._input.sequences import as_list, length_of
from ._input.weights import MAX_CONSTRAINTS as MAX_CONSTRAINTS
from ._input.weights import MAX_WEIGHTS as MAX_WEIGHTS
from ._input.weights import check_size as check_size
from ._input.weights import items_in
from ._support.checks import printable_name, spelled_out, whole
from ._support.errors import InputTypeError
from ._support.types import Number, OrNone, OwnNumber
from .objective import Objective, as_objective

if TYPE_CHECKING:
    from .rules import Rule


class Instance(InstanceData):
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
        How many copies there are of each item, or of all: whole numbers or ``math.inf``. A mapping goes by the items'
        names. One by default.
    knapsacks
        In place of `capacity`: the capacity of each of several knapsacks.
    rules
        Any of `Count`, `Groups`, `Total`, `Distinct`, `Slots`, `Conflicts`, `Requires`, `Include`, `Exclude`,
        `Linear`, `Bonus` and `Constant`.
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

    objective: Objective | None
    rules: tuple[Rule, ...]
    names: tuple[str, ...] | OrNone
    optimum: OwnNumber
    name: str | None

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
        objective = as_objective(values)
        rules = checked_rules(rules)
        if objective is not None:
            names = as_list(names, "names") if isinstance(names, Iterator) else names
            values = np.zeros(_item_count(objective, weights, capacity, [names, quantity], rules), np.int64)
        budget = None if iterations is None else whole(iterations, "iterations", 0)
        super().__init__(
            values, weights, capacity, names, quantity, knapsacks, rules, minimize, constraint_names, objective, budget
        )
        stated = None if optimum is None else as_number(optimum, "optimum")
        vars(self).update(optimum=stated, name=printable_name(name, "name"))
        formulate(self)  # so that numbers which the integers cannot hold are refused now

    @property
    def weights(self) -> Any:
        """The weights, of shape (n,) or (m, n) as they were given. A large sparse matrix stays one."""
        if self.has_flat_weights:
            return self.rows[0]
        if self.sparse_weights is not None:
            from scipy.sparse import csr_array

            return csr_array(self.sparse_weights.arrays()[::-1], (self.m, self.n), copy=True)
        mixed = len({row.dtype for row in self.rows}) > 1
        matrix = np.array(self.rows, object if mixed else None).reshape(self.m, self.n)
        matrix.flags.writeable = False
        return matrix

    @property
    def capacity(self) -> Any:
        """One number, or an array if the weights were given as rows."""
        return self.per_constraint(self.capacities)

    def _arguments(self) -> dict[str, Any]:
        arguments = self.arguments | {"optimum": self.optimum, "name": self.name}
        if self.objective is None:
            return arguments
        return (
            {"quantity": 1 if self.has_quantity else None}
            | arguments
            | {"values": replace(self.objective, items=self.n)}
        )

    def replace(self, **changes: Any) -> Instance:
        """A copy with some of the constructor's arguments changed. `capacity` and `knapsacks` replace each other."""
        arguments = self._arguments()
        if changes.keys() - {"names", "name", "constraint_names", "iterations"}:
            arguments["optimum"] = None
        for one, other in (("capacity", "knapsacks"), ("knapsacks", "capacity")):
            if changes.get(one) is not None or changes.get("weights", arguments["weights"]) is None:
                arguments[other] = None
        keeps_items = "values" not in changes or (self.m > 0 and "weights" not in changes)
        return Instance.labelled(self.item_labels if keeps_items else None, **(arguments | changes))

    def to_dict(self) -> dict[str, Any]:
        """What its JSON file holds, in types that `json.dumps` accepts."""
        import json

        from ._json.writing import refuse_a_function, to_json

        refuse_a_function(self)
        fields: dict[str, Any] = json.loads(to_json(self))
        return fields

    @staticmethod
    def from_dict(fields: Mapping[str, Any]) -> Instance:
        """From what `to_dict` gives, or `json.loads` for a file or a request. Bad input raises an `InputError`."""
        from ._json.reading import arguments_of_a_dict

        return Instance(**arguments_of_a_dict(fields))

    def __reduce__(self) -> tuple[Any, ...]:
        keywords = self._arguments()
        return _restore, (keywords.pop("values"), keywords.pop("weights"), keywords.pop("capacity"), keywords)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"an Instance is immutable; use replace({name}=...)")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError("an Instance is immutable")

    def __eq__(self, other: object) -> bool:
        """Instances are equal when their numbers, rules and item names are."""
        if not isinstance(other, Instance):
            return NotImplemented
        mine, theirs = (
            (
                one.capacities,
                one.names,
                one.knapsack_capacities,
                one.rules,
                one.minimize,
                one.objective and replace(one.objective, items=0),
            )
            for one in (self, other)
        )
        if self.sparse_weights is not None and other.sparse_weights is not None:
            same_weights = map(np.array_equal, self.sparse_weights.arrays(), other.sparse_weights.arrays())
        else:
            same_weights = map(np.array_equal, self.rows, other.rows)
        columns = zip((self.values, self.quantity), (other.values, other.quantity), strict=True)
        return mine == theirs and all(np.array_equal(*pair) for pair in columns) and all(same_weights)  # type: ignore[arg-type]

    def __hash__(self) -> int:
        return hash((self.n, self.capacities))

    def __repr__(self) -> str:
        parts = [repr(self.name)] if self.name else []
        parts.append(f"{self.n} items" if self.copies is None else f"{self.n} items with quantities")
        if self.knapsack_capacities:
            parts.append(f"{len(self.knapsack_capacities)} knapsacks")
        elif self.m or not self.rules:
            parts.append(f"capacity {spelled_out(self.capacities[0])}" if self.m == 1 else f"{self.m} constraints")
        if self.rules:
            parts.append(f"{len(self.rules)} rules")
        if self.minimize:
            parts.append("minimize")
        if self.objective is not None:
            parts.append(f"objective {self.objective.label}")
        return f"Instance({', '.join(parts)})"


def _restore(values: Any, weights: Any, capacities: Any, keywords: dict[str, Any]) -> Instance:
    return Instance(values, weights, capacities, **keywords)


def _item_count(objective: Objective, weights: Any, capacity: Any, columns: list[Any], rules: tuple[Rule, ...]) -> int:
    """From the first of the arguments that tells."""
    columns += [getattr(rule, "labels", getattr(rule, "amounts", None)) for rule in rules]
    lengths = [objective.items, *(length_of(column) for column in columns if not isinstance(column, Mapping))]
    lengths.append(items_in(weights, capacity))
    count = next((length for length in lengths if length is not None), None)
    if count is None:
        problem = "nothing tells how many items the function has; give Objective(function, items=...)"
        raise InputTypeError(problem).at("values")
    check_size(count)
    return count
