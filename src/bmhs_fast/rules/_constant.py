"""A part of the value that no choice changes."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .._input.column import read_column
from .._input.items import Items
from .._input.numbers import as_number
from .._input.rows import Rows
from .._input.terms import Bonuses
from .._support.checks import printable_name, spelled_out
from .._support.errors import InputValueError
from .._support.types import Integers
from ._base import Rule


@dataclass(frozen=True, eq=False, repr=False)
class Constant(Rule):
    """An amount that is added to the value of every selection, such as a fixed cost.

    Parameters
    ----------
    name
        What it is, for messages.
    """

    amount: Any
    _: KW_ONLY
    name: str | None = None

    def __post_init__(self) -> None:
        printable_name(self.name, "name")
        vars(self)["amount"] = as_number(self.amount, "amount of Constant")
        if abs(self.amount) == math.inf:
            raise InputValueError("amount of Constant is infinite").at("amount")

    def as_rows(self, items: Items) -> Rows:
        """It is the bonus of a set without items."""
        none = np.zeros(0, np.int64)
        return Rows("the constant", np.zeros(2, np.int64), none, none, counts_copies=False)

    def term(self, rows: Rows, items: Items) -> Bonuses:
        return Bonuses(rows, read_column([self.amount], "amount of Constant").array)

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        return self.called("constant"), spelled_out(self.amount)
