"""What the caller can tell a reader."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._input.frames import is_frame, row_labels
from .._input.numbers import is_sequence
from .._input.sequences import as_list, as_sequence, length_of, reusable
from .._support.checks import brief, flag
from .._support.errors import InputTypeError, InputValueError
from .._support.types import LARGEST
from .errors import ReadError, ReadWarning, option
from .headings import key, spellings
from .subjects import readings

LAYOUTS = ("pisinger", "kplib", "capacity-first", "jooken", "orlib", "sac94", "bins", "cutting-stock")
FORMATS = (*LAYOUTS, "pisinger-csv", "pabulib", "table", "csv", "tsv", "xlsx", "json", "mps", "lp")
Column = str | int


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read`, which documents them."""

    capacity: Any = None
    format: str | None = None
    value_column: Column | None = None
    weight_columns: Column | Sequence[Column] | None = None
    name_column: Column | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    total_row: str | None = None
    empty: str | None = None
    skip_unusable: bool = False
    quantity_column: Column | None = None
    quantity: Any = None
    knapsacks: Any = None
    minimize: bool = False
    at_least: Mapping[str, Any] | None = None
    at_most: Mapping[str, Any] | None = None
    exactly: Mapping[str, Any] | None = None
    slots: Mapping[str, Any] | None = None
    list_columns: Column | Sequence[Column] | None = None
    category_budgets: bool = False
    weights_only: bool = False
    include: Any = None
    exclude: Any = None
    conflicts: Any = None
    requires: Any = None
    requires_column: Column | None = None
    conflicts_column: Column | None = None

    # For the command alone.
    label_columns: Sequence[Column] | None = None  # each becomes a `Distinct` that allows anything
    amount_column: Column | None = None  # becomes a `Total` that allows anything
    keeps_table: bool = False  # for a report
    is_for_balance: bool = False
    stock_for: tuple[str, ...] = ()  # in a table of stock, the headings of the items' weights
    found: dict[str, int | None] = field(default_factory=dict)  # there, the numbers of its optional columns

    # Given to the caller only if the reading succeeds.
    warnings: list[tuple[str, int | None, type[Warning]]] = field(default_factory=list)

    def __post_init__(self) -> None:
        choices = {"format": FORMATS, "decimal": (".", ","), "total_row": ("skip", "keep"), "empty": ("skip", "zero")}
        for name in ("skip_unusable", "category_budgets", "weights_only"):
            if not isinstance(getattr(self, name), bool):
                raise InputTypeError(f"{name} must be True or False, not {brief(getattr(self, name))}").at(name)
        vars(self)["minimize"] = flag(self.minimize, "minimize")
        self._check_names()
        self._keep_sequences()
        for name in ("at_least", "at_most", "exactly"):
            if not isinstance(getattr(self, name), Mapping | None):
                raise InputTypeError(f"{name} must map 'items' or columns to numbers, as in {{'items': 5}}").at(name)
        if not isinstance(self.slots, Mapping | None):
            raise InputTypeError("slots must map 'column:slot' to numbers, as in {'position:GK': 1}").at("slots")
        for pair in (("capacity", "knapsacks"), ("quantity", "quantity_column")):
            if all(getattr(self, name) is not None for name in pair):
                raise InputValueError(f"give {option(pair[0])} or {option(pair[1])}, not both").at(pair[1])
        for name, allowed in choices.items():
            given = getattr(self, name)
            if given is not None and not (isinstance(given, str) and given in allowed):
                problem = f"{name} must be one of {', '.join(map(repr, allowed))}, not {brief(given)}"
                raise InputValueError(problem).at(name)

    def _check_names(self) -> None:
        """Of columns, a sheet and an encoding. A frame's heading may be a number, a date or a tuple too."""
        for name in ("weight_columns", "list_columns"):
            given = getattr(self, name)
            if given is not None:
                vars(self)[name] = as_list(given, name) if is_sequence(given) else [given]
                for column in getattr(self, name):
                    _check_name(column, f"each of {name}")
        for name in ("value_column", "name_column", "quantity_column", "requires_column", "conflicts_column", "sheet"):
            _check_name(getattr(self, name), name)
        if not isinstance(self.encoding, str | None):
            raise InputTypeError(f"encoding must be a name such as 'cp1252', not {brief(self.encoding)}").at("encoding")

    def _keep_sequences(self) -> None:
        """They are gone through more than once, which a generator does not allow."""
        if self.knapsacks is not None and not is_frame(self.knapsacks):
            listed = as_sequence(self.knapsacks, "knapsacks", "capacities")
            vars(self)["knapsacks"] = [reusable(one, "each of knapsacks") for one in listed]
        for name in ("capacity", "quantity", "include", "exclude", "conflicts", "requires"):
            vars(self)[name] = reusable(getattr(self, name), name)

    def is_given(self, name: str) -> bool:
        given = getattr(self, name)
        return given is not None and not (isinstance(given, list) and not given)

    def warn(self, problem: str, line: int | None = None, category: type[Warning] = ReadWarning) -> None:
        self.warnings.append((problem, line, category))

    @property
    def has_limit(self) -> bool:
        """Whether the weights get a limit from the caller."""
        return self.capacity is not None or self.knapsacks is not None

    @property
    def constraint_count(self) -> int:
        """As the capacities tell it."""
        given = self.capacity if self.knapsacks is None else next(iter(self.knapsacks), None)
        return 1 if (count := length_of(given)) is None else count

    @property
    def names_its_limits(self) -> bool:
        """Whether the caller has said which columns are limited, so that none is a weight only by its heading."""
        return bool(self.weights_named or self.capacities_named or (self.rule_columns and not self.has_limit))

    @property
    def weights_named(self) -> list[Column]:
        return list(self.weight_columns or ())  # type: ignore[arg-type]

    @property
    def lists_named(self) -> list[Column]:
        return list(self.list_columns or ())  # type: ignore[arg-type]

    @property
    def capacities_named(self) -> list[str]:
        if isinstance(self.capacity, Mapping):
            return list(self.capacity)
        labels = row_labels(self.capacity)
        return [] if labels is None or list(labels) == list(range(len(labels))) else list(labels)

    @property
    def subjects(self) -> list[list[set[str]]]:
        """For each limit on a column, the sets of columns that it may mean."""
        sides = (self.at_least, self.at_most, self.exactly, self.slots)
        texts = [str(subject) for side in sides for subject in side or () if key(subject) != "items"]
        return [[{one.column, one.amounts or one.column} for one in readings(text)] for text in texts]

    @property
    def rule_columns(self) -> list[str]:
        """All that the limits may mean."""
        return [column for subject in self.subjects for columns in subject for column in columns]

    @property
    def columns_named(self) -> list[Column]:
        """By the other options."""
        labels = () if self.stock_for else self.label_columns or ()
        single = self.value_column, self.name_column, self.quantity_column, self.requires_column, self.conflicts_column
        return [
            *(one for one in (*single, self.amount_column) if one is not None),
            *self.weights_named,
            *self.capacities_named,
            *labels,
        ]

    def refuse_category_budgets(self) -> None:
        if self.category_budgets:
            raise ReadError(f"--category-budgets is for Pabulib files; use {option('at_most')} with 'cost by category'")

    def refuse_capacity_for_items(self, headings: Sequence[object], line: int | None = None) -> None:
        """In a limit, "items" is their number. A capacity takes only a column."""
        if "items" in map(key, self.capacities_named) and "items" not in spellings(headings):
            advice = f"use {option('at_most', 'items=N')}"
            raise ReadError(f"there is no column 'items'; to limit the number of items, {advice}", line)

    def under(self, headings: Sequence[object]) -> Options:
        """With a pandas Series of capacities as a mapping, or as a list if none of its labels is a heading."""
        if row_labels(self.capacity) is None:
            return self
        by_label = spellings(headings) & set(map(key, self.capacities_named))
        return replace(self, capacity=dict(self.capacity) if by_label else list(self.capacity.to_numpy()))

    def capacities(self, constraints: Sequence[str]) -> list[Any]:
        """The given capacities, in the order of the constraints, which they may name."""
        listing = ", ".join(map(repr, constraints))
        if self.capacity is None:
            raise ReadError(f"the file gives no capacity for {listing}; give it with {option('capacity')}")
        if isinstance(self.capacity, Mapping):
            self.refuse_capacity_for_items(constraints)
            named = {str(name).strip().casefold(): number for name, number in self.capacity.items()}
            folded = [name.strip().casefold() for name in constraints]
            if sorted(named) != sorted(folded):
                raise ReadError(
                    f"capacities are given for {', '.join(map(repr, self.capacity))}, but the constraints are "
                    f"{listing}; give one for each, or choose the columns with {option('weight_columns')}"
                )
            return [named[name] for name in folded]
        given = list(self.capacity) if is_sequence(self.capacity) else [self.capacity]
        if self.weights_only and given == [math.inf]:  # the bins are given in some other way
            return given * len(constraints)
        if len(given) != len(constraints):
            raise ReadError(
                f"{len(given)} capacities are given for the {len(constraints)} constraints {listing}; repeat "
                f"{option('capacity')} for each, or choose the columns with {option('weight_columns')}"
            )
        return given


def _check_name(given: Any, name: str) -> None:
    parts = given if isinstance(given, tuple) else [given]
    if any(
        is_sequence(part) or isinstance(part, np.ndarray) or (isinstance(part, int) and abs(part) > LARGEST)
        for part in parts
    ):
        raise InputTypeError(f"{name} must be a heading, a name or a number, not {brief(given)}").at(name)
