"""A function of the selection, in place of the items' values."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

from ._input.signature import Signature, is_compiled, signature_of
from ._support.checks import brief, printable_name, whole
from ._support.errors import InputTypeError, InputValueError


@dataclass(frozen=True)
class Objective:
    """What a selection is worth. It is only ever asked about feasible ones, and gets a copy of its own each time.

    Parameters
    ----------
    function
        Takes an array with a bool for each item, or a count if there are quantities, and returns a number. Or a
        `scipy.LowLevelCallable`, a Numba `cfunc` or a ctypes function, such as
        ``double f(const int64_t *x, intptr_t n, void *data)``.
    items
        How many there are, if nothing else about the problem tells.
    vectorized
        Whether the function takes a row for each of several selections, and returns a number for each.
    name
        What a study's file knows the function by: by default, its own name.
    nogil
        Whether a compiled function may be called without the GIL, and so by several workers at once. By default that
        holds for those from Numba, ctypes and CFFI, but not for Cython's, whose signatures do not tell.
    """

    function: Any
    items: int | None = None
    _: KW_ONLY
    vectorized: bool = False
    name: str | None = None
    nogil: bool | None = None

    def __post_init__(self) -> None:
        if not (callable(self.function) or is_compiled(self.function)):
            raise InputTypeError(
                f"function must be callable or a scipy.LowLevelCallable, not {brief(self.function)}"
            ).at("function")
        if not isinstance(self.vectorized, bool):
            raise InputTypeError(f"vectorized must be True or False, not {brief(self.vectorized)}").at("vectorized")
        if not isinstance(self.nogil, bool | None):
            raise InputTypeError(f"nogil must be True, False or None, not {brief(self.nogil)}").at("nogil")
        printable_name(self.name, "name")
        if self.signature is not None and self.vectorized:
            problem = "a compiled function takes one selection at a time, so it cannot be vectorized"
            raise InputValueError(problem).at("vectorized")
        if self.items is not None:
            object.__setattr__(self, "items", whole(self.items, "items", 0))

    @property
    def signature(self) -> Signature | None:
        return signature_of(self.function) if is_compiled(self.function) else None

    @property
    def needs_gil(self) -> bool:
        signature = self.signature
        return signature is None or (signature.may_use_python if self.nogil is None else not self.nogil)

    @property
    def label(self) -> str:
        inner = getattr(self.function, "func", self.function)  # of a `functools.partial`
        return self.name or getattr(inner, "__qualname__", type(inner).__qualname__)


def as_objective(values: Any) -> Objective | None:
    """None for anything that is no function."""
    if isinstance(values, Objective):
        return values
    return Objective(values) if callable(values) or is_compiled(values) else None
