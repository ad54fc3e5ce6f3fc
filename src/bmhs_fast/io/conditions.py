"""Quantities, knapsacks and rules as the readers' options state them: by a table's columns and by items' names."""

from __future__ import annotations

from collections.abc import Callable, Sequence, Sized
from typing import Any, NamedTuple

import numpy as np

from .._input.numbers import is_sequence
from ..rules import Conflicts, Count, Exclude, Groups, Include, Requires, Rule, Total
from .errors import ReadError, option, shown
from .headings import key
from .options import Options

EVERY_LABEL = "*"


class Limit(NamedTuple):
    """One entry of `at_least`, `at_most` or `exactly`."""

    side: str
    column: int | None  # None for the number of items
    label: str | None
    number: Any


def limits_of(options: Options, locate: Callable[[str], int]) -> list[Limit]:
    """`locate` finds a column by its heading, or raises. A heading may have a colon in it, and so may a label."""
    found = []
    for side in ("at_least", "at_most", "exactly"):
        for subject, number in (getattr(options, side) or {}).items():
            text = str(subject)
            if key(text) == "items":
                found.append(Limit(side, None, None, number))
                continue
            cuts = [len(text), *(at for at, character in enumerate(text) if character == ":")]
            for cut in cuts:
                try:
                    found.append(Limit(side, locate(text[:cut]), text[cut + 1 :] if cut < len(text) else None, number))
                    break
                except ReadError:
                    if cut == cuts[-1]:
                        raise
    return found


def same(label: object) -> str:
    """What two labels or names have in common if they differ only by case or spaces."""
    return key(label).replace(" ", "")


def groups_rule(heading: str, cells: Sequence[object], limits: Sequence[Limit]) -> Groups:
    """A limit for one label takes the place of that for every label."""
    spelling: dict[str, str] = {}
    texts = (str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell) for cell in cells)
    labels = [spelling.setdefault(same(text), text) or None for text in texts]
    spelling.pop("", None)
    sides: dict[str, Any] = {}
    for limit in sorted(limits, key=lambda limit: limit.label not in (None, EVERY_LABEL)):
        if limit.label in (None, EVERY_LABEL):
            sides[limit.side] = dict.fromkeys(spelling.values(), limit.number)
        elif same(limit.label) in spelling:
            sides.setdefault(limit.side, {})[spelling[same(limit.label)]] = limit.number
        else:
            known = ", ".join(map(shown, list(spelling.values())[:12]))
            raise ReadError(f"no item has the label {shown(limit.label)} in column {shown(heading)}; it has {known}")
    if len(limits) == 1 and limits[0].label in (None, EVERY_LABEL):
        sides = {limits[0].side: limits[0].number}
    return Groups(labels, name=heading, **sides)


def total_rules(heading: str, amounts: Sequence[Any], limits: Sequence[Limit]) -> list[Rule]:
    return [Total(amounts, name=heading, **{limit.side: limit.number}) for limit in limits]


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
    find, rules = np.frompyfunc(_finder(names, ids), 1, 1), list[Rule]()
    for kind in (Include, Exclude, Conflicts, Requires):
        given = getattr(options, kind.__name__.lower())
        if given is None or (isinstance(given, Sized) and is_sequence(given) and not len(given)):
            continue
        rule = kind(given)
        (references,) = rule.arguments().values()
        if references.dtype == object:
            has_positions, rule = rule.has_positions, kind(find(references).tolist())
            vars(rule)["has_positions"] = has_positions  # positions that were looked up are in no doubt
        rules.append(rule)
    return rules


def _finder(names: Sequence[str] | None, ids: Sequence[str]) -> Callable[[Any], Any]:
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


def refuse_columns(text: str) -> int:
    """In place of `locate`, for a problem that is no table."""
    raise ReadError(f"{shown(text)} is not 'items', and only a table has columns for {option('at_most')} and its like")
