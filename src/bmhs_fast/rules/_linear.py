"""Any linear rows, given as a matrix."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from operator import eq
from typing import Any, ClassVar

import numpy as np

from .._input.column import read_column
from .._input.data import as_texts
from .._input.frames import columns_of_frame, is_frame, row_labels
from .._input.items import Items
from .._input.labels import check_order
from .._input.numbers import as_number, is_sequence
from .._input.rows import Rows
from .._input.sequences import as_sequence
from .._input.weights import SparseRows, entries_of
from .._support.checks import brief, printable_name
from .._support.errors import InputValueError
from .._support.types import Array, Integers, Number
from ._base import LISTED, check_length, listing
from ._limited import Limited
from ._limits import SIDES, Range, spelled

_STORED = ("columns", "starts", "items", "amounts")


class Matrix(SparseRows):
    """Rows of any sign, without their zeros."""

    called = "matrix"
    may_be_negative = True

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return NotImplemented
        return self.n == other.n and all(map(np.array_equal, self.arrays(), other.arrays()))

    def __repr__(self) -> str:
        return f"<{len(self):,} by {self.n:,} with {len(self.amounts):,} entries>"

    def stored(self) -> dict[str, Any]:
        """As JSON has it."""
        return dict(zip(_STORED, (self.n, *self.arrays()), strict=True))


@dataclass(frozen=True, eq=False, repr=False)
class Linear(Limited):
    """Limits on ``matrix @ counts``, where `counts` has the copies of each item.

    Parameters
    ----------
    matrix
        A row for each limit and a column for each item, with numbers of any sign: a SciPy sparse matrix, an array, a
        list of rows or a data frame. Only the entries that are not zero are kept.
    at_least, at_most, exactly
        One number for every row, or one for each. They may be infinite.
    names
        One for each row, for messages. A pandas frame's index gives them, if that is text.
    name
        What the rows are together.
    """

    matrix: Any
    at_least: Any = None
    at_most: Any = None
    exactly: Any = None
    names: Any = None
    _: KW_ONLY
    name: str | None = None
    unnamed: ClassVar[str] = "linear"

    def __post_init__(self) -> None:
        printable_name(self.name, "name")
        kept = vars(self)
        given = self.matrix
        kept["matrix"] = _as_matrix(given)
        sides = [side for side in SIDES if kept[side] is not None]
        if not sides:
            raise InputValueError("Linear needs at_least, at_most or exactly")
        if len(sides) > 1 and "exactly" in sides:
            raise InputValueError("Linear takes exactly, or else at_least and at_most, but not both").at("exactly")
        if is_frame(given):
            self._keep_labels(given, sides)
        for side in sides:
            kept[side] = self._limits(kept[side], f"{side} of Linear")
        if self.names is not None:
            kept["names"] = as_texts(self.names, "names of Linear", len(self.matrix), "rows")

    def _keep_labels(self, frame: Any, sides: list[str]) -> None:
        index = row_labels(frame)
        if index is None:
            return
        check_order({"the matrix of Linear": index} | {side: row_labels(getattr(self, side)) for side in sides})
        if all(isinstance(heading, str) for heading in frame.columns):
            vars(self)["item_labels"] = frame.columns
        if self.names is None and len(index) and all(isinstance(label, str) for label in index):
            vars(self)["names"] = list(index)

    def _limits(self, given: Any, where: str) -> Number | tuple[Number, ...]:
        if not is_sequence(given):
            return as_number(given, where)
        limits = as_sequence(given, where)
        if len(limits) != len(self.matrix):
            raise InputValueError(f"{where} has {len(limits):,} entries for {len(self.matrix):,} rows").at(where)
        listed = limits.tolist() if isinstance(limits, np.ndarray) and limits.dtype in (np.int64, float) else limits
        if set(map(type, listed)) <= {int, float} and all(map(eq, listed, listed)):  # none is NaN
            return tuple(listed)
        return tuple(as_number(limit, f"{where}[{row}]") for row, limit in enumerate(limits))

    def _side(self, limits: Any) -> tuple[Number, ...]:
        limits = self.exactly if limits is None else limits
        return () if limits is None else limits if isinstance(limits, tuple) else (limits,)

    def limited_rows(self, items: Items) -> Rows:
        check_length(self, "columns", self.matrix.n, items)
        starts, columns, amounts = self.matrix.arrays()
        lows = self._side(self.at_least)
        highs = self._side(self.at_most)
        return Rows("the amounts of a Linear", starts, columns, amounts, lows, highs)

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        lines = self.standing_lines(counts, items)
        return self.called(self.unnamed), listing([" ".join(line) for line in lines[:LISTED]], len(lines))

    def standing_lines(self, counts: Integers, items: Items) -> list[tuple[str, str]]:
        return list(zip(self.row_names(), map(spelled, self.totals(counts, items), self.ranges()), strict=True))

    def row_names(self) -> list[str]:
        names = [self.names[row] if self.names and self.names[row] else f"row {row}" for row in range(len(self.matrix))]
        return [f"{self.name}, {name}" for name in names] if self.name else names

    def ranges(self) -> list[Range]:
        lows = self._side(self.at_least) or (-math.inf,)
        highs = self._side(self.at_most) or (math.inf,)
        return [(lows[row % len(lows)], highs[row % len(highs)]) for row in range(len(self.matrix))]

    def _as_argument(self, limits: list[Number]) -> Any:
        return limits


def _as_matrix(given: Any) -> Matrix:
    if isinstance(given, Matrix):
        return given
    if isinstance(given, Mapping):
        return _from_stored(given)
    if hasattr(given, "tocsr"):
        rows = given.reshape(1, -1) if given.ndim == 1 else given
        if rows.ndim != 2:
            raise InputValueError(f"the matrix of Linear must have two dimensions, not {rows.ndim}").at("matrix")
        return Matrix(rows.shape[1], *entries_of(rows, "matrix"))
    if is_frame(given):  # column by column, so that whole numbers beside floats stay exact
        columns = [read_column(one, f"the column {one.name!r} of matrix").array for one in columns_of_frame(given)]
        given = np.array(columns, None if len({one.dtype for one in columns}) == 1 else object).T
    rows = as_sequence(given, "the matrix of Linear", "rows")
    if len(rows) and not is_sequence(rows[0]):
        rows = [rows]
    if not len(rows):
        if np.ndim(rows) != 2:
            raise InputValueError("the matrix of Linear is empty, so it does not tell the number of items").at("matrix")
        return Matrix(rows.shape[1], [0], [], [])
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype in (np.int64, float):
        places = np.flatnonzero(rows != 0)
        amounts = rows.ravel()[places]
        if np.isfinite(amounts).all():
            n = rows.shape[1]
            return Matrix(n, np.searchsorted(places, n * np.arange(len(rows) + 1)), places % max(1, n), amounts)
    return _from_rows(rows)


def _from_rows(rows: Any) -> Matrix:
    items: list[Array] = []
    amounts: list[Array] = []
    for number, given in enumerate(rows):
        row = read_column(given, f"matrix[{number}]").array
        if number == 0:
            n = len(row)
        elif len(row) != n:
            raise InputValueError(f"matrix[{number}] has {len(row):,} numbers, but matrix[0] has {n:,}").at("matrix")
        items.append(np.flatnonzero(row))
        amounts.append(row[items[-1]])
    is_mixed = len({one.dtype for one in amounts}) > 1
    starts = np.cumsum([0, *map(len, items)])
    return Matrix(n, starts, np.concatenate(items), np.concatenate(amounts, dtype=object if is_mixed else None))


def _from_stored(parts: Mapping[Any, Any]) -> Matrix:
    if parts.keys() != set(_STORED):
        raise InputValueError(
            f"a matrix in parts needs just the keys {', '.join(_STORED)}, not {brief(list(parts))}"
        ).at("matrix")
    for key in _STORED[:3]:
        numbers = [parts[key]] if key == "columns" else parts[key]
        if not isinstance(numbers, list) or not all(type(one) is int and 0 <= one < 2**40 for one in numbers):
            problem = f"the matrix is damaged unless its key {key!r} has whole numbers from 0 up"
            raise InputValueError(problem).at("matrix")
    return Matrix(*(parts[key] for key in _STORED))
