"""Text that is nothing but numbers and white space, as one array with the line of each."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from .._input.sequences import converted
from .._support.types import Array, Number
from ..instance import check_size
from . import numerals
from .errors import ReadError, shown

_CHUNK = 1 << 18
_TO_SPACES = bytes(32 if byte <= 32 else byte for byte in range(256))


class Stream:
    """The numbers of a text in order, and the line that each is on."""

    def __init__(self, text: str, decimal: str | None = None, first_line: int = 1) -> None:
        if not text.isascii():
            text = re.sub(r"[^\S\n]", " ", text)
        data = text.encode(errors="replace")
        self.first_line = first_line
        counts = []
        parts = []
        seen = 0
        for chunk in _chunks(data):
            codes = np.frombuffer(b" " + chunk, np.uint8)
            printed = codes > 32
            starts = np.flatnonzero(printed[1:] > printed[:-1])
            counts.append(seen + np.searchsorted(starts, np.flatnonzero(codes[1:] == 10)))
            seen += len(starts)
            if len(starts):
                parts.append(_plain_numbers(chunk) if decimal != "," else None)
        self.before_line_end = np.concatenate([*counts, [seen]])
        widths = np.diff(self.before_line_end, prepend=0)
        self.widths = widths[widths > 0]  # how many numbers each line has that has any
        plain = [part for part in parts if part is not None]
        mixed = len({part.dtype for part in plain}) > 1 and any(np.abs(part).max() >= 2**53 for part in plain)
        if len(plain) == len(parts) and not mixed:
            self.numbers: Array = np.concatenate(plain) if plain else np.zeros(0, np.int64)
        else:
            self.numbers = self._one_by_one(data.translate(_TO_SPACES).decode().split(), decimal)

    def _one_by_one(self, words: list[str], decimal: str | None) -> Array:
        mark = decimal or numerals.decimal_mark(words)
        numbers = np.empty(len(words), object)
        for at, word in enumerate(words):
            try:
                numbers[at] = numerals.parse(word, mark, "here", None)
            except ReadError as error:
                raise ReadError(error.problem, self.line(at)) from None
        return numbers

    def __len__(self) -> int:
        return int(self.before_line_end[-1])

    def line(self, at: int) -> int:
        at = max(0, min(at, len(self) - 1))
        return self.first_line + int(np.searchsorted(self.before_line_end, at, "right"))

    def starts_lines(self, positions: Array) -> bool:
        """Whether each of these positions is at the start of a line, or at the end of the text."""
        found = np.searchsorted(self.before_line_end, positions[positions > 0])
        return bool((self.before_line_end[found] == positions[positions > 0]).all())

    def need(self, count: int, what: str) -> None:
        if len(self) < count:
            problem = f"the file ends too soon for {what}: it is truncated, or the count is wrong"
            raise ReadError(problem, self.line(count))

    def count(self, at: int, what: str, least: int = 0) -> int:
        self.need(at + 1, what)
        number = self.numbers[at]
        if number < least or number != int(number):
            raise ReadError(f"{what} must be a whole number from {least} up, not {shown(number)}", self.line(at))
        return int(number)

    def check_size(self, at: int, items: int, constraints: int = 1) -> None:
        try:
            check_size(items, constraints)
        except ValueError as error:
            raise ReadError(str(error), self.line(at)) from None

    def column(self, start: int, count: int, step: int = 1, amounts_of: str | None = None) -> Array:
        """Some of the numbers, as integers if they are whole. `amounts_of` something cannot be negative."""
        column = self.numbers[start : start + count * step : step]
        if amounts_of and count and column.min() < 0:
            at = start + step * int(np.argmax(column < 0))
            raise ReadError(f"the {amounts_of} {self.numbers[at]} is negative", self.line(at))
        if column.dtype == object:
            return converted(column.tolist(), "numbers")
        return whole_if_possible(column)

    def number(self, at: int, amount_of: str | None = None) -> Number:
        number: Number = self.column(at, 1, 1, amount_of).tolist()[0]
        return number

    def check_rows(self, first: int, count: int, width: int, meaning: str) -> None:
        """From the `first` non-empty line on, `count` lines must have `width` numbers each."""
        wrong = np.flatnonzero(self.widths[first : first + count] != width)
        if len(wrong):
            row = first + int(wrong[0])
            problem = f"expected {width} numbers ({meaning}) as item {row - first + 1} of {count}"
            raise ReadError(f"{problem}, found {self.widths[row]}", self.line(int(self.widths[:row].sum())))
        if len(self.widths) < first + count:
            found = max(0, len(self.widths) - first)
            problem = f"the header says {count} items, but the file ends after {found}"
            raise ReadError(f"{problem}: it is truncated, or the count is wrong", self.line(len(self)))

    def check_end(self, at: int, what: str) -> None:
        if len(self) > at:
            raise ReadError(f"there are more numbers after the {what} that the header announces", self.line(at))


def whole_if_possible(column: Array) -> Array:
    if column.dtype == np.float64 and np.abs(column).max(initial=0) < 2**53 and (column == np.rint(column)).all():
        return column.astype(np.int64)
    return column


def _chunks(data: bytes) -> Iterator[bytes]:
    start, gap = 0, re.compile(rb"[\0- ]")
    while start < len(data):
        found = gap.search(data, start + _CHUNK)
        stop = found.start() if found else len(data)
        yield data[start:stop]
        start = stop


def _plain_numbers(chunk: bytes) -> Array | None:
    """The chunk's numbers if NumPy reads them all without loss."""
    others = chunk.translate(_TO_SPACES, b"0123456789- \n")
    if others.translate(None, b" +.eE"):
        return None
    whole = not others.strip(b" +")
    if whole and b"9" * 19 in chunk.translate(bytes.maketrans(b"012345678", b"9" * 9)):
        return None  # older NumPy would read an overflowing integer by way of a float
    try:
        numbers = np.loadtxt([chunk.translate(_TO_SPACES).decode()], np.int64 if whole else float, ndmin=1)
    except ValueError:
        return None
    return numbers if whole or np.abs(numbers).max() < 2**53 else None
