"""Problems as JSON: an object with ``values``, ``weights`` and ``capacity``, or a list of such."""

from __future__ import annotations

import json
import math
from typing import Any

from .._input.weights import SparseRows
from ..instance import Instance
from ..result import plain
from ..rules import RULES, Distinct, Rule, Slots
from .errors import ReadError, shown
from .headings import suggests_condition, suggests_quantity
from .options import Options

FORMAT_VERSION = 3  # each problem is written in the earliest version that can hold it
_LABELS = ("names", "optimum", "name", "constraint_names", "iterations")
_SINCE_2 = ("quantity", "knapsacks", "rules", "minimize")
_SPARSE = ("starts", "items", "amounts")
_SIDES = ("at_least", "at_most", "exactly")


def to_json(instance: Instance) -> str:
    fields: dict[str, Any] = {
        "format_version": 1 if instance.is_plain else 3 if any(map(_is_since_3, instance.rules)) else 2
    }
    fields["values"] = plain(instance.values)
    if isinstance(instance.rows, SparseRows):
        fields["weights"] = dict(zip(_SPARSE, plain(instance.rows.arrays()), strict=True))
    elif instance.m or not instance.rules:
        fields["weights"] = plain(instance.rows[0] if instance.has_flat_weights else instance.rows)
    if "weights" in fields and instance.knapsacks is None:
        fields["capacity"] = _spelled(instance.capacities[0] if instance.has_flat_weights else instance.capacities)
    for key, extra in instance.extras.items():
        fields[key] = list(map(_rule_fields, extra)) if key == "rules" else _spelled(extra)
    if "quantity" in fields:
        fields["quantity"] = [copies if copies == "inf" else int(copies) for copies in fields["quantity"]]
    fields |= {key: plain(getattr(instance, key)) for key in _LABELS if getattr(instance, key) is not None}
    return json.dumps(fields, default=str) + "\n"


def _is_since_3(rule: Rule) -> bool:
    given = rule.arguments()
    has_lists = list in map(type, given.get("labels", ())) or isinstance(given.get("pairs"), tuple)
    return has_lists or isinstance(rule, Distinct | Slots) or "by" in given or "by_name" in given


def _spelled(numbers: Any) -> Any:
    """JSON has no infinity."""
    numbers = plain(numbers)
    if isinstance(numbers, list):
        return list(map(_spelled, numbers))
    return str(numbers) if numbers in (math.inf, -math.inf) else numbers


def _unspelled(entry: Any) -> Any:
    return (
        list(map(_unspelled, entry)) if isinstance(entry, list) else float(entry) if entry in ("inf", "-inf") else entry
    )


def _label(label: Any) -> Any:
    if isinstance(label, list):
        return list(map(_label, label))
    return label if isinstance(label, str | int | float | None) else repr(label)


def _rule_fields(rule: Rule) -> dict[str, Any]:
    fields: dict[str, Any] = {"rule": type(rule).__name__.lower()}
    for key, entry in rule.arguments().items():
        if isinstance(entry, dict):  # the keys of a JSON object can only be text
            pairs = [[_label(label), _spelled(number)] for label, number in entry.items()]
            entry = dict(pairs) if all(isinstance(label, str) for label, _ in pairs) else pairs
        elif key in ("labels", "by"):
            entry = list(map(_label, entry))
        fields[key] = entry if isinstance(entry, dict | list) else _spelled(entry) if key in _SIDES else plain(entry)
    return fields


def read_json(text: str, options: Options) -> list[Instance]:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ReadError(f"invalid or truncated JSON: {error.msg} at column {error.colno}", error.lineno) from None
    except RecursionError:
        raise ReadError("the JSON is nested too deeply") from None
    has_booleans = "true" in text or "false" in text
    return [
        _instance(fields, options, has_booleans) for fields in (document if isinstance(document, list) else [document])
    ]


def _without_repeats(pairs: Any) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, entry in pairs:
        if key in fields:
            raise ReadError(f"the key {shown(key)} appears twice")
        fields[key] = entry
    return fields


def _lower_keys(fields: Any, expected: str) -> dict[str, Any]:
    if not isinstance(fields, dict):
        raise ReadError(f"expected a JSON object with {expected}")
    return _without_repeats((key.strip().lower().replace("capacities", "capacity"), one) for key, one in fields.items())


def _instance(fields: Any, options: Options, has_booleans: bool) -> Instance:
    fields = _lower_keys(fields, "values, weights and capacity")
    version = fields.get("format_version", FORMAT_VERSION)
    if version not in (1, 2, 3):
        raise ReadError(f"format_version is {shown(version)}, but this release reads only 1 to {FORMAT_VERSION}")
    extras = {key: fields.pop(key) for key in _SINCE_2 if version != 1 and fields.get(key) is not None}
    for key, entry in fields.items():
        if key in _SINCE_2 and entry:
            options.warn(f"the key {shown(key)} is ignored, since format_version is 1")
        elif isinstance(entry, list) and (suggests_quantity(key) or suggests_condition(key)):
            options.warn(f"the key {shown(key)} is ignored; the format has {', '.join(_SINCE_2)}")
    weights, capacity = fields.get("weights"), fields.get("capacity")
    needed = {
        "values": True,
        "weights": not extras.get("rules"),
        "capacity": weights is not None and "knapsacks" not in extras,
    }
    for key, is_needed in needed.items():
        if is_needed and fields.get(key) is None and (key != "capacity" or not options.has_limit):
            raise ReadError(f"the key {key!r} is missing")
        if has_booleans and _holds_boolean(fields.get(key)):
            raise ReadError(f"{key} holds true or false where a number belongs")
    if isinstance(weights, dict):
        parts = _lower_keys(weights, "")
        weights = SparseRows(len(fields["values"]), *(parts.get(key, []) for key in _SPARSE))
    if capacity is None and needed["capacity"]:  # `read` puts the caller's in its place
        several = isinstance(weights, list | SparseRows) and len(weights) and not isinstance(weights[0], int | float)
        capacity = ["inf"] * (len(weights) if several else 1)
    if not isinstance(fields.get("name", ""), str | None):
        raise ReadError("name must be text")
    if not isinstance(extras.get("rules", []), list):
        raise ReadError("rules must be a list")
    extras = {key: list(map(_rule, one)) if key == "rules" else _unspelled(one) for key, one in extras.items()}
    capacity = capacity if capacity is None or isinstance(capacity, list) else [capacity]
    return Instance(
        fields["values"], weights, _unspelled(capacity), **{key: fields.get(key) for key in _LABELS}, **extras
    )


def _rule(fields: Any) -> Rule:
    fields = _lower_keys(fields, "a rule")
    kind = str(fields.pop("rule", None)).lower()
    if kind not in RULES:
        raise ReadError(f"each rule needs the key 'rule', with one of {', '.join(RULES)}")
    for side in fields.keys() & _SIDES:
        limit = fields[side]
        pairs = limit.items() if isinstance(limit, dict) else limit
        fields[side] = (
            {label: _unspelled(one) for label, one in pairs} if isinstance(limit, dict | list) else _unspelled(limit)
        )
    if isinstance(slots := fields.get("slots"), list) and all(isinstance(one, list) for one in slots):
        fields["slots"] = dict(slots)
    rule: Rule = RULES[kind](**fields)
    return rule


def _holds_boolean(entry: Any) -> bool:
    rows = entry if isinstance(entry, list) else [entry]
    return any(bool in map(type, row) if isinstance(row, list) else isinstance(row, bool) for row in rows)
