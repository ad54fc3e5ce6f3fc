"""Where the items of an earlier answer are in today's problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from .._input.data import InstanceData
from .._input.items import Items, as_references
from .._input.labels import item_texts
from .._support.checks import brief, spelled_out, whole
from .._support.errors import InputError
from .._support.types import Integers
from ..result import Result, check_result, items_of

GONE = -1
ADVICE = "repair=True drops what is gone, and mends what no longer fits"
MOST_COPIES = 2**62


def new_indices(result: Result, instance: InstanceData, repair: bool) -> Integers:
    """For each item of the result. It goes by names, with `repair` also by labels, and otherwise by position."""
    before: Sequence[str] | None
    before, old_labels = items_of(result)
    now: Sequence[str] | None = instance.names
    have_names = before is not None and now is not None
    if repair and not have_names:
        before, now = item_texts(before, old_labels), item_texts(now, instance.item_labels)
    if before is not None and now is not None and before != now:
        index_of = {key: item for item, key in enumerate(_numbered(now))}
        found = np.array([index_of.get(key, GONE) for key in _numbered(before)], np.int64)
        is_reordered = len(set(now)) == len(now) == len(before) and (found != GONE).all()
        if is_reordered or (repair and (have_names or (found != GONE).any())):
            return found
    if not repair:
        try:
            check_result(result, "initial", instance)
        except ValueError as error:
            raise ValueError(f"{error}; {ADVICE}") from None
    positions = np.arange(len(result.x), dtype=np.int64)
    return np.where(positions < instance.n, positions, GONE)


def _numbered(names: Sequence[str]) -> Iterator[tuple[str, int]]:
    """So that items of the same name are paired in turn."""
    seen: Counter[str] = Counter()
    for name in names:
        seen[name] += 1
        yield name, seen[name]


class Lookup:
    """Finds items by name, label or index. With `repair`, one that does not exist is `GONE`, and no error."""

    def __init__(self, instance: InstanceData, repair: bool) -> None:
        self.items = Items(instance.n, item_texts(instance.names, instance.item_labels))
        self.has_names = instance.names is not None
        self.known = set(self.items.names or ())
        self.repair = repair

    def indices(self, keys: Iterable[Any]) -> Integers:
        given = as_references(list(keys), "initial")
        if given.dtype != object and not self.has_names and given.min(initial=0) >= 0:  # the quick way for millions
            found = np.where(self.repair & (given >= self.items.n), GONE, given).astype(np.int64)
            self.items.indices(found[found != GONE], "initial")
            return found
        references = given.tolist()
        if self.has_names and all(spelled_out(key) in self.known for key in references):
            references = list(map(str, references))
        references = list(map(self._without_quotes, references))
        exist = [not self.repair or self._exists(key) for key in references]
        found = np.full(len(references), GONE, np.int64)
        found[np.flatnonzero(exist)] = self.items.indices(
            np.array(list(compress(references, exist)), object), "initial"
        )
        return found

    def _without_quotes(self, key: str | int) -> str | int:
        """JSON makes text of an index that is a key."""
        is_index = isinstance(key, str) and not self.has_names and key.isdecimal() and len(key) < 19
        return int(key) if is_index else key

    def _exists(self, key: str | int) -> bool:
        return key in self.known if isinstance(key, str) else 0 <= key < self.items.n

    def copies(self, mapping: Mapping[Any, Any]) -> tuple[Integers, Integers]:
        """The items of a mapping that are not gone, and their copies."""
        items = self.indices(mapping)
        copies = np.array([_as_copies(key, one) for key, one in mapping.items()], np.int64)
        items, copies = items[items != GONE], copies[items != GONE]
        if np.bincount(items).max(initial=0) > 1:
            raise ValueError("initial has an item twice, by its name and by its index")
        return items, copies


def _as_copies(key: Any, given: Any) -> int:
    if type(given) is int and 0 <= given <= MOST_COPIES:
        return given
    try:
        return whole(
            int(given) if isinstance(given, bool | np.bool_) else given, f"initial[{brief(key)}]", 0, MOST_COPIES
        )
    except InputError as error:
        error.item = key
        raise
