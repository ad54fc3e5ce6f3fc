"""Problems as JSON: an object with ``values``, ``weights`` and ``capacity``, or a list of such."""

from __future__ import annotations

import json
import math
from typing import Any

from ..instance import Instance
from ..result import plain
from .errors import ReadError, shown
from .headings import suggests_condition, suggests_quantity
from .options import Options

FORMAT_VERSION = 1
_LABELS = ("names", "optimum", "name", "constraint_names", "iterations")


def to_json(instance: Instance) -> str:
    capacity = [number if number < math.inf else "inf" for number in plain(instance.capacities)]
    rows = plain(instance.rows)
    fields = {
        "format_version": FORMAT_VERSION,
        "values": plain(instance.values),
        "weights": rows[0] if instance._flat else rows,
        "capacity": capacity[0] if instance._flat else capacity,
    }
    fields |= {key: plain(getattr(instance, key)) for key in _LABELS if getattr(instance, key) is not None}
    return json.dumps(fields) + "\n"


def read_json(text: str, options: Options) -> list[Instance]:
    try:
        document = json.loads(text, object_pairs_hook=_lower_keys)
    except json.JSONDecodeError as error:
        raise ReadError(f"invalid or truncated JSON: {error.msg} at column {error.colno}", error.lineno) from None
    except RecursionError:
        raise ReadError("the JSON is nested too deeply") from None
    has_booleans = "true" in text or "false" in text
    return [
        _instance(fields, options, has_booleans) for fields in (document if isinstance(document, list) else [document])
    ]


def _lower_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, entry in pairs:
        key = key.strip().lower().replace("capacities", "capacity")
        if key in fields:
            raise ReadError(f"the key {shown(key)} appears twice")
        fields[key] = entry
    return fields


def _instance(fields: Any, options: Options, has_booleans: bool) -> Instance:
    if not isinstance(fields, dict):
        raise ReadError("expected a JSON object with values, weights and capacity")
    version = fields.get("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise ReadError(f"format_version is {shown(version)}, but this release reads only {FORMAT_VERSION}")
    for key in ("values", "weights", "capacity"):
        if fields.get(key) is None and (key != "capacity" or options.capacity is None):
            raise ReadError(f"the key {key!r} is missing")
        if has_booleans and _holds_boolean(fields.get(key)):
            raise ReadError(f"{key} holds true or false where a number belongs")
    for key in fields:
        if isinstance(fields[key], list) and (suggests_quantity(key) or suggests_condition(key)):
            options.warn(f"the key {shown(key)} is ignored: every item is taken once or not at all")
    weights, capacity = fields["weights"], fields.get("capacity")
    if capacity is None:  # `read` puts the caller's in its place
        several = isinstance(weights, list) and weights and isinstance(weights[0], list)
        capacity = ["inf"] * (len(weights) if several else 1)
    given = capacity if isinstance(capacity, list) else [capacity]
    capacities = [math.inf if number == "inf" else number for number in given]
    if not isinstance(fields.get("name", ""), str | None):
        raise ReadError("name must be text")
    return Instance(fields["values"], weights, capacities, **{key: fields.get(key) for key in _LABELS})


def _holds_boolean(entry: Any) -> bool:
    rows = entry if isinstance(entry, list) else [entry]
    return any(bool in map(type, row) if isinstance(row, list) else isinstance(row, bool) for row in rows)
