"""Files of problems as JSON: an object with ``values``, ``weights`` and ``capacity``, or a list of such."""

from __future__ import annotations

import json
from typing import Any

from .._json.reading import arguments_in, without_repeats
from ..instance import Instance
from .errors import ReadError
from .options import Options
from .unused import is_id, mention


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=without_repeats)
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

    def ignore(key: str, advice: str) -> None:
        mention(options, "key", [] if is_id(key) else [key], advice)

    needs = {"needs_values": not options.weights_only, "needs_capacity": not options.has_limit}
    return [Instance(**arguments_in(fields, ignore, has_booleans, **needs)) for fields in problems]
