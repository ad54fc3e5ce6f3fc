"""Quantities, knapsacks, and the rules that need no column, as the readers' options state them."""

from __future__ import annotations

from collections.abc import Callable, Sequence, Sized
from typing import Any

import numpy as np

from .._input.numbers import is_sequence
from ..rules import Conflicts, Count, Exclude, Include, Requires, Rule
from .errors import ReadError, shown
from .label_rules import same
from .limits import Limit
from .options import Options


def keywords(
    options: Options, limits: Sequence[Limit], names: Sequence[str] | None, rules: Sequence[Rule]
) -> dict[str, Any]:
    """An `Instance`'s arguments for the options that need no column, with these other rules."""
    counts = [Count(**{limit.side: limit.number}) for limit in limits if limit.column is None]
    found = {"rules": [*counts, *rules, *item_rules(options, names)], "minimize": options.minimize or None}
    found |= {"knapsacks": options.knapsacks, "quantity": options.quantity}
    return {name: one for name, one in found.items() if one is not None and (name != "rules" or one)}


def item_rules(options: Options, names: Sequence[str] | None, ids: Sequence[str] = ()) -> list[Rule]:
    """The rules of the options that list items. Text that is no item's name may be one of the `ids`."""
    find, rules = item_finder(names, ids), list[Rule]()
    for kind in (Include, Exclude, Conflicts, Requires):
        given = getattr(options, kind.__name__.lower())
        if given is None or (isinstance(given, Sized) and is_sequence(given) and not len(given)):
            continue
        rule = kind(given)
        (references,) = rule.arguments().values()
        if isinstance(references, tuple) or references.dtype == object:
            if kind is Requires:
                found = [(find(first), _alternatives(second, find, names)) for first, second in references]
            else:
                found = np.frompyfunc(find, 1, 1)(references).tolist()
            has_positions, rule = rule.has_positions, kind(found)
            vars(rule)["has_positions"] = has_positions  # positions that were looked up are in no doubt
        rules.append(rule)
    return rules


def _alternatives(given: Any, find: Callable[[Any], Any], names: Sequence[str] | None) -> Any:
    """Text such as ``a|b`` is a list of them, unless it is an item's name."""
    if isinstance(given, tuple):
        return list(map(find, given))
    found = find(given)
    if isinstance(found, str) and "|" in found and found not in (names or ()):
        return [find(part.strip()) for part in found.split("|")]
    return found


def item_finder(names: Sequence[str] | None, ids: Sequence[str]) -> Callable[[Any], Any]:
    """A name as the instance spells it, or an index where the text is one and no name."""
    exact: set[str] = set()
    loose: dict[str, set[str]] = {}
    by_id = {text: item for item, text in enumerate(ids)}

    def item(given: Any) -> Any:
        if not isinstance(given, str):
            return given
        if names and not exact:
            exact.update(names)
        if names and not loose and given not in exact:
            for name in exact:
                loose.setdefault(same(name), set()).add(name)
        matches = {given} if given in exact else loose.get(same(given), set())
        if len(matches) > 1:
            raise ReadError(f"{shown(given)} could be any of {', '.join(map(shown, sorted(matches)))}")
        return next(iter(matches), int(given) if names is None and given.isdecimal() else by_id.get(given, given))

    return item
