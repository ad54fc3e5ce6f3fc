"""Problems as JSON: an object with ``values``, ``weights`` and ``capacity``, or a list of such."""

from __future__ import annotations

import json
import math
from dataclasses import MISSING
from dataclasses import fields as parameters_of
from difflib import get_close_matches
from typing import Any

from .._input.sequences import as_sequence
from .._input.weights import SparseRows, items_in
from ..instance import Instance
from ..result import plain
from ..rules import RULES, Bonus, Distinct, Groups, Linear, Rule, Slots, Total
from .errors import ReadError, shown
from .options import Options
from .unused import mention, mention_keys, nearest

FORMAT_VERSION = 5  # each problem is written in the earliest version that can hold it
_LABELS = ("names", "optimum", "name", "constraint_names", "iterations")
_SINCE_2 = ("quantity", "knapsacks", "rules", "minimize")
_KEYS = ("format_version", "values", "weights", "capacity", *_SINCE_2, *_LABELS)
_SPARSE = ("starts", "items", "amounts")
_SIDES = ("at_least", "at_most", "exactly")


def to_json(instance: Instance) -> str:
    version = 1 if instance.is_plain else max(map(_first_version_with, instance.rules), default=2)
    fields: dict[str, Any] = {"format_version": version}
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


def _first_version_with(rule: Rule) -> int:
    given = rule.arguments()
    has_new_name = "name" in given and not isinstance(rule, Groups | Total | Distinct | Slots)
    if isinstance(rule, Bonus) or "penalty" in given or has_new_name:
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


def _unspelled(entry: Any) -> Any:
    if isinstance(entry, list):
        return list(map(_unspelled, entry))
    if isinstance(entry, dict):
        return {key: _unspelled(one) for key, one in entry.items()}
    return float(entry) if entry in ("inf", "-inf") else entry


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
        fields[key] = entry if isinstance(entry, dict | list) else _spelled(entry) if key in _SIDES else plain(entry)
    return fields


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ReadError(f"invalid or truncated JSON: {error.msg} at column {error.colno}", error.lineno) from None
    except RecursionError:
        raise ReadError("the JSON is nested too deeply") from None


def has_our_keys(document: Any) -> bool:
    """Whether it is meant as a problem in this format, or a list of them, and not as a table of items."""
    first = document[0] if isinstance(document, list) and document else document
    if not isinstance(first, dict):
        return False
    lowered = {key.strip().lower(): entry for key, entry in first.items()}
    has_columns = any(isinstance(lowered.get(key), list | dict) for key in ("values", "weights", "value", "weight"))
    return has_columns or "format_version" in lowered or "capacity" in lowered


def read_json(document: Any, has_booleans: bool, options: Options) -> list[Instance]:
    """Unless it `has_booleans` somewhere, its numbers need not be searched for them."""
    problems = document if isinstance(document, list) else [document]
    return [_instance(fields, options, has_booleans) for fields in problems]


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
    if version not in (1, 2, 3, 4, 5):
        raise ReadError(f"format_version is {shown(version)}, but this release reads only 1 to {FORMAT_VERSION}")
    extras = {key: fields.pop(key) for key in _SINCE_2 if version != 1 and fields.get(key) is not None}
    for key in _SINCE_2:
        if fields.get(key):
            mention(options, "key", [key], ", since format_version is 1; set that to 2")
    mention_keys(options, fields, _KEYS)
    weights = fields.get("weights")
    capacity = fields.get("capacity")
    if options.weights_only and fields.get("values") is None and isinstance(weights, list):
        fields["values"] = [1] * (items_in(weights, capacity) or 0)
    needed = {
        "values": True,
        "weights": not extras.get("rules"),
        "capacity": weights is not None and "knapsacks" not in extras,
    }
    for key, is_needed in needed.items():
        if is_needed and fields.get(key) is None and (key != "capacity" or not options.has_limit):
            close = get_close_matches(key, fields.keys() - set(_KEYS), 1)
            raise ReadError(f"the key {key!r} is missing" + (f"; is it {shown(close[0])}?" if close else ""))
        if has_booleans and _holds_boolean(fields.get(key)):
            raise ReadError(f"{key} holds true or false where a number belongs")
    if isinstance(weights, dict):
        weights = _sparse_rows(_lower_keys(weights, ""), fields["values"], options)
    if capacity is None and needed["capacity"]:  # `read` puts the caller's in its place
        several = isinstance(weights, list | SparseRows) and len(weights) and not isinstance(weights[0], int | float)
        capacity = ["inf"] * (len(weights) if several else 1)
    if not isinstance(fields.get("name", ""), str | None):
        raise ReadError("name must be text")
    if not isinstance(extras.get("rules", []), list):
        raise ReadError("rules must be a list")
    extras = {key: _rules(one) if key == "rules" else _unspelled(one) for key, one in extras.items()}
    capacity = capacity if capacity is None or isinstance(capacity, list) else [capacity]
    return Instance(
        fields["values"], weights, _unspelled(capacity), **{key: fields.get(key) for key in _LABELS}, **extras
    )


