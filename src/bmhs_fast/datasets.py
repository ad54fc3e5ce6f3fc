"""The paper's test problems, and generators for the standard classes of random ones."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ._support.checks import brief, real, whole
from ._support.draws import Draws
from ._support.errors import InputTypeError, InputValueError
from ._support.types import Integers
from .families import FAMILIES as FAMILIES
from .instance import MAX_ITEMS, Instance, check_size

# Zou, Gao, Li and Wu (2011): optimum, capacity, values, weights.
_SMALL = {
    "KP1": (295, 269, "55 10 47 5 4 50 8 61 85 87", "95 4 60 32 23 72 80 62 65 46"),
    "KP2": (
        1024,
        878,
        "44 46 90 72 91 40 75 35 8 54 78 40 77 15 61 17 75 29 75 63",
        "92 4 43 83 84 68 92 82 6 44 32 18 56 83 25 96 70 48 14 58",
    ),
    "KP3": (35, 20, "9 11 13 15", "6 5 9 7"),
    "KP4": (23, 11, "6 10 12 13", "2 4 6 7"),
    "KP5": (
        481.069368,
        375,
        "0.125126 19.330424 58.500931 35.029145 82.284005 17.410810 71.050142 30.399487 "
        "9.140294 14.731285 98.852504 11.908322 0.891140 53.166295 60.176397",
        "56.358531 80.874050 47.987304 89.596240 74.660482 85.894345 51.353496 1.498459 "
        "36.445204 16.589862 44.569231 0.466933 37.788018 57.118442 60.716575",
    ),
    "KP6": (52, 60, "20 18 17 15 15 10 5 3 1 1", "30 25 20 18 17 11 5 2 1 1"),
    "KP7": (107, 50, "70 20 39 37 7 5 10", "31 10 20 19 4 3 6"),
    "KP8": (
        9767,
        10000,
        "981 980 979 978 977 976 487 974 970 485 485 970 970 484 484 976 974 482 962 961 959 958 857",
        "983 982 981 980 979 978 488 976 972 486 486 972 972 485 485 969 966 483 964 963 961 958 959",
    ),
    "KP9": (130, 80, "33 24 36 37 12", "15 20 17 8 31"),
    "KP10": (
        1025,
        879,
        "91 72 90 46 55 8 35 75 61 15 77 40 63 75 29 75 17 78 40 44",
        "84 83 43 4 44 6 82 92 25 83 56 18 58 14 48 70 96 32 68 92",
    ),
}
# The paper's own instances are unpublished. These follow its recipe, seeded with their number:
# items, capacity, iterations, optimum.
_LARGE = {
    "KP11": (100, 985, 30_000, 6384),
    "KP12": (500, 3676, 50_000, 27641),
    "KP13": (1000, 10410, 100_000, 69419),
    "KP14": (1200, 11992, 300_000, 80130),
}
NAMES = (*_SMALL, *_LARGE)


def load(name: str) -> Instance:
    """One of the paper's problems, ``"KP1"`` to ``"KP14"``."""
    if not isinstance(name, str):
        raise InputTypeError(f"name must be a string such as 'KP1', not {brief(name)}").at("name")
    key = name.upper()
    if key in _SMALL:
        optimum, capacity, *columns = _SMALL[key]
        values, weights = ([float(n) if "." in n else int(n) for n in text.split()] for text in columns)
        return Instance(values, weights, capacity, optimum=optimum, name=key)
    if key in _LARGE:
        items, capacity, iterations, optimum = _LARGE[key]
        recipe = _paper(Draws(int(key[2:])), items, 0)
        return Instance(*recipe, capacity, optimum=optimum, name=key, iterations=iterations)
    raise InputValueError(f"unknown instance {name!r}; the built-in ones are KP1 to KP14").at("name")


_Recipe = Callable[[Draws, int, int], tuple[Integers, Integers]]  # to values and weights


def _paper(draw: Draws, n: int, _range: int) -> tuple[Integers, Integers]:
    weights = draw(5, 20, n)
    return draw(50, 100, n), weights


def _by_weight(value_of: Callable[[Draws, Integers, int], Integers]) -> _Recipe:
    def recipe(draw: Draws, n: int, r: int) -> tuple[Integers, Integers]:
        weights = draw(1, r, n)
        return value_of(draw, weights, r), weights

    return recipe


