"""From the objects of a problem's JSON form, of any format version, to the arguments of an `Instance`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING
from dataclasses import fields as parameters_of
from difflib import get_close_matches
from typing import Any

from .._input.labels import with_the_name
from .._input.sequences import as_sequence
from .._input.weights import SparseRows, items_in
from .._support.checks import brief, warn
from .._support.errors import InputTypeError
from .._support.read_errors import ReadError, ReadWarning, nearest, shown
from ..rules import RULES, Linear, Rule

FORMAT_VERSION = 5
LABELS = ("names", "optimum", "name", "constraint_names", "iterations")
_SINCE_2 = ("quantity", "knapsacks", "rules", "minimize")
_KEYS = ("format_version", "values", "weights", "capacity", *_SINCE_2, *LABELS)
SPARSE = ("starts", "items", "amounts")
SIDES = ("at_least", "at_most", "exactly")

Ignore = Callable[[str, str], None]  # is told of a key that goes unused, with advice that has its own punctuation


def arguments_of_a_dict(fields: Any) -> dict[str, Any]:
    """Of one that need not have come from a parser."""
    if not isinstance(fields, Mapping):
        raise InputTypeError(f"from_dict needs a dict with values, weights and capacity, not {brief(fields)}")
    try:
        return arguments_in(fields, lambda key, advice: warn(f"the key {shown(key)} is ignored{advice}", ReadWarning))
    except RecursionError:
        raise ReadError("it is nested too deeply, or contains itself") from None


def without_repeats(pairs: Any) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, entry in pairs:
        if key in fields:
            raise ReadError(f"the key {shown(key)} appears twice")
        fields[key] = entry
    return fields


def _lower_keys(fields: Any, expected: str) -> dict[str, Any]:
    if not isinstance(fields, Mapping) or not all(isinstance(key, str) for key in fields):
        raise ReadError(f"expected a JSON object with {expected}")
    return without_repeats((key.strip().lower().replace("capacities", "capacity"), one) for key, one in fields.items())


def _ignore_unknown(fields: Mapping[str, Any], known: Collection[str], ignore: Ignore, place: str = "") -> None:
    for key, entry in fields.items():
        if key not in known and entry is not None:
            ignore(key, f"{place}; {nearest(key, known)}")


def arguments_in(
    fields: Any, ignore: Ignore, has_booleans: bool = True, needs_values: bool = True, needs_capacity: bool = True
) -> dict[str, Any]:
    """Unless it `has_booleans` somewhere, its numbers need not be searched for them."""
    fields = _lower_keys(fields, "values, weights and capacity")
    version = fields.get("format_version", FORMAT_VERSION)
    if not isinstance(version, int | float) or version not in range(1, FORMAT_VERSION + 1):
        stated = shown(version if isinstance(version, str) else brief(version))
        problem = f"format_version is {stated}, but this release reads only 1 to {FORMAT_VERSION}"
        raise ReadError(problem).at("format_version")
    extras = {key: fields.pop(key) for key in _SINCE_2 if version != 1 and fields.get(key) is not None}
    for key in _SINCE_2:
        if fields.get(key):
            ignore(key, ", since format_version is 1; set that to 2")
    _ignore_unknown(fields, _KEYS, ignore)
    weights = fields.get("weights")
    capacity = fields.get("capacity")
    if not needs_values and fields.get("values") is None and isinstance(weights, list):
        fields["values"] = [1] * (items_in(weights, capacity) or 0)
    needed = {
        "values": True,
        "weights": not extras.get("rules"),
        "capacity": weights is not None and "knapsacks" not in extras,
    }
    for key, is_needed in needed.items():
        if is_needed and fields.get(key) is None and (key != "capacity" or needs_capacity):
            close = get_close_matches(key, fields.keys() - set(_KEYS), 1)
            raise ReadError(f"the key {key!r} is missing" + (f"; is it {shown(close[0])}?" if close else "")).at(key)
        if has_booleans and _holds_boolean(fields.get(key)):
            raise ReadError(f"{key} holds true or false where a number belongs").at(key)
    if isinstance(weights, dict):
        weights = _sparse_rows(_lower_keys(weights, ""), fields["values"], ignore)
    if capacity is None and needed["capacity"]:  # `read` puts the caller's in its place
        several = isinstance(weights, list | SparseRows) and len(weights) and not isinstance(weights[0], int | float)
        capacity = ["inf"] * (len(weights) if several else 1)
    if not isinstance(fields.get("name", ""), str | None):
        raise ReadError("name must be text").at("name")
    if not isinstance(extras.get("rules", []), list):
        raise ReadError("rules must be a list").at("rules")
    try:
        extras = {key: _rules(one) if key == "rules" else _unspelled(one) for key, one in extras.items()}
    except ReadError as error:
        raise with_the_name(error, fields.get("names"), None) from None
    capacity = capacity if capacity is None or isinstance(capacity, list) else [capacity]
    labels = {key: fields.get(key) for key in LABELS}
    return {"values": fields["values"], "weights": weights, "capacity": _unspelled(capacity)} | labels | extras


def _sparse_rows(parts: dict[str, Any], values: Any, ignore: Ignore) -> SparseRows:
    _ignore_unknown(parts, SPARSE, ignore, " among the weights")
    for key in ("starts", "items"):
        if not isinstance(parts.get(key), list) or not all(type(one) is int and 0 <= one < 2**63 for one in parts[key]):
            raise ReadError(
                f"sparse weights are damaged unless their key {key!r} has a list of whole numbers from 0 up"
            )
    return SparseRows(len(as_sequence(values, "values")), *(parts.get(key, []) for key in SPARSE))


def _rules(listed: list[Any]) -> list[Rule]:
    rules = []
    for at, given in enumerate(listed):
        fields = _lower_keys(given, f"a rule, as rules[{at}]")
        kind = str(fields.pop("rule", None)).lower()
        if kind not in RULES:
            problem = f"each rule needs the key 'rule', with one of {', '.join(RULES)}; rules[{at}] has not"
            raise ReadError(problem).at("rules")
        try:
            rules.append(_rule(RULES[kind], fields))
        except (TypeError, ValueError) as error:
            raise ReadError(f"rules[{at}], a {kind!r} rule: {error}").like(error).at("rules") from None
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
    for side in fields.keys() & SIDES:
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


def _unspelled(entry: Any) -> Any:
    if isinstance(entry, list):
        return list(map(_unspelled, entry))
    if isinstance(entry, dict):
        return {key: _unspelled(one) for key, one in entry.items()}
    return float(entry) if entry in ("inf", "-inf") else entry
