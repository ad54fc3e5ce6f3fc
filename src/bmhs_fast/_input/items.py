"""Items and labels as a caller refers to them: by index or name, and with gaps."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._support.types import LARGEST, Array, Integers
from .numbers import as_number, is_sequence
from .sequences import as_sequence

UNLIMITED = LARGEST


class Items:
    """The items of one instance."""

    def __init__(self, n: int, names: Sequence[str] | None) -> None:
        self.n, self.names = n, names

    def called(self, item: int) -> str:
        if item >= self.n:
            return "a rule's own count"
        return f"item {item}" if self.names is None else f"item {item} ({self.names[item]!r})"

    def short(self, item: int) -> str:
        return f"item {item}" if self.names is None else self.names[item]

    @cached_property
    def _by_name(self) -> dict[str, int]:
        """-1 for a name that several have."""
        found: dict[str, int] = {}
        for item, name in enumerate(self.names or ()):
            found[name] = -1 if name in found else item
        return found

    def indices(self, references: Array, rule: str) -> Array:
        """An array of indices and names, as indices."""
        if references.dtype == object:
            found = [self._index(one, rule) if isinstance(one, str) else one for one in references.ravel().tolist()]
            references = np.array(found, object).reshape(references.shape)
        outside = (references < 0) | (references >= self.n)
        if outside.any():
            raise ValueError(f"{rule} names item {references[outside][0]}, but the items are 0 to {self.n - 1}")
        return references.astype(np.intp)

    def _index(self, name: str, rule: str) -> int:
        item = self._by_name.get(name)
        if item is None:
            from difflib import get_close_matches

            close = get_close_matches(name, (self.names or ())[:100_000], 1)
            hint = "the items have no names" if self.names is None else "no item has that name"
            raise ValueError(f"{rule} names {name!r}, but {hint}" + (f"; is it {close[0]!r}?" if close else ""))
        if item < 0:
            raise ValueError(f"{rule} names {name!r}, but several items have that name; give the index instead")
        return item

    def quantities(self, quantity: Any) -> Integers:
        """One number or one for each item, as integers in which `UNLIMITED` stands for infinity."""
        if not is_sequence(quantity):
            return np.array([self._quantity(quantity, "quantity")], np.int64)
        given = as_sequence(quantity, "quantity")
        if len(given) != self.n:
            raise ValueError(f"values and quantity differ in length: {self.n} and {len(given)} items")
        return np.array(
            [self._quantity(one, f"the quantity of {self.called(k)}") for k, one in enumerate(given)], np.int64
        )

    @staticmethod
    def _quantity(given: Any, where: str) -> int:
        number = as_number(given, where)
        if number < 0 or (number < UNLIMITED and number != int(number)):
            raise ValueError(f"{where} must be a whole number from 0 up, or infinite, not {given}")
        return UNLIMITED if number >= UNLIMITED else int(number)


def as_references(data: Any, name: str, width: int | None = None) -> Array:
    """Indices and names as a read-only array, with `width` columns if that is given. A mask stays one."""
    if isinstance(data, set | frozenset):
        data = sorted(data, key=repr)
    elif width is None and not is_sequence(data):
        data = [data]
    if not is_sequence(data) or isinstance(data, dict):
        raise TypeError(f"{name} must be a sequence of pairs of items, not {type(data).__name__}")
    data = as_sequence(data, name)
    try:
        array = np.array(data)
    except ValueError:
        array = np.array(None)
    if not len(data):
        array = np.zeros((0, width) if width else 0, np.int64)
    if array.shape[1:] != ((width,) if width else ()) or not array.ndim:
        raise ValueError(f"{name} must be a sequence of {'pairs of ' if width else ''}items")
    if array.dtype.kind != "i" and (width or array.dtype != bool):
        array = np.array(data, object)
        for at, one in np.ndenumerate(array):
            is_whole = width and isinstance(one, float) and one.is_integer()  # in a flat list, floats may be a mask
            if not is_whole and (isinstance(one, bool) or not isinstance(one, str | int | np.integer)):
                raise TypeError(f"{name}[{at[0]}] has {one!r:.40}, which is neither an index nor a name")
            array[at] = str(one) if isinstance(one, str) else int(one)
    array.flags.writeable = False
    return array


def has_integers(references: Array) -> bool:
    if references.dtype != object:
        return bool(references.size)
    return any(isinstance(one, int) for one in references.flat)