def _spanner(base: _Recipe) -> _Recipe:
    """Every item is a multiple, 1 to 10, of one of two."""

    def recipe(draw: Draws, n: int, r: int) -> tuple[Integers, Integers]:
        values, weights = (-(-2 * column // 10) for column in base(draw, 2, r))
        which = draw(0, 1, n)
        multiple = draw(1, 10, n)
        return values[which] * multiple, weights[which] * multiple

    return recipe


_uncorrelated = _by_weight(lambda draw, w, r: draw(1, r, len(w)))
_weakly = _by_weight(lambda draw, w, r: draw(np.maximum(1, w - r // 10), w + r // 10, len(w)))
_strongly = _by_weight(lambda draw, w, r: w + r // 10)

# The classes of D. Pisinger, "Where are the hard knapsack problems?" (2005), after the paper's recipe.
_RECIPES: dict[str, _Recipe] = {
    "paper": _paper,
    "uncorrelated": _uncorrelated,
    "weakly-correlated": _weakly,
    "strongly-correlated": _strongly,
    "inverse-strongly-correlated": lambda draw, n, r: _strongly(draw, n, r)[::-1],
    "almost-strongly-correlated": _by_weight(lambda draw, w, r: w + r // 10 + draw(-(r // 500), r // 500, len(w))),
    "subset-sum": _by_weight(lambda draw, w, r: w),
    "similar-weights": lambda draw, n, r: (draw(1, 1000, n), draw(100_000, 100_100, n)),
    "spanner-uncorrelated": _spanner(_uncorrelated),
    "spanner-weakly-correlated": _spanner(_weakly),
    "spanner-strongly-correlated": _spanner(_strongly),
    "multiple-strongly-correlated": _by_weight(lambda draw, w, r: w + np.where(w % 6, 2 * r // 10, 3 * r // 10)),
    "profit-ceiling": _by_weight(lambda draw, w, r: -(-w // 3) * 3),
    "circle": _by_weight(lambda draw, w, r: np.ceil(2 * np.sqrt(w * (4.0 * r - w)) / 3).astype(np.int64)),
}
KINDS = (*_RECIPES, "chu-beasley")


def generate(
    kind: str,
    items: int,
    *,
    seed: int = 0,
    tightness: float | None = None,
    data_range: int = 1000,
    constraints: int | None = None,
) -> Instance:
    """A random problem of a standard class, the same on every platform.

    Parameters
    ----------
    kind
        One of `KINDS`: ``"paper"``, one of Pisinger's classes, or ``"chu-beasley"``. Or one of `FAMILIES`, which have
        quantities, rules or several knapsacks.
    items
        How many items.
    seed
        From 0 to 2**64 - 1.
    tightness
        Each capacity as a share of its total weight: 0.8 for ``"paper"`` and otherwise 0.5 by default.
    data_range
        The largest weight, R, in the classes that have one.
    constraints
        How many constraints, for ``"chu-beasley"`` (5 by default); limits, knapsacks or pairs, for a family.
    """
    if not isinstance(kind, str) or (kind not in KINDS and kind not in FAMILIES):
        raise InputValueError(f"unknown kind {brief(kind)}; choose from {', '.join([*KINDS, *FAMILIES])}").at("kind")
    if kind in FAMILIES:
        if tightness is not None or whole(data_range, "data_range", 1) != 1000:
            raise InputValueError(f"the recipe for {kind} fixes the tightness and the range")
        n = whole(items, "items", 1)
        draw = Draws(whole(seed, "seed", 0, 2**64 - 1))
        constraints = None if constraints is None else whole(constraints, "constraints", 1, MAX_ITEMS)
        check_size(n)
        return Instance(**FAMILIES[kind](draw, n, constraints), name=f"{kind}-{n}-{seed}")
    several = kind == "chu-beasley"
    n = whole(items, "items", 1)
    r = whole(data_range, "data_range", 1, 10**15)
    m = (5 if several else 1) if constraints is None else whole(constraints, "constraints", 1)
    if m > 1 and not several:
        raise InputValueError(f"constraints must be 1 for {kind}; only chu-beasley has several").at("constraints")
    check_size(n, m)
    share = (0.8 if kind == "paper" else 0.5) if tightness is None else real(tightness, "tightness", 0, 1)
    draw = Draws(whole(seed, "seed", 0, 2**64 - 1))
    if several:
        weights = draw(1, r, m * n).reshape(m, n)
        values = weights.sum(axis=0) // m + draw(0, r // 2, n)
    else:
        values, weights = _RECIPES[kind](draw, n, r)
    capacity = [int(share * total) for total in np.atleast_1d(weights.sum(axis=-1, dtype=np.float64))]
    return Instance(values, weights, capacity, name=f"{kind}-{n}-{seed}")
