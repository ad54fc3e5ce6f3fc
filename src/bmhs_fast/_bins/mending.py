"""The steps from a packing that was made for another problem to one of this problem.

Here the items are in any order, and `ranks` has that in which first fit needs them.
"""

from __future__ import annotations

import numpy as np

from .._model.bins import Bins
from .._model.patterns import Patterns
from .._model.placement import copies_before, placement
from .._run.watch import Watch
from .._support.types import Array, Integers
from .first_fit import first_fit

UNKNOWN_TYPE = -1
_MOST_INSERTED = 2000  # copies for which room is sought in the old bins
_MOST_COMPARED = 20_000_000  # of those, times the bins
_MOST_TRIED = 20  # bins with room for a copy, in which a rule may still forbid it


def _without_empty_bins(packing: Patterns) -> Patterns:
    packing = packing._replace(placed=packing.placed.compress(packing.placed[2] > 0, axis=1))
    return packing.repeated(packing.repeats * (np.diff(packing.starts) > 0))


def _loads(packing: Patterns, bins: Bins) -> Integers:
    return np.column_stack([packing.whole_sums(weights) for weights in bins.weights])


def within_counts(packing: Patterns, counts: Integers) -> Patterns:
    """A pattern that repeats does so less often, and any other loses copies."""
    left, repeats, starts = counts.copy(), packing.repeats.copy(), packing.starts
    for pattern in np.flatnonzero(repeats > 1).tolist():
        _, items, copies = packing.placed[:, starts[pattern] : starts[pattern + 1]]
        repeats[pattern] = (left[items] // copies).min(initial=repeats[pattern])
        left[items] -= repeats[pattern] * copies
    placed = packing.placed.copy()
    is_single = packing.repeats[placed[0]] == 1
    singles = placed[:, is_single]
    singles[2] = np.minimum(singles[2], left[singles[1]])
    placed[2, is_single] = np.clip(left[singles[1]] - copies_before(singles), 0, singles[2])
    return _without_empty_bins(Patterns(placed, repeats, packing.kinds))


def with_types(packing: Patterns, bins: Bins) -> Patterns:
    """A bin of unknown type gets the cheapest that holds it, the fullest first. If none does, it gets the largest."""
    kinds, loads = packing.kinds.copy(), _loads(packing, bins)
    supply = bins.supply - packing.repeated(packing.repeats * (kinds != UNKNOWN_TYPE)).used(len(bins.supply))
    fullest_first = np.argsort(-loads[:, 0], kind="stable")
    for kind in np.argsort(bins.costs, kind="stable").tolist():
        suits = (kinds == UNKNOWN_TYPE) & (loads <= bins.capacities[kind]).all(axis=1)
        if bins.classes is not None and bins.allowed is not None:
            suits &= packing.sums(~bins.allowed[bins.classes, kind]) == 0
        patterns = fullest_first[suits[fullest_first]]
        kinds[patterns[np.cumsum(packing.repeats[patterns]) <= supply[kind]]] = kind
    kinds[kinds == UNKNOWN_TYPE] = np.argmax(bins.capacities[:, 0] * (bins.supply > 0))
    return packing._replace(kinds=kinds)


def within_supply(packing: Patterns, bins: Bins) -> Patterns:
    repeats = packing.repeats.copy()
    for kind in np.flatnonzero(packing.used(len(bins.supply)) > bins.supply).tolist():
        own = repeats[packing.kinds == kind]
        repeats[packing.kinds == kind] = np.clip(bins.supply[kind] - (np.cumsum(own) - own), 0, own)
    return packing.repeated(repeats)


def within_limits(packing: Patterns, bins: Bins, ranks: Integers, keeps_the_rules: bool, watch: Watch) -> Patterns:
    """Each bin keeps its largest items, for as long as they fit. If a rule is broken, bins are mended one by one while
    there is time, and the rest are emptied."""
    if bins.classes is not None and bins.allowed is not None:
        is_allowed = bins.allowed[bins.classes[packing.placed[1]], packing.kinds[packing.placed[0]]]
        packing = packing._replace(placed=packing.placed.compress(is_allowed, axis=1))
    packing = packing._replace(placed=packing.placed[:, np.lexsort((ranks[packing.placed[1]], packing.placed[0]))])
    for row in range(len(bins.weights)):
        packing = bins.trimmed(packing, row, bins.capacities[packing.kinds, row])
    placed, starts = packing.placed, packing.starts
    if not keeps_the_rules:
        for pattern, kind in enumerate(packing.kinds.tolist()):
            _, items, copies = placed[:, starts[pattern] : starts[pattern + 1]]
            if watch.poll():
                placed[2, starts[pattern] :] = 0
                break
            copies[:] = _held(bins, kind, items, copies, watch)
    return _without_empty_bins(packing._replace(placed=placement(*placed)))


def _held(bins: Bins, kind: int, items: Array, copies: Integers, watch: Watch) -> Integers:
    """The copies of these items that first fit puts into one bin."""
    one_bin = bins.only(items)._replace(supply=(np.arange(len(bins.supply)) == kind).astype(np.int64))
    return first_fit(one_bin, np.ascontiguousarray(copies), np.array([kind], np.intp), watch)[0].totals(len(items))


def with_what_is_left(packing: Patterns, bins: Bins, counts: Integers, ranks: Integers, watch: Watch) -> Patterns:
    """Each copy goes into the fullest bin that takes it, or else into a new one, while the supply lasts."""
    left = counts - packing.totals(len(counts))
    items = np.flatnonzero(left)
    items = items[np.argsort(ranks[items], kind="stable")]
    most = min(_MOST_INSERTED, _MOST_COMPARED // (1 + packing.repeats.size * len(bins.weights)))
    packing = _inserted(
        packing, bins, np.repeat(items[:most], np.minimum(left[items[:most]], most))[:most], ranks, watch
    )
    left = counts - packing.totals(len(counts))
    items = items[left[items] > 0]
    if not len(items):
        return packing
    rest = bins.only(items)._replace(supply=bins.supply - packing.used(len(bins.supply)))
    new_bins, _ = first_fit(rest, left[items], np.argsort(-bins.capacities[:, 0], kind="stable"), watch)
    return Patterns.joined([packing, new_bins.renumbered(items)])


def _inserted(packing: Patterns, bins: Bins, items: Array, ranks: Integers, watch: Watch) -> Patterns:
    """With a copy of each of these, where a bin that does not repeat takes it."""
    room = bins.capacities[packing.kinds] - _loads(packing, bins)
    room[packing.repeats > 1] = -1
    starts = packing.starts
    added: dict[int, list[int]] = {}

    def takes(pattern: int, item: int) -> bool:
        old = packing.placed[:, starts[pattern] : starts[pattern + 1]]
        inside = placement(*np.hstack([old, placement(pattern, [*added.get(pattern, ()), item], 1)]))
        _, own, copies = inside[:, np.argsort(ranks[inside[1]], kind="stable")]
        return bool((_held(bins, int(packing.kinds[pattern]), own, copies, watch) == copies).all())

    for item in items.tolist():
        if watch.poll() and not bins.has_only_capacities:  # then each try takes a call of first fit
            break
        roomy = np.flatnonzero((room >= bins.columns[item]).all(axis=1))
        for pattern in roomy[np.argsort(room[roomy, 0], kind="stable")[:_MOST_TRIED]].tolist():
            if bins.has_only_capacities or takes(pattern, item):
                added.setdefault(pattern, []).append(item)
                room[pattern] -= bins.columns[item]
                break
    entries = [placement(pattern, own, 1) for pattern, own in added.items()]
    return packing._replace(placed=placement(*np.hstack([packing.placed, *entries])))
