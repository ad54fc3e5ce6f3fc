"""Identical variables as copies of one, so that a search need not try every order of them."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .._support.types import Array
from .model import Model


def merged(model: Model) -> tuple[Model, Callable[[Array], Array]]:
    """The merged model, and a function that spreads its selections over the variables again."""
    mixed = model.amounts * np.sqrt(model.row_of_entry + math.pi)
    hashes = model.values + np.bincount(model.variables, mixed, model.n)
    order = np.argsort(hashes, kind="stable")
    suspects = np.flatnonzero(hashes[order[1:]] == hashes[order[:-1]])
    repeats = np.zeros(model.n, bool)
    repeats[suspects + 1] = _are_identical(model, order[suspects], order[suspects + 1]) if len(suspects) else False
    if not repeats.any():
        return model, lambda x: x

    firsts = np.flatnonzero(~repeats)
    group = np.cumsum(~repeats) - 1
    number = np.full(model.n, -1, np.int32)
    number[order[firsts]] = np.arange(len(firsts))
    keep = number[model.variables] >= 0
    upper = model.upper[order]
    before = np.cumsum(upper) - upper  # may wrap, but the differences within a group do not
    before -= before[firsts][group]

    def spread(x: Array) -> Array:
        whole = np.empty(model.n, np.int64)
        whole[order] = np.clip(x[group] - before, 0, upper)
        return whole

    small = model.replace(
        values=model.values[order[firsts]],
        upper=np.add.reduceat(upper, firsts),
        starts=np.append(0, np.cumsum(keep))[model.starts].astype(np.intp),
        variables=number[model.variables[keep]],
        amounts=model.amounts[keep],
    )
    return small, spread


def _are_identical(model: Model, ones: Array, others: Array) -> Array:
    starts, rows, amounts = model.columns
    lengths = np.diff(starts)
    same: Array = (model.values[ones] == model.values[others]) & (lengths[ones] == lengths[others])
    counts = lengths[ones] * same
    pair = np.repeat(np.arange(len(ones)), counts)
    within = np.arange(len(pair)) - (np.cumsum(counts) - counts)[pair]
    mine = starts[ones][pair] + within
    theirs = starts[others][pair] + within
    same[pair[(rows[mine] != rows[theirs]) | (amounts[mine] != amounts[theirs])]] = False
    return same