def _sparse_rows(parts: dict[str, Any], values: Any, options: Options) -> SparseRows:
    mention_keys(options, parts, _SPARSE, " among the weights")
    for key in ("starts", "items"):
        if not isinstance(parts.get(key), list) or not all(type(one) is int and 0 <= one < 2**63 for one in parts[key]):
            raise ReadError(
                f"sparse weights are damaged unless their key {key!r} has a list of whole numbers from 0 up"
            )
    return SparseRows(len(as_sequence(values, "values")), *(parts.get(key, []) for key in _SPARSE))


def _rules(listed: list[Any]) -> list[Rule]:
    rules = []
    for at, given in enumerate(listed):
        fields = _lower_keys(given, f"a rule, as rules[{at}]")
        kind = str(fields.pop("rule", None)).lower()
        if kind not in RULES:
            raise ReadError(f"each rule needs the key 'rule', with one of {', '.join(RULES)}; rules[{at}] has not")
        try:
            rules.append(_rule(RULES[kind], fields))
        except (TypeError, ValueError) as error:
            raise ReadError(f"rules[{at}], a {kind!r} rule: {error}") from None
    return rules


def _rule(kind: type[Rule], fields: dict[str, Any]) -> Rule:
    """An unknown key is an error here, since a rule without it would be another rule."""
    parameters = {parameter.name: parameter for parameter in parameters_of(kind)}
    for key in fields:
        if key not in parameters:
            raise ReadError(f"it has no key {shown(key)}; {nearest(key, parameters)}")
    for key, parameter in parameters.items():
        if parameter.default is MISSING and key not in fields:
            raise ReadError(f"the key {key!r} is missing")
    for side in fields.keys() & _SIDES:
        limit = fields[side]
        fields[side] = _unspelled(_by_label(limit, side) if isinstance(limit, list) and kind is not Linear else limit)
    if isinstance(slots := fields.get("slots"), list) and all(isinstance(one, list) for one in slots):
        fields["slots"] = _by_label(slots, "slots")
    return kind(**fields)


def _by_label(pairs: list[Any], key: str) -> dict[Any, Any]:
    if not all(isinstance(pair, list) and len(pair) == 2 and not isinstance(pair[0], list | dict) for pair in pairs):
        one_number = "a list of slots" if key == "slots" else "one number"
        raise ReadError(
            f'{key} takes {one_number}, an object such as {{"red": 3}}, or where labels are numbers a list of '
            f"[label, number] pairs such as [[0, 3], [1, 4]], but it is {shown(pairs)}"
        )
    return dict(pairs)


def _holds_boolean(entry: Any) -> bool:
    rows = entry if isinstance(entry, list) else [entry]
    return any(bool in map(type, row) if isinstance(row, list) else isinstance(row, bool) for row in rows)
