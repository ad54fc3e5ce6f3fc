"""Errors about the caller's input, which say in their attributes where the fault is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Self

# The word that counts in "the cost of a Bin", "each of Distinct", "each subsystem of paths[0]" and so on.
_ARGUMENT = re.compile(r"(?:(?:the .+?|each|each \w+|an entry) of (?=[a-z])(?!a [A-Z])|the |a )*(?!what )(\w+)")


class InputError(Exception):
    """Bad input. Each is also a `ValueError` or a `TypeError`.

    Attributes
    ----------
    argument
        The name of the argument that is at fault, such as ``"weights"``.
    item
        If one item is at fault, its name, or its index if it has none. Otherwise None.
    index
        That item's index.
    """

    argument: str | None = None
    item: str | int | None = None
    index: int | None = None

    def at(self, where: str | None, index: int | None = None, names: Sequence[str] | None = None) -> Self:
        """`where` is as a message has it, such as "weights[2]" or "at_most of Count"."""
        found = _ARGUMENT.match(where or "")
        self.argument = None if found is None else found[1]
        if index is not None:
            self.index = int(index)
            self.item = self.index if names is None or self.index >= len(names) else names[self.index]
        return self

    def like(self, other: Exception) -> Self:
        """For an error that is raised in place of another."""
        if isinstance(other, InputError):
            self.argument, self.item, self.index = other.argument, other.item, other.index
        return self

    def name_the_item(self, name: str) -> None:
        """For an error that was raised where the names were not known."""
        self.item = name
        self.args = (f"{self}; that is the item {name!r}",)


class InputValueError(InputError, ValueError):
    pass


class InputTypeError(InputError, TypeError):
    pass


def blamed(error: Exception, where: str, index: int | None = None) -> Exception:
    """The same as an `InputError`. An error of some other class, as from the caller's own code, stays as it is."""
    if isinstance(error, InputError):
        return error.at(where, index)
    if type(error) not in (ValueError, TypeError):
        return error
    kind = InputValueError if isinstance(error, ValueError) else InputTypeError
    return kind(*error.args).at(where, index).with_traceback(error.__traceback__)


for _public in (InputError, InputValueError, InputTypeError):
    _public.__module__ = "bmhs_fast"
