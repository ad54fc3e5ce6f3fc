"""Objects that nobody should pass, each made afresh by a function, since some can be used up."""

import itertools
from collections import deque
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import scipy.sparse


class Refusal(Exception):
    """What an odd object's own method raises. It may come through as it is."""


def refuse(*_, **__):
    raise Refusal


def raising(*methods, base=object, arguments=()):
    return lambda: type("Raising", (base,), {f"__{name}__": refuse for name in methods})(*arguments)


def having(base=object, arguments=(), **attributes):
    return lambda: type("Odd", (base,), attributes)(*arguments)


def in_array(entry, shape=()):
    array = np.empty(shape, object)
    for place in np.ndindex(shape):
        array[place] = entry
    return array


def array_of_itself(shape):
    array = np.empty(shape, object)
    for place in np.ndindex(shape):
        array[place] = array
    return array


def list_of_itself(times):
    entries = []
    entries += [entries] * times
    return entries


def dict_of_itself():
    entries = {}
    entries["a"] = entries
    return entries


def nested(kind, depth):
    inner = 1
    for _ in range(depth):
        inner = kind([inner])
    return inner


def failing_generator():
    yield 1
    raise Refusal


def shrinking_labels():
    """Its `tolist` hands out a list that the first of its labels empties."""
    labels = []
    labels += [having(__hash__=lambda _: labels.clear() or 0)(), *map(str, range(50))]
    return having(tolist=lambda _: labels, __iter__=lambda _: iter(labels))()


ODD = {
    "masked": lambda: np.ma.masked,
    "masked 0-d": lambda: np.ma.array(3, mask=True),
    "unmasked 0-d": lambda: np.ma.array(3),
    "partly masked": lambda: np.ma.array([1, 2, 1], mask=[False, True, False]),
    "masked rows": lambda: np.ma.masked_all((2, 3)),
    "0-d": lambda: np.array(2),
    "0-d text": lambda: np.array("a"),
    "0-d of masked": lambda: in_array(np.ma.masked),
    "0-d of 0-d": lambda: in_array(in_array(2)),
    "0-d of a list": lambda: in_array([1, 2, 1]),
    "0-d of itself": lambda: array_of_itself(()),
    "array of itself": lambda: array_of_itself((3,)),
    "array of lists": lambda: in_array([1, 2], (3,)),
    "array of None": lambda: in_array(None, (3,)),
    "array of ones": lambda: in_array(1, (3,)),
    "object rows": lambda: in_array(1, (2, 3)),
    "3-d": lambda: np.ones((3, 3, 3)),
    "empty rows": lambda: np.ones((3, 0)),
    "no rows": lambda: np.ones((0, 3)),
    "matrix": lambda: np.ones((1, 3)).view(np.matrix),
    "records": lambda: np.zeros(3, [("a", int), ("b", float)]),
    "complex": lambda: np.ones(3, complex),
    "dates": lambda: np.arange(3).astype("M8[D]"),
    "duration": lambda: np.timedelta64(3, "D"),
    "bytes as bools": lambda: np.array([2, 255, 0], "u1").view(bool),
    "big-endian": lambda: np.array([1, 2, 1], ">i4"),
    "unaligned": lambda: np.zeros(25, "u1")[1:].view(np.float64),
    "sparse": lambda: scipy.sparse.csr_array(np.eye(3)),
    "Series": lambda: pd.Series([1, 2, 1], ["c", "a", "b"]),
    "Series with a gap": lambda: pd.Series([1, None, 1], dtype="Int64"),
    "Series of lists": lambda: pd.Series([[1], [2, 1], []], [(0, 1), (0, 1), None]),
    "frame": lambda: pd.DataFrame({"a": [1, 2, 1], "b": ["x", None, "y"]}),
    "empty frame": pd.DataFrame,
    "NA": lambda: pd.NA,
    "list of itself": lambda: list_of_itself(1),
    "list of itself thrice": lambda: list_of_itself(3),
    "dict of itself": dict_of_itself,
    "deep list": lambda: nested(list, 5000),
    "deep tuple": lambda: nested(tuple, 5000),
    "ragged": lambda: [[1, 2, 1], [1], 2],
    "empty list": list,
    "empty dict": dict,
    "dict": lambda: {"a": 1, "b": 2, "c": 1},
    "set": lambda: {0, 1, 2},
    "deque": lambda: deque([1, 2, 1]),
    "memoryview": lambda: memoryview(b"\1\2\1"),
    "huge range": lambda: range(10**15),
    "range beyond len": lambda: range(10**30),
    "huge broadcast": lambda: np.broadcast_to(1, 10**15),
    "generator": lambda: (number for number in (1, 2, 1)),
    "generator of generators": lambda: (iter([1, 2]) for _ in range(3)),
    "spent generator": lambda: itertools.islice((), 0),
    "failing generator": failing_generator,
    "shrinking labels": shrinking_labels,
    "long by its len": having(list, [[1]], __len__=lambda _: 3),
    "short by its len": having(tuple, [[1] * 50], __len__=lambda _: 1),
    "array that is none": having(__array__=lambda *_, **__: "array"),
    "raises on iter": raising("iter"),
    "raises on len": raising("len", base=list, arguments=[[1, 2, 1]]),
    "raises on array": raising("array"),
    "raises on getattr": raising("getattr"),
    "raises on repr": raising("repr", "str"),
    "raises on bool": raising("bool"),
    "raises on hash": raising("hash", "eq", "ne"),
    "raises on call": raising("call"),
    "raising int": raising("int", "index", "lt", "gt", "le", "ge", base=int, arguments=[2]),
    "raising float": raising("float", "lt", "gt", "le", "ge", base=float, arguments=[2]),
    "raising text": raising("hash", "eq", "lower", "upper", base=str, arguments=["a"]),
    "None": lambda: None,
    "object": object,
    "class": lambda: Refusal,
    "True": lambda: True,
    "text": lambda: "3",
    "surrogate": lambda: "\ud800",
    "bytes": lambda: b"abc",
    "negative": lambda: -1,
    "NaN": lambda: float("nan"),
    "minus infinity": lambda: -float("inf"),
    "imaginary": lambda: 1j,
    "endless digits": lambda: 10**5000,
    "signalling NaN": lambda: Decimal("sNaN"),
    "tiny fraction": lambda: Fraction(1, 10**400),
}
