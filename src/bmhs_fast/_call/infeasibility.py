"""Why a run has no selection: it stopped too soon, or rules are at odds, and which."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._formulation.encoding import encode, possible_copies
from .._input.data import InstanceData
from .._run.costs import Cost
from .._run.state import NOTHING, Run, Settings
from .._strategy.dispatch import search
from ..methods import Auto
from ..result import Infeasible, NoSelection
from ..rules import Exclude, Rule

_WORK = 4_000_000  # in all, for finding the rules that are to blame
_SET_UP = Cost(20_000, item=20, entry=20)  # of each trial


def no_selection(run: Run[Any], instance: InstanceData) -> NoSelection:
    if not run.proven:
        reason = run.watch.reason or run.budget.reason
        advice = "" if reason in ("interrupted", "callback") else "; allow it more, since there may be one"
        problem = f"the run stopped ({reason.replace('_', ' ')}) before it found a selection that keeps the rules"
        return NoSelection(problem + advice, reason)
    rules, with_capacity = _at_odds(run, instance)
    limit = "the knapsacks" if instance.knapsack_capacities else "the capacity"
    parts = [*map(repr, rules), limit] if with_capacity else list(map(repr, rules))
    listing = parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]} together"
    most = possible_copies(instance).array.copy()
    for rule in rules:
        if isinstance(rule, Exclude):
            most[instance.items.indices(rule.items, "Exclude")] = 0
    shortages = filter(None, (rule.shortage(most, instance.items) for rule in rules))
    return Infeasible(": ".join([f"no selection can keep {listing}", *shortages]), rules)


def _at_odds(run: Run[Any], instance: InstanceData) -> tuple[tuple[Rule, ...], bool]:
    """Leave out each rule in turn, and for good if the others are still proven to allow nothing."""
    work = _WORK // (len(instance.rules) + 1)

    def impossible(rules: list[Rule], with_capacity: bool) -> bool:
        if not rules or run.watch.poll() or _SET_UP.on(run.problem) > work:
            return False
        try:
            changes: dict[str, Any] = {"values": np.zeros(instance.n, np.int64), "rules": rules}
            if not with_capacity:
                changes |= dict.fromkeys(["weights", "capacity", "knapsacks", "constraint_names"])
            encoding = encode(InstanceData(**instance.arguments | changes))
        except ValueError:  # without that rule, nothing limits some item
            return False
        trial = Run(encoding.problem, encoding.units, Settings(Auto(), time_limit=max(0, run.watch.remaining)))
        trial.budget.work_limit = work
        search(trial)
        run.watch.share_stop(trial.watch)
        return trial.proven and trial.value == NOTHING

    rules = list(instance.rules)
    with_capacity = bool(instance.m) and not impossible(rules, False)
    for at in reversed(range(len(rules))):
        if impossible(others := rules[:at] + rules[at + 1 :], with_capacity):
            rules = others
    return tuple(rules), with_capacity
