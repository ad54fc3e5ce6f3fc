"""The errors for an item, or a set that is kept together, that can go into no bin even alone."""

from __future__ import annotations

from .._input.bin_checks import broken_rule
from .._input.bin_task import BinTask, InEachBin
from .._input.column import total_of
from .._input.numbers import as_fraction, as_type
from .._support.checks import brief, spelled_out
from .._support.types import Array, Number
from .together import Together

_NAMED = 6  # items in a message


def named_items(task: BinTask, items: Array) -> str:
    texts = [task.instance.items.called(item) for item in items[:_NAMED].tolist()]
    if len(items) > _NAMED:
        texts.append(f"{len(items) - _NAMED:,} more")
    return texts[0] if len(texts) == 1 else f"{', '.join(texts[:-1])} and {texts[-1]}"


def _subject(task: BinTask, together: Together, unit: int) -> str:
    if task.sets is None or not together.is_member[unit]:
        return task.instance.items.called(unit)
    label = task.sets.labels[task.sets.numbers[unit]]
    return f"the set {brief(label)} of keep_together, which is {named_items(task, together.items_of(unit))},"


def _allows_any_one(limit: InEachBin) -> bool:
    rows = limit.rows
    return rows.counts_copies and not limit.each and rows.amounts.array.max(initial=0) <= min(rows.highs)


def check_rules_alone(task: BinTask, together: Together) -> None:
    if task.sets is None:  # a short cut for many items
        task = task._replace(families=None, each_bin=tuple(one for one in task.each_bin if not _allows_any_one(one)))
    if task.families is None and not task.each_bin:
        return
    if (breach := broken_rule(task, together.alone())) is None:
        return
    subject = _subject(task, together, breach.bin)
    culprits = named_items(task, breach.items)
    if breach.rule is None:
        argument, problem = "separate_by", f"{culprits} have different labels in separate_by"
    elif type(breach.rule).__name__ != "Conflicts":
        argument, problem = "each_bin", f"even alone it breaks {breach.rule}"
    elif len(breach.items) > 1:
        argument, problem = "each_bin", f"{culprits} are in conflict"
    else:
        advice = "to keep its copies apart, give it a label of its own in Groups"
        argument, problem = "each_bin", f"{culprits} is in conflict with itself; {advice}"
    raise task.instance.items.error(f"{subject} can go into no bin: {problem}", argument, breach.bin)


def misfit(task: BinTask, together: Together, unit: int) -> ValueError:
    """For a unit that is too large for every type that may hold it."""
    problem = f"{_subject(task, together, unit)} {_why_no_bin_holds(task, together, unit)}"
    return task.instance.items.error(problem, "weights", unit)


def _why_no_bin_holds(task: BinTask, together: Together, unit: int) -> str:
    items = together.items_of(unit)
    types = [one for one in task.types if one.takes is None or one.takes[items].all()]
    if not types:
        return "can go into no bin, since every type of bin is only for other items"
    loads = [_load(task, row, items, together.copies[items]) for row in range(task.instance.m)]
    for row, load in enumerate(loads):
        largest = max(one.capacity[row] for one in types)
        if load > largest or len(loads) == 1:
            what = task.heading(row) + (
                ", with the kerf," if row == 0 and task.kerf and together.is_member[unit] else ""
            )
            holder = "the largest" if len(types) == len(task.types) else "the largest that may hold it"
            return (
                f"is larger than {'a' if len(task.types) == 1 else 'any'} bin: its {what} is "
                f"{spelled_out(load)}, and {'a bin' if len(task.types) == 1 else holder} holds {spelled_out(largest)}"
            )
    weights = ", ".join(map(spelled_out, loads))
    return f"is larger than any bin: none has room for all of its weights, which are {weights}"


def _load(task: BinTask, row: int, items: Array, copies: Array) -> Number:
    weights = task.instance.rows[row][items]
    cuts = int(copies.sum()) - 1
    if row == 0 and task.kerf and cuts:
        total = total_of(weights, copies, True) + cuts * as_fraction(task.kerf)
        return int(total) if total.denominator == 1 else as_type(total, float)
    load: Number = total_of(weights, copies) if cuts else weights.item(0)
    return load
