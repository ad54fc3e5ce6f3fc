"""How to call a compiled objective, from the C signature that a `scipy.LowLevelCallable` carries."""

from __future__ import annotations

import re
import sys
from typing import Any, NamedTuple

import numpy as np

# As C, Cython and ctypes spell them, without spaces, signs or "_t". Counts are never negative, so signs do not matter.
_TYPES: dict[str, Any] = {
    **dict.fromkeys(["bool", "_Bool", "char", "byte", "int8"], np.int8),
    **dict.fromkeys(["short", "int16"], np.int16),
    **dict.fromkeys(["int", "int32"], np.int32),
    **dict.fromkeys(["longlong", "PY_LONG_LONG", "int64"], np.int64),
    **dict.fromkeys(["intp", "intptr", "size", "ssize", "Py_ssize", "ptrdiff"], np.intp),
    **dict.fromkeys(["double", "float64"], np.float64),
    "long": np.dtype("l"),
}


class Signature(NamedTuple):
    entry: np.dtype[Any]  # of the selection
    length_first: bool


def is_compiled(function: Any) -> bool:
    scipy = sys.modules.get("scipy")  # whoever has one has imported it
    return isinstance(function, tuple) and scipy is not None and isinstance(function, scipy.LowLevelCallable)


def _type_of(text: str) -> np.dtype[Any] | None:
    name = re.sub(r"\b(const|(un)?signed)\b|^__pyx_t_\d+numpy_|npy_|[ *]", "", text).removesuffix("_t")
    found = _TYPES.get(name, _TYPES.get(name.removeprefix("u")))
    return None if found is None else np.dtype(found)


def signature_of(function: Any) -> Signature:
    returned, _, listed = function.signature.partition("(")
    parts = [part.strip() for part in listed.rstrip(") ").split(",")]
    if len(parts) in (2, 3) and all("*" in part for part in parts[2:]) and returned.strip() == "double":
        length_first = "*" not in parts[0]
        pointer, length = parts[length_first], parts[not length_first]
        entry, counter = _type_of(pointer), _type_of(length)
        if pointer.count("*") == 1 and "*" not in length and entry is not None and counter in (np.int32, np.int64):
            return Signature(entry, length_first)
    raise TypeError(
        f"the compiled function has the signature {function.signature!r}, but needs 'double (T *x, intptr_t n)' or "
        "'double (int n, T *x)', perhaps with a 'void *' at the end, where T is a type of integer or double"
    )
