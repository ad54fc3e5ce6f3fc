"""Choosing the bins of a large packing that are repacked together."""

from __future__ import annotations

import numpy as np

from .._model.bins import ANY_FAMILY, BinProblem
from .._model.patterns import Patterns
from .._support.types import Array, Integers
from .measure import BinSizes

MOST_COPIES = 5000  # in one search, beyond which a sweep over all pairs of bins takes too long
MOST_BINS = 600  # likewise
_FEWEST_BINS = 40  # that leave choice enough for trades
_WASTE = 6  # bins' worth of free room that a part should have, so that saving one is easy
_FEWEST_PARTS = 4  # if there is so much waste, so that threads can share them
_BINS_PER_PART = 2000  # of the packing. With more parts in a round, taking it apart and joining it count for less


def divided(
    problem: BinProblem, packing: Patterns, measure: BinSizes, draws: np.random.RandomState
) -> tuple[Patterns, list[Patterns]]:
    """The bins that stay as they are, and the parts. Each part has some of the emptiest bins, and some of any."""
    lengths = packing.sums(np.ones(problem.n))
    waste = np.maximum(0, 1 - packing.sums(measure.items) / (measure.types[packing.kinds] + 1e-30))
    count = max(1, min(_FEWEST_PARTS + len(waste) // _BINS_PER_PART, int((waste * packing.repeats).sum() / _WASTE)))
    if problem.bins.least:  # the bins then depend on each other
        count = 1
    at_hand = np.minimum(packing.repeats, max(1, count * MOST_BINS // max(1, len(waste)))) * (
        lengths <= MOST_COPIES / 2
    )
    mean_waste, mean_length = (float((one * at_hand).sum()) / max(1, at_hand.sum()) for one in (waste, lengths))
    size = min(MOST_BINS, max(_FEWEST_BINS, _WASTE / (mean_waste + 1e-9)), MOST_COPIES / max(1, mean_length))
    size = max(2, int(size * draws.uniform(0.7, 1)))
    chosen = _chosen(at_hand, waste, count * size, draws)
    bins = packing.repeated(chosen).singly()
    bins = bins.in_order(_by_family(problem, bins, draws.permutation(bins.bins)))
    starts = bins.starts
    count = max(1, min(count, round(bins.bins / size)))
    ends = [len(bins.repeats) * part // count for part in range(count + 1)]
    parts = [bins.between(ends[part], ends[part + 1], starts) for part in range(count)]
    return packing.repeated(packing.repeats - chosen), parts


def _chosen(at_hand: Integers, waste: Array, total: int, draws: np.random.RandomState) -> Integers:
    """How many bins of each pattern. A random share of the total goes to the emptiest."""
    emptiest = np.argsort(-waste * draws.uniform(1, 2, len(waste)), kind="stable")
    emptiest = emptiest[: 1 + np.searchsorted(np.cumsum(at_hand[emptiest]), total * draws.uniform())]
    order = np.append(emptiest, draws.permutation(np.delete(np.arange(len(waste)), emptiest)))
    chosen = np.zeros_like(at_hand)
    chosen[order] = np.clip(total + at_hand[order] - np.cumsum(at_hand[order]), 0, at_hand[order])
    return chosen


def _by_family(problem: BinProblem, bins: Patterns, order: Array) -> Array:
    """Otherwise the bins keep this order."""
    if problem.bins.families is None:
        return order
    families = np.full(len(order), ANY_FAMILY)
    np.maximum.at(families, bins.placed[0], problem.bins.families[bins.placed[1]])
    return order[np.argsort(families[order], kind="stable")]
