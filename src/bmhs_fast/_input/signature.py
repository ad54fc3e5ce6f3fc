"""How to call a compiled objective: a `scipy.LowLevelCallable`, a Numba `cfunc` or a ctypes function."""

from __future__ import annotations

import re
import sys
from typing import Any, NamedTuple

import numpy as np

from .._support.errors import InputTypeError, InputValueError

# NumPy's codes for the types as C, Cython and ctypes spell them, without spaces, signs, prefixes or "_t".
_TYPES = {
    **dict.fromkeys(["bool", "_Bool"], "?"),
    **dict.fromkeys(["char", "byte", "int8"], "b"),
    **dict.fromkeys(["short", "shortint", "int16"], "h"),
    **dict.fromkeys(["", "int", "int32"], "i"),
    **dict.fromkeys(["long", "longint"], "l"),
    **dict.fromkeys(["longlong", "longlongint", "PY_LONG_LONG", "int64"], "q"),
    **dict.fromkeys(["intp", "intptr", "size", "ssize", "Py_ssize", "ptrdiff"], "p"),
    **dict.fromkeys(["double", "float64"], "d"),
}
_QUALIFIERS = ("const", "volatile", "restrict", "__restrict", "__restrict__")
_KEYWORDS = ("signed", "unsigned", "char", "short", "int", "long", "double", "PY_LONG_LONG")
_PYTHON_API = 4  # among a ctypes function's flags


class Signature(NamedTuple):
    entry: np.dtype[Any]  # of the selection
    length_first: bool
    may_use_python: bool  # without taking the GIL itself, as a Cython function does unless it is `nogil`

    def check_holds(self, copies: float) -> None:
        most = {"f": 2**53, "b": 1}.get(self.entry.kind) or np.iinfo(self.entry).max
        if copies > most:
            raise InputValueError(
                f"the compiled function takes {self.entry}, which cannot hold {copies:,.0f} copies of an item"
            ).at("quantity")


def entry_type(signature: Signature | None, gets_counts: bool) -> np.dtype[Any]:
    """What a function is given for each item. It has no signature unless it is compiled."""
    return signature.entry if signature else np.dtype(np.int64 if gets_counts else bool)


def _is_low_level_callable(function: Any) -> bool:
    scipy = sys.modules.get("scipy")  # whoever has one has imported it
    return isinstance(function, tuple) and scipy is not None and isinstance(function, scipy.LowLevelCallable)


def ctypes_function(function: Any) -> Any:
    """The function itself or a Numba `cfunc`'s, if that takes more than the selection; else None."""
    ctypes = sys.modules.get("ctypes")
    if type(function).__name__ == "CFunc":
        function = function.ctypes
    is_one = ctypes is not None and isinstance(function, ctypes._CFuncPtr) and len(function.argtypes or ()) > 1
    return function if is_one else None


def is_compiled(function: Any) -> bool:
    return _is_low_level_callable(function) or ctypes_function(function) is not None


def _type_of(declaration: str) -> np.dtype[Any] | None:
    """The type of number that a parameter has or points to. It may have a name."""
    words = [word for word in re.findall(r"\w+", re.split(r"[*\[]", declaration)[0]) if word not in _QUALIFIERS]
    if len(words) > 1 and words[-1] not in _KEYWORDS:
        words.pop()
    name = "".join(word for word in words if word not in ("signed", "unsigned"))
    name = re.sub(r"^(__pyx_t_\d+numpy_)?(npy_)?|_t$", "", name)
    code = _TYPES.get(name.removeprefix("u")) if words else None
    if code is None:
        return None
    return np.dtype(code.upper() if "unsigned" in words or name.startswith("u") else code)


def _spelled(kind: Any) -> str:
    """A ctypes type as in C."""
    name = getattr(kind, "__name__", "void")
    return re.sub(r"^(LP_)*(c_)?|_p$", "", name) + " *" * (name.count("LP_") + name.endswith("_p"))


def signature_of(function: Any) -> Signature:
    if _is_low_level_callable(function):
        text, source = function.signature, function.function
    else:
        source = ctypes_function(function)
        text = f"{_spelled(source.restype)} ({', '.join(map(_spelled, source.argtypes))})"
    may_use_python = type(source).__name__ == "PyCapsule" or bool(getattr(source, "_flags_", 0) & _PYTHON_API)
    returned, _, listed = text.replace("[]", "*").partition("(")
    parts = listed.rstrip("); ").split(",")
    pointers = [part.count("*") for part in parts]
    if sorted(pointers[:2]) == [0, 1] and len(parts) <= 3 and all(pointers[2:]) and "*" not in returned:
        length_first = pointers[0] == 0
        entry = _type_of(parts[length_first])
        length = _type_of(parts[not length_first])
        counts = length is not None and length.kind in "iu" and length.itemsize >= 4
        if entry is not None and counts and getattr(_type_of(returned), "kind", None) == "f":
            return Signature(entry, length_first, may_use_python)
    raise InputTypeError(
        f"the compiled function has the signature {text!r}, but needs 'double (T *x, intptr_t n)' or "
        "'double (int n, T *x)', perhaps with a 'void *' at the end, where T is a type of integer or double"
    ).at("function")
