"""A type of bin, as `pack` takes it."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from ._input.numbers import as_number, is_sequence
from ._input.sequences import as_sequence
from ._support.checks import brief, printable_name, spelled_out, whole
from ._support.errors import InputValueError, blamed
from ._support.types import LARGEST, Number
from .rules import Include


@dataclass(frozen=True, eq=False, repr=False)
class Bin:
    """A type of bin. A list of them stands in place of the capacity in `pack`.

    Parameters
    ----------
    capacity
        One number, or one for each row of weights.
    cost
        Of each bin that is used. If no type has one, the first capacity is the cost, so that the least stock is used.
    available
        How many there are.
    name
        For messages and plans.
    only
        The items that it may hold, by index, by name or as a mask. Without it, it may hold any.
    """

    capacity: Any
    cost: Number | None = None
    available: Number = math.inf
    name: str | None = None
    only: Any = None
    listed: ClassVar[Include | None] = None  # `only`, checked

    def __post_init__(self) -> None:
        kept = vars(self)
        printable_name(self.name, "the name of a Bin")
        if is_sequence(self.capacity):
            given = as_sequence(self.capacity, "the capacity of a Bin")
            kept["capacity_labels"] = getattr(self.capacity, "index", None) if hasattr(self.capacity, "iloc") else None
            kept["capacity"] = tuple(_amount(one, "capacity") for one in given)
        else:
            kept["capacity"] = _amount(self.capacity, "capacity")
        if self.cost is not None:
            kept["cost"] = _amount(self.cost, "cost")
            if self.cost == math.inf:
                raise InputValueError("the cost of a Bin is infinite").at("cost")
        available = _amount(self.available, "available")
        kept["available"] = math.inf if available >= LARGEST else whole(self.available, "available of a Bin", 0)
        if self.only is not None:
            try:
                kept["listed"] = listed = Include(self.only)
            except (TypeError, ValueError) as error:
                problem = str(error).replace("the items of Include", "only of a Bin")
                raise blamed(type(error)(problem), "only") from None
            kept["only"] = listed.items

    def _values(self) -> tuple[Any, ...]:
        return self.capacity, self.cost, self.available, self.name, self.listed

    def __eq__(self, other: object) -> bool:
        return self._values() == other._values() if isinstance(other, Bin) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._values())

    def __repr__(self) -> str:
        texts = [brief(self.capacity)]
        for field in fields(self)[1:-1]:
            if (given := getattr(self, field.name)) != field.default:
                texts.append(f"{field.name}={brief(given)}")
        if self.listed is not None:
            texts.append("only=" + repr(self.listed).removeprefix("Include(")[:-1])
        return f"Bin({', '.join(texts)})"


def _amount(given: Any, name: str) -> Number:
    where = "available of a Bin" if name == "available" else f"the {name} of a Bin"
    number = as_number(given, where)
    if number < 0:
        raise InputValueError(f"{where} is negative ({spelled_out(number)})").at(where)
    return number
