"""What the readers of MPS and LP files collect, and the instance that it makes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from .._programmes.programme import (
    CONTINUOUS,
    INFINITE_BOUND,
    INFINITE_LIMIT,
    INTEGER,
    SEMI_CONTINUOUS,
    IntegerProgramme,
    matrix_of,
)
from .._programmes.stating import as_instance
from .._programmes.whole import in_whole_numbers
from .._support.types import LARGEST, Array
from ..instance import Instance
from .errors import ReadError, listed, shown
from .options import Options

MOST_CHARACTERS = 256 << 20  # since a model takes up to forty times its text while it is read
_EXACT = 2**53  # up to which floats hold every whole number

FileNumber = int | float


@dataclass(slots=True)
class FileVariable:
    """A bound is None until the file gives it."""

    index: int
    line: int
    value: FileNumber = 0
    lower: FileNumber | None = None
    upper: FileNumber | None = None
    is_whole: bool = False
    is_semi: bool = False


def check_length(text: str) -> None:
    if len(text) > MOST_CHARACTERS:
        raise ReadError(f"the model is larger than the limit of {MOST_CHARACTERS >> 20} MiB")


def number_in(word: str, line: int) -> FileNumber:
    """An int if it is whole, which then keeps all its digits. It may be infinite."""
    try:
        number = float(word)
    except ValueError:
        try:
            number = float(word.lower().replace("d", "e"))  # as Fortran writes an exponent
        except ValueError:
            number = math.nan
    if number != number or "_" in word:
        raise ReadError(f"{shown(word)} is not a number", line)
    if not number.is_integer() or abs(number) >= LARGEST:
        return number
    return int(word) if abs(number) >= _EXACT and len(word) < 30 and word.lstrip("+-").isdigit() else int(number)


def finite(number: FileNumber, line: int) -> FileNumber:
    if not abs(number) < math.inf:
        raise ReadError("a coefficient is infinite", line)
    return number


class ModelParts:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.name: str | None = None
        self.minimize = True
        self.constant: FileNumber = 0
        self.variables: dict[str, FileVariable] = {}
        self.row_names: list[str] = []
        self.low: list[FileNumber] = []
        self.high: list[FileNumber] = []
        self.entry_rows: list[int] = []
        self.entry_variables: list[int] = []
        self.amounts: list[FileNumber] = []
        self.doubts: dict[str, tuple[int | None, list[str]]] = {}

    def variable(self, name: str, line: int) -> FileVariable:
        if (found := self.variables.get(name)) is None:
            found = self.variables[name] = FileVariable(len(self.variables), line)
        return found

    def add_row(self, name: str, low: FileNumber, high: FileNumber) -> int:
        self.row_names.append(name)
        self.low.append(low)
        self.high.append(high)
        return len(self.high) - 1

    def add_entry(self, row: int, variable: FileVariable, amount: FileNumber) -> None:
        if amount:
            self.entry_rows.append(row)
            self.entry_variables.append(variable.index)
            self.amounts.append(amount)

    def doubt(self, problem: str, name: str, line: int | None) -> None:
        """All names with the same problem share one warning, in which they take the place of "{}"."""
        self.doubts.setdefault(problem, (line, []))[1].append(name)

    def instance(self) -> Instance:
        if not self.variables:
            raise ReadError("the model has no variables")
        for name, one in self.variables.items():
            if one.lower is None and one.upper is not None and one.upper < 0:
                problem = (
                    "the upper bound of {} is negative, and the lower one stays 0, as in HiGHS, which allows nothing"
                )
                self.doubt(f"{problem}; some solvers drop the lower bound", name, None)
        ranges = [(name, one.lower or 0, one.upper or 0, INFINITE_BOUND) for name, one in self.variables.items()]
        for name, low, high, infinite in [*ranges, *zip(self.row_names, self.low, self.high, repeat(INFINITE_LIMIT))]:
            if low >= infinite or high <= -infinite:
                raise ReadError(f"by its limits, {shown(name)} must be infinite")
        variables = self.variables.values()
        entries = np.array(self.entry_rows, np.int64), np.array(self.entry_variables, np.int64), _array(self.amounts)
        programme = IntegerProgramme(
            values=_array([one.value for one in variables]),
            lower=np.array([one.lower or 0 for one in variables], float),
            upper=np.array([math.inf if one.upper is None else one.upper for one in variables], float),
            matrix=matrix_of(*entries, (len(self.high), len(variables))),
            low=_limits(self.low),
            high=_limits(self.high),
            minimize=self.minimize,
            constant=self.constant,
            names=list(self.variables),
            row_names=self.row_names,
        )
        kinds = [(INTEGER if one.is_whole else CONTINUOUS) + SEMI_CONTINUOUS * one.is_semi for one in variables]
        instance = as_instance(in_whole_numbers(programme, np.array(kinds)), self.name)
        for name, item in zip(self.variables, instance.names or (), strict=False):
            if item != name:
                self.doubt("items count from 0, so variables that may be negative have become {}", item, None)
        for problem, (line, names) in self.doubts.items():
            self.options.warn(problem.format(listed(list(dict.fromkeys(names)))), line)
        return instance


def _array(numbers: list[FileNumber]) -> Array:
    are_whole = all(type(number) is int and abs(number) < LARGEST for number in numbers)
    return np.array(numbers, np.int64 if are_whole else float)


def _limits(numbers: list[FileNumber]) -> Array:
    return np.array(numbers, object if any(_EXACT <= abs(number) < LARGEST for number in numbers) else float)
