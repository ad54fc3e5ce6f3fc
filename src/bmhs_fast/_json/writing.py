"""From a problem to its JSON text, in the earliest format version that can hold it."""

from __future__ import annotations

import json
import math
from typing import Any

from .._input.data import InstanceData
from .._input.weights import SparseRows
from ..result import plain
from ..rules import Bonus, Constant, Distinct, Groups, Linear, Rule, Slots, Total
from .reading import LABELS, SIDES, SPARSE


def refuse_a_function(instance: InstanceData) -> None:
    if instance.objective is not None:
        raise ValueError("a file cannot hold a function; pickle the instance instead")


def to_json(instance: InstanceData) -> str:
    version = 1 if instance.is_plain else max(map(_first_version_with, instance.rules), default=2)
    fields: dict[str, Any] = {"format_version": version}
    fields["values"] = plain(instance.values)
    if isinstance(instance.rows, SparseRows):
        fields["weights"] = dict(zip(SPARSE, plain(instance.rows.arrays()), strict=True))
    elif instance.m or not instance.rules:
        fields["weights"] = plain(instance.rows[0] if instance.has_flat_weights else instance.rows)
    if "weights" in fields and instance.knapsacks is None:
        fields["capacity"] = _spelled(instance.capacities[0] if instance.has_flat_weights else instance.capacities)
    for key, extra in instance.extras.items():
        fields[key] = list(map(_rule_fields, extra)) if key == "rules" else _spelled(extra)
    if "quantity" in fields:
        fields["quantity"] = [copies if copies == "inf" else int(copies) for copies in fields["quantity"]]
    fields |= {key: plain(getattr(instance, key)) for key in LABELS if getattr(instance, key) is not None}
    return json.dumps(fields, default=str) + "\n"


def _first_version_with(rule: Rule) -> int:
    given = rule.arguments()
    has_new_name = "name" in given and not isinstance(rule, Groups | Total | Distinct | Slots)
    if isinstance(rule, Bonus | Constant) or "penalty" in given or has_new_name:
        return 5
    if isinstance(rule, Linear):
        return 4
    has_lists = list in map(type, given.get("labels", ())) or isinstance(given.get("pairs"), tuple)
    return 3 if has_lists or isinstance(rule, Distinct | Slots) or "by" in given or "by_name" in given else 2


def _spelled(numbers: Any) -> Any:
    """JSON has no infinity."""
    numbers = plain(numbers)
    if isinstance(numbers, list):
        return list(map(_spelled, numbers))
    return str(numbers) if numbers in (math.inf, -math.inf) else numbers


def _label(label: Any) -> Any:
    if isinstance(label, list):
        return list(map(_label, label))
    return label if isinstance(label, str | int | float | None) else repr(label)


def _rule_fields(rule: Rule) -> dict[str, Any]:
    fields: dict[str, Any] = {"rule": type(rule).__name__.lower()}
    for key, entry in rule.arguments().items():
        if key == "matrix":
            entry = {part: plain(numbers) for part, numbers in entry.stored().items()}
        elif isinstance(entry, dict):  # the keys of a JSON object can only be text
            pairs = [[_label(label), _spelled(number)] for label, number in entry.items()]
            entry = dict(pairs) if all(isinstance(label, str) for label, _ in pairs) else pairs
        elif key in ("labels", "by"):
            entry = list(map(_label, entry))
        fields[key] = entry if isinstance(entry, dict | list) else _spelled(entry) if key in SIDES else plain(entry)
    return fields
