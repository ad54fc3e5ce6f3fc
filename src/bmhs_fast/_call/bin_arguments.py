"""The arguments of `pack` and `balance` as a task."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._input.bin_task import NO_LABEL, BinTask, BinType, InEachBin, ItemLabels
from .._input.data import InstanceData, checked_rules
from .._input.frames import row_labels
from .._input.groups import Labels
from .._input.items import UNLIMITED, Items
from .._input.labels import check_item_labels, check_order
from .._input.numbers import as_number, is_sequence
from .._input.sequences import as_list, reusable
from .._input.to_pack import items_to_pack
from .._support.checks import spelled_out
from .._support.errors import InputTypeError, InputValueError, blamed
from .._support.types import LARGEST, Integers
from ..rules import Conflicts, Count, Distinct, Groups, Rule, Total
from ..stock import Bin

_MOST_COPIES = 2**62


def packing_task(weights: Any, capacity: Any, quantity: Any, names: Any, kerf: Any, **keywords: Any) -> BinTask:
    """The further keywords are those of `with_rules`."""
    capacity = reusable(capacity, "capacity")
    stock = stock_in(capacity)
    instance = items_to_pack(weights, capacity if stock is None else largest_of(stock), quantity, names)
    types = [BinType(instance.capacities, 1, UNLIMITED)] if stock is None else _checked_types(stock, instance)
    kerf = 0 if kerf is None else as_number(kerf, "kerf")
    if not 0 <= kerf < math.inf:
        raise InputValueError(f"kerf must be a finite number from 0 up, not {spelled_out(kerf)}").at("kerf")
    return with_rules(BinTask(instance, copies_in(instance), tuple(types), kerf, stock is not None), "pack", **keywords)


def stock_in(capacity: Any) -> list[Bin] | None:
    """None for a plain capacity."""
    if isinstance(capacity, Bin):
        return [capacity]
    if (
        not is_sequence(capacity)
        or getattr(getattr(capacity, "dtype", None), "kind", "O") != "O"
        or isinstance(capacity, range)
    ):
        return None
    listed = as_list(capacity, "capacity")
    are_bins = [isinstance(one, Bin) for one in listed]
    if any(are_bins) and not all(are_bins):
        raise InputTypeError(
            f"capacity[{are_bins.index(False)}] is no Bin, but others are; give each type of bin as a Bin"
        ).at("capacity")
    return listed if any(are_bins) else None


def largest_of(stock: Sequence[Bin]) -> Any:
    """The highest capacity in each row, in the form of a plain capacity."""
    rows = [one.capacity if isinstance(one.capacity, tuple) else (one.capacity,) for one in stock]
    for at, row in enumerate(rows):
        if len(row) != len(rows[0]):
            problem = f"capacity[{at}] has {len(row)} number(s), but capacity[0] has {len(rows[0])}"
            raise InputValueError(problem).at("capacity")
    largest = [max(column) for column in zip(*rows, strict=True)]
    return largest if isinstance(stock[0].capacity, tuple) else largest[0]


def _checked_types(stock: list[Bin], instance: InstanceData) -> list[BinType]:
    have_costs = [one.cost is not None for one in stock]
    if any(have_costs) and not all(have_costs):
        at = have_costs.index(False)
        raise InputValueError(
            f"capacity[{at}], {stock[at]}, has no cost, but others have; give a cost for all or for none"
        ).at("capacity")
    labelled = {f"capacity[{at}]": vars(one).get("capacity_labels") for at, one in enumerate(stock)}
    check_order({"the weights": instance.constraint_names} | labelled)
    check_item_labels({}, instance.names, [one.listed for one in stock if one.listed], instance.item_labels)
    types = []
    for at, one in enumerate(stock):
        capacity = one.capacity if isinstance(one.capacity, tuple) else (one.capacity,)
        cost = capacity[0] if one.cost is None else one.cost
        if cost == math.inf:
            raise InputValueError(
                f"capacity[{at}] is infinite, so it cannot be the cost of that Bin; give each a cost"
            ).at("capacity")
        takes = None
        if one.listed is not None:
            takes = np.zeros(instance.n, bool)
            takes[one.listed.indices(instance.items, f"only of capacity[{at}]")] = True
        name = None if one.name is None else str(one.name)
        types.append(BinType(capacity, cost, int(min(one.available, UNLIMITED)), name, takes))
    return types


def copies_in(instance: InstanceData) -> Integers:
    counts = np.ones(instance.n, np.int64) if instance.copies is None else instance.copies.array
    if counts.sum(dtype=float) >= _MOST_COPIES:
        problem = "is unlimited" if counts.max() == UNLIMITED else "makes over 2**62 copies in all"
        item = int(np.argmax(counts))
        message = f"the quantity of {instance.items.called(item)} {problem}, but all must be packed"
        raise instance.items.error(message, "quantity", item)
    return counts


def with_rules(task: BinTask, call: str, each_bin: Any, keep_together: Any, separate_by: Any = None) -> BinTask:
    instance = task.instance
    rules = checked_rules(each_bin, "each_bin")
    labelled = {"the items": instance.item_labels, "separate_by": row_labels(separate_by)}
    labelled["keep_together"] = row_labels(keep_together)
    labelled = {name: labels for name, labels in labelled.items() if labels is not None}
    check_item_labels(labelled, instance.names, rules, instance.item_labels)
    for at, rule in enumerate(rules):
        _check_kind(rule, f"each_bin[{at}]", call, instance.items)
    counts = [rule for rule in rules if isinstance(rule, Count)]
    limits = [_in_each_bin(rule, instance) for rule in rules if not isinstance(rule, Count)]
    limits += [InEachBin(rule, rule.as_rows(instance.items)) for rule in counts]
    least = max((low for limit in limits for low in limit.rows.lows), default=0)
    return task._replace(
        families=_labels(separate_by, "separate_by", task),
        sets=_labels(keep_together, "keep_together", task),
        each_bin=tuple(limit for limit in limits if limit.each or len(limit.rows.highs)),
        least_items=int(min(least, LARGEST)),
    )


def _check_kind(rule: Rule, where: str, call: str, items: Items) -> None:
    kind = type(rule).__name__
    if not isinstance(rule, Count | Groups | Total | Distinct | Conflicts):
        raise InputValueError(
            f"{where} is {kind}, but a bin takes only Count, Groups, Total, Distinct and Conflicts"
        ).at(where)
    if rule.arguments().get("penalty") is not None:
        raise InputValueError(f"{where} is {kind} with a penalty, but the rules in a bin must be kept").at(where)
    for side in ("at_least", "exactly"):
        if getattr(rule, side, None) is not None and not (call == "balance" and isinstance(rule, Count)):
            problem = f"{where} is {kind} with {side}, but in {call} that rule takes only at_most"
            raise InputValueError(problem).at(where)
    if isinstance(rule, Total) and (rule.amounts[: items.n] < 0).any():
        item = int(np.argmax(rule.amounts < 0))
        problem = f"{where} is Total with a negative amount, that of {items.called(item)}, which a bin does not take"
        raise items.error(problem, where, item)


def _in_each_bin(rule: Rule, instance: InstanceData) -> InEachBin:
    rows = rule.as_rows(instance.items)
    if isinstance(rule, Distinct):
        assert rule.at_most is not None
        return InEachBin(rule, rule.label_rows, rule.each, int(min(rule.at_most, LARGEST)))
    if min(rows.highs, default=0) < 0:
        raise InputValueError(f"no bin can keep {rule}, since its limit is negative").at("each_bin")
    return InEachBin(rule, rows)


def _labels(given: Any, name: str, task: BinTask) -> ItemLabels | None:
    """An item without copies has no label."""
    if given is None:
        return None
    try:
        labels = Labels(given)
    except (TypeError, ValueError) as error:
        raise blamed(type(error)(f"{name}: {error}"), name) from None
    if labels.has_lists:
        raise InputTypeError(f"{name} takes one label for each item, not a list of them").at(name)
    if len(labels.of_items) != task.instance.n:
        raise InputValueError(f"{name} has {len(labels.of_items)} labels for {task.instance.n} items").at(name)
    numbers = np.where(task.counts > 0, labels.groups.array, NO_LABEL)
    heading = given.name if isinstance(getattr(given, "name", None), str) else None
    return ItemLabels(numbers, list(labels.numbers), heading) if (numbers != NO_LABEL).any() else None
