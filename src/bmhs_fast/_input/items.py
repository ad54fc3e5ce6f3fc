"""Items and labels as a caller refers to them: by index or name, and with gaps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._support.checks import brief, spelled_out, warn
from .._support.errors import InputError, InputTypeError, InputValueError
from .._support.types import LARGEST, Array, Integers
from .numbers import as_number, is_sequence
from .sequences import array_or_none, as_sequence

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
            item = spelled_out(references[outside][0])
            raise InputValueError(f"{rule} names item {item}, but the items are 0 to {self.n - 1}").at(rule)
        return references.astype(np.intp)

    def _index(self, name: str, rule: str) -> int:
        item = self._by_name.get(name)
        if item is None:
            from difflib import get_close_matches

            close = get_close_matches(name, (self.names or ())[:100_000], 1)
            hint = "the items have no names" if self.names is None else "no item has that name"
            problem = hint + (f"; is it {close[0]!r}?" if close else "")
        elif item < 0:
            problem = "several items have that name; give the index instead"
        else:
            return item
        error = InputValueError(f"{rule} names {name!r}, but {problem}").at(rule)
        error.item = name
        raise error

    def in_order(self, mapping: Mapping[Any, Any], name: str, default: Any) -> list[Any]:
        """An entry for each item, from a mapping whose keys are names or else indices."""
        keys = list(mapping)
        if all(isinstance(key, str | int | np.integer) and spelled_out(key) in self._by_name for key in keys):
            keys = list(map(str, keys))
        items = self.indices(as_references(keys, f"the keys of {name}"), name).tolist()
        given = dict(zip(items, mapping.values(), strict=True))
        if len(given) < len(items):
            raise ValueError(f"{name} has an item twice, by its name and by its index")
        if missing := [item for item in range(self.n) if item not in given]:
            others = f" and {len(missing) - 1:,} more" if len(missing) > 1 else ""
            warn(f"{name} leaves out {self.called(missing[0])}{others}, for which it is taken to be {default}")
        return [given.get(item, default) for item in range(self.n)]

    def quantities(self, quantity: Any) -> Integers:
        """One number or one for each item, as integers in which `UNLIMITED` stands for infinity."""
        if not is_sequence(quantity):
            return np.array([self._quantity(quantity, None)], np.int64)
        given = as_sequence(quantity, "quantity")
        if len(given) != self.n:
            raise ValueError(f"values and quantity differ in length: {self.n} and {len(given)} items")
        return np.array([self._quantity(one, item) for item, one in enumerate(given)], np.int64)

    def _quantity(self, given: Any, item: int | None) -> int:
        where = "quantity" if item is None else f"the quantity of {self.called(item)}"
        try:
            number = as_number(given, where)
        except InputError as error:
            raise error.at("quantity", item, self.names) from None
        if number < 0 or (number < UNLIMITED and number != int(number)):
            problem = f"{where} must be a whole number from 0 up, or infinite, not {spelled_out(given)}"
            raise self.error(problem, "quantity", item)
        return UNLIMITED if number >= UNLIMITED else int(number)

    def error(self, message: str, argument: str, item: int | None) -> InputValueError:
        """A rule's own variable is no item."""
        return InputValueError(message).at(argument, None if item is None or item >= self.n else item, self.names)


def as_references(data: Any, name: str, width: int | None = None, *, is_mask_allowed: bool = False) -> Array:
    """Indices and names as a read-only array, with `width` columns if that is given. A mask stays one."""
    what = "pairs of items" if width else "items"
    if isinstance(data, (set, frozenset)):
        data = sorted(data, key=repr)
    elif width is None and not is_sequence(data):
        data = [data]
    data = as_sequence(data, name, what)
    if isinstance(data, np.ndarray) and data.dtype == object:  # its entries may be all bools, or all integers
        data = as_sequence(data.tolist(), name, what)
    array = array_or_none(data) if len(data) else np.zeros((0, width) if width else 0, np.int64)
    if array is None or array.shape[1:] != ((width,) if width else ()):
        raise InputValueError(f"{name} must be a sequence of {what}").at(name)
    if array.dtype.kind == "i" or (array.dtype == bool and is_mask_allowed):
        array = array.copy() if array is data else array
    else:
        array = np.array(data, object)
        for at, one in np.ndenumerate(array):
            is_whole = width and isinstance(one, float) and one.is_integer()  # in a flat list, floats may be a mask
            if not is_whole and (isinstance(one, bool | np.timedelta64) or not isinstance(one, str | int | np.integer)):
                raise InputTypeError(f"{name}[{at[0]}] has {brief(one)}, which is neither an index nor a name").at(name)
            array[at] = str(one) if isinstance(one, str) else int(one)
    array.flags.writeable = False
    return array


def has_integers(references: Array) -> bool:
    if references.dtype != object:
        return bool(references.size)
    return any(isinstance(one, int) for one in references.flat)
