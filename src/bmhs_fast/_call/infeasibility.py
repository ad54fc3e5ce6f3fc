"""Why a run has no selection: it stopped too soon, or rows are at odds. If so, which, and what easing would do."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._formulation.encoding import Encoding, encode, possible_copies
from .._input.column import total_of
from .._input.data import InstanceData
from .._input.numbers import as_fraction
from .._input.rows import Rows
from .._model.placement import totals
from .._run.costs import Cost
from .._run.state import NOTHING, Run, Settings
from .._strategy.dispatch import search
from .._support.checks import spelled_out
from .._support.types import Array, Number
from ..methods import Auto
from ..result import Infeasible, NoSelection
from ..rules import Distinct, Exclude, Rule, Slots, difference
from .limits import Bounded, bounded_rows, variant

_WORK = 8_000_000  # for finding the rows at odds, and as much again for the easings
_TRIAL_SHARE = 1 / 8  # of that, at most, for one trial
_SET_UP = Cost(20_000, item=20, entry=20)  # of each trial
_MOST_EASED, _MOST_SHOWN = 8, 3  # limits whose easing is worked out, and put in the message
_LISTED = 10  # rows of one rule in the message
_CAPACITY = -1  # in place of a rule's number


class Easing(NamedTuple):
    name: str
    limit: Number
    enough: Number
    is_least: bool

    @property
    def share(self) -> Fraction:
        return abs(as_fraction(self.enough) - as_fraction(self.limit)) / (abs(as_fraction(self.limit)) or 1)

    def __str__(self) -> str:
        amount, new, old = (
            spelled_out(number).removesuffix(".0")
            for number in (difference(*sorted([self.limit, self.enough])[::-1]), self.enough, self.limit)
        )
        amount = amount if self.is_least else f"up to {amount}"
        change = f"needs {amount} more" if self.enough > self.limit else f"must ask for {amount} less"
        return f"{self.name} {change} ({new} instead of {old})"


def no_selection(run: Run[Any], instance: InstanceData) -> NoSelection:
    if not run.proven:
        reason = run.watch.reason or run.budget.reason
        advice = "" if reason in ("interrupted", "callback") else "; allow it more, since there may be one"
        problem = f"the run stopped ({reason.replace('_', ' ')}) before it found a selection that keeps the rules"
        return NoSelection(problem + advice, reason)
    diagnosis = _Diagnosis(run, instance)
    at_odds = diagnosis.rows_at_odds()
    rules = tuple(instance.rules[owner] for owner in at_odds if owner != _CAPACITY)
    parts = [_described(instance, owner, rows) for owner, rows in at_odds.items()]
    message = "no selection can keep " + (
        parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]} together"
    )
    message = ": ".join([message, *_shortages(instance, rules)])
    easings = sorted(diagnosis.easings(at_odds), key=lambda easing: easing.share)
    if easings:
        message += "; " + ", or ".join(map(str, easings[:_MOST_SHOWN]))
    return Infeasible(message, rules, {easing.name: easing.enough for easing in easings})


def _shortages(instance: InstanceData, rules: tuple[Rule, ...]) -> list[str]:
    most = possible_copies(instance).array.copy()
    for rule in rules:
        if isinstance(rule, Exclude):
            most[instance.items.indices(rule.items, "Exclude")] = 0
    return list(filter(None, (rule.shortage(most, instance.items) for rule in rules)))


def _described(instance: InstanceData, owner: int, rows: list[int]) -> str:
    more = f", and {len(rows) - _LISTED:,} more" if len(rows) > _LISTED else ""
    if owner != _CAPACITY:
        rule = instance.rules[owner]
        texts = rule.row_texts(rows[:_LISTED], instance.items)
        name = f" {rule.called('')!r}" if rule.called("") else ""
        return type(rule).__name__ + name + (f" ({', '.join(texts)}{more})" if texts else "")
    if instance.knapsack_capacities:
        return "the knapsacks"
    if instance.m == 1 and instance.constraint_names is None:
        return "the capacity"
    names = [row.name for row in map(bounded_rows(instance).__getitem__, rows[:_LISTED])]
    return f"the capacity of {', '.join(names)}{more}"


class _Diagnosis:
    def __init__(self, run: Run[Any], instance: InstanceData) -> None:
        self.run = run
        self.instance = instance
        self.work_left = float(_WORK)
        # Bonuses and soft limits forbid nothing.
        pairs = enumerate(zip(instance.rules, instance.rule_rows, strict=True))
        self.hard = [at for at, (rule, rows) in pairs if _is_whole(rule) or len(rows.lows) or len(rows.highs)]

    def rows_at_odds(self) -> dict[int, list[int]]:
        """For each rule that is among them, and the capacity. A part is left out if the rest are still at odds."""
        instance = self.instance
        sizes = {at: 1 if _is_whole(instance.rules[at]) else instance.rule_rows[at].m for at in self.hard}
        sizes[_CAPACITY] = 1 if instance.knapsack_capacities else instance.m
        owners = np.repeat(list(sizes), list(sizes.values()))
        rows = np.concatenate([np.arange(size) for size in sizes.values()])
        for owner in reversed(sizes):
            others = owners != owner
            if not others.all() and self._are_at_odds(owners[others], rows[others]):
                owners, rows = owners[others], rows[others]
        step = len(rows) if len(rows) > len(set(owners.tolist())) else 1
        while step > 1:
            step, start = (step + 1) // 2, 0
            while start < len(rows) and self._may_try():
                rest = [np.delete(column, slice(start, start + step)) for column in (owners, rows)]
                if self._are_at_odds(*rest):
                    owners, rows = rest
                else:
                    start += step
        return {owner: rows[owners == owner].tolist() for owner in dict.fromkeys(owners.tolist())}

    def _may_try(self) -> bool:
        return self.work_left >= _SET_UP.on(self.run.problem) and not self.run.watch.poll()

    def _are_at_odds(self, owners: Array, rows: Array) -> bool:
        """Whether that is proven."""
        instance = self.instance
        if (owners == _CAPACITY).all() or not self._may_try():
            return False
        kept = [at for at in self.hard if at in owners]
        changes: dict[str, Any] = {"rules": [instance.rules[at] for at in kept if _is_whole(instance.rules[at])]}
        if not (instance.knapsack_capacities and _CAPACITY in owners):
            capacity = [math.inf] * instance.m
            for row in rows[owners == _CAPACITY]:
                capacity[row] = instance.capacities[row]
            changes |= {"capacity": capacity, "knapsacks": None}
        further = [
            _only(instance.rule_rows[at], rows[owners == at]) for at in kept if not _is_whole(instance.rules[at])
        ]
        found = self._search({"values": np.zeros(instance.n, np.int64)} | changes, further)
        return found is not None and found[0].proven and found[0].value == NOTHING

    def _search(self, changes: dict[str, Any], further: list[Rows]) -> tuple[Run[Any], Encoding] | None:
        self.work_left -= _SET_UP.on(self.run.problem)
        try:
            encoding = encode(variant(self.instance, **changes), 0, further)
        except ValueError:  # without some row, nothing limits an item
            return None
        trial = Run(encoding.problem, encoding.units, Settings(Auto(), time_limit=max(0, self.run.watch.remaining)))
        trial.budget.work_limit = _TRIAL_SHARE * _WORK
        search(trial)
        self.run.watch.share_stop(trial.watch)
        self.work_left -= trial.budget.work
        return trial, encoding

    def easings(self, at_odds: dict[int, list[int]]) -> Iterator[Easing]:
        """Each lets a selection keep all the rules, and not only those at odds."""
        self.work_left = _WORK
        if not self._may_try():
            return
        eased = [
            row
            for row in bounded_rows(self.instance)
            if row.knapsack is None and row.row in at_odds.get(_CAPACITY if row.rule is None else row.rule, ())
            if row.rule is None or not _is_whole(self.instance.rules[row.rule])
        ]
        for row in eased[:_MOST_EASED]:
            sides = [self._easing(row, upwards) for upwards in (True, False) if self._may_try()]
            yield from sorted(filter(None, sides), key=lambda easing: easing.share)[:1]

    def _easing(self, row: Bounded, upwards: bool) -> Easing | None:
        instance = self.instance
        limit = row.high if upwards else row.low
        if abs(limit) == math.inf:
            return None
        if row.rule is None:
            amounts = instance.rows[row.row]
        else:
            own = _only(instance.rule_rows[row.rule], np.array([row.row]))
            amounts = np.zeros(instance.n, own.amounts.array.dtype)
            amounts[own.items.array] = own.amounts.array
        changes = row.changed(instance, row.low, math.inf) if upwards else row.changed(instance, -math.inf, row.high)
        rules = changes.get("rules", instance.rules)
        found = self._search(
            changes | {"values": amounts, "minimize": upwards, "rules": [rules[at] for at in self.hard]}, []
        )
        if found is None or found[0].value == NOTHING:
            return None
        trial, encoding = found
        return Easing(row.name, limit, total_of(amounts, totals(encoding.counts(trial.x), instance.n)), trial.proven)


def _is_whole(rule: Rule) -> bool:
    """Whether it only holds as a whole, and not row by row."""
    return isinstance(rule, Distinct | Slots)


def _only(rows: Rows, kept: Array) -> Rows:
    lengths = np.diff(rows.starts.array)[kept]
    starts = np.append(0, np.cumsum(lengths))
    entries = np.arange(starts[-1]) + np.repeat(rows.starts.array[kept] - starts[:-1], lengths)
    lows, highs = ([side[row] for row in kept] if len(side) > 1 else side for side in (rows.lows, rows.highs))
    return Rows(
        rows.name, starts, rows.items.array[entries], rows.amounts.array[entries], lows, highs, rows.counts_copies
    )
