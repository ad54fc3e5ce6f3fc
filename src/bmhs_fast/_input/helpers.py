"""Variables that a rule needs besides the items. No result shows them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .._support.types import Integers
from .rows import Rows


class Helpers(NamedTuple):
    upper: Integers  # the most of each
    rows: list[Rows]  # in which they are numbered like further items
    values_for: Callable[[Integers], Integers]  # the copies of each item in a selection that keeps the rule
