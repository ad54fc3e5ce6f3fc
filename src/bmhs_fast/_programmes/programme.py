"""An integer programme, whose variables have bounds of any sign."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._input.numbers import as_fraction
from .._support.errors import InputValueError
from .._support.types import Array, Number

CONTINUOUS, INTEGER, SEMI_CONTINUOUS, SEMI_INTEGER = range(4)  # as SciPy numbers them
INFINITE_BOUND = 9e18  # about the largest 64-bit integer, which programs write for "no bound"
INFINITE_LIMIT = 1e20  # as in HiGHS
NOISE = 1e-12  # the share of a limit that adding up floats may have changed
DENSE = 0.3  # the share of entries from which a matrix is written out
_NEAR_OVERFLOW = 1e300  # from which a sum of floats may be too large for a float


class IntegerProgramme(NamedTuple):
    """The best ``values @ x + constant``, with ``lower <= x <= upper`` and ``low <= matrix @ x <= high``."""

    values: Array
    lower: Array
    upper: Array
    matrix: Any  # an array, or a SciPy matrix by rows
    low: Array
    high: Array
    minimize: bool = True
    constant: Number = 0
    names: Sequence[str] | None = None
    row_names: Sequence[str] | None = None

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def m(self) -> int:
        return len(self.high)

    @property
    def costs(self) -> Array:
        """To be minimised."""
        return self.values if self.minimize else -self.values

    def called(self, variable: int) -> str:
        return f"x[{variable}]" if self.names is None else f"the variable {self.names[variable]!r}"

    def error(self, variable: int, problem: str, argument: str) -> InputValueError:
        return InputValueError(f"{self.called(variable)} {problem}").at(argument, variable, self.names)

    def entries(self) -> tuple[Array, Array, Array]:
        """The row, the variable and the amount of each that is not 0, in order of their rows."""
        if isinstance(self.matrix, np.ndarray):
            rows, variables = np.nonzero(self.matrix)
            return rows, variables, self.matrix[rows, variables]
        rows = np.repeat(np.arange(self.m), np.diff(self.matrix.indptr))
        is_entry = self.matrix.data != 0
        return rows[is_entry], self.matrix.indices[is_entry], self.matrix.data[is_entry]

    def with_rows(
        self, entries: tuple[Any, Any, Any], low: Any, high: Any, names: Sequence[str] = ()
    ) -> IntegerProgramme:
        """Their entries count the rows from 0, and may name variables that the matrix does not have yet."""
        rows, variables, amounts = self.entries()
        joined = np.append(rows, self.m + entries[0]), np.append(variables, entries[1]), np.append(amounts, entries[2])
        return self._replace(
            matrix=matrix_of(*joined, (self.m + len(high), self.n)),
            low=np.append(self.low, low),
            high=np.append(self.high, high),
            row_names=None if self.row_names is None else [*self.row_names, *names],
        )


def matrix_of(rows: Array, variables: Array, amounts: Array, shape: tuple[int, int]) -> Any:
    """From entries in any order, of which no two have the same place."""
    if len(amounts) >= DENSE * shape[0] * shape[1]:
        matrix = np.zeros(shape, amounts.dtype)
        matrix[rows, variables] = amounts
        return matrix
    from scipy.sparse import csr_array

    return csr_array((amounts, (rows, variables)), shape)


def exact_sum(one: int | float, other: int | float) -> int | float:
    """Without the error that floats would bring to decimals. Either may be infinite."""
    if isinstance(one, int) and (one == 0 or isinstance(other, int)):
        return one + other
    if abs(one) + abs(other) >= _NEAR_OVERFLOW:
        return one + other
    exact = as_fraction(one) + as_fraction(other)
    return int(exact) if exact.denominator == 1 else float(exact)


def are_small(numbers: Array) -> bool:
    """Enough for no sum of them to overflow 63 bits, if they are integers."""
    return bool(-(2**32) < numbers.min(initial=0) <= numbers.max(initial=0) < 2**32)


def without_large(numbers: Array, infinite: float) -> Array:
    """With infinity for those of that size."""
    is_large = abs(numbers) >= infinite
    return np.where(is_large, np.where(numbers > 0, math.inf, -math.inf), numbers) if is_large.any() else numbers
