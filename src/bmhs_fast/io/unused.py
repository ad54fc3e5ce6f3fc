"""Mentioning what the caller gave and the reader did not use: columns of numbers, keys of JSON, and options."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from .errors import listed, option, shown
from .headings import spaced
from .options import Options

_ID = re.compile(r"(.* )?(id|uuid|guid|sku|ean|upc|isbn|gtin|code|key|ref|reference)\.?|\$schema|.*(编号|編號)")
# These may head a count too, so their numbers must bear them out: by being distinct, or by running 1, 2, 3.
_NUMBERING = re.compile(
    r"\w+ ?(no|nr|num|number|nummer|#)\.?|name|item|label|product|project|article|artikel|part|job|task|order"
    r"|index|idx|unnamed: \d+"
)
_RUNNING = re.compile(r"(no|nr|num|number|n|i|j|k|#|pos|position|row|line|rank|序号|)\.?")
_SURELY_RUNNING = 8  # rows, from which 1, 2, 3 and so on are ids under any heading


def is_id(heading: object, cells: Sequence[object] = ()) -> bool:
    """Whether it is obvious that a column or a key only tells items or problems apart."""
    words, texts = spaced(heading), [str(cell).removesuffix(".0") for cell in cells if cell != ""]
    if _ID.fullmatch(words) or str(heading).endswith(("ID", "Id")):
        return True
    if not texts or len(set(texts)) < len(texts):
        return False
    is_running = any(texts == list(map(str, range(first, first + len(texts)))) for first in (0, 1))
    if is_running and (_RUNNING.fullmatch(words) or len(texts) >= _SURELY_RUNNING):
        return True
    return _NUMBERING.fullmatch(words) is not None


def mention(options: Options, kind: str, names: Sequence[str], advice: str, line: int | None = None) -> None:
    """`advice` says how to use them, and starts with its own punctuation."""
    if names:
        subject = f"the {kind} {shown(names[0])} is" if len(names) == 1 else f"the {kind}s {listed(names)} are"
        options.warn(f"{subject} ignored{advice}", line)


def nearest(name: str, known: Collection[str]) -> str:
    """A question or a list, to follow a message about an unknown key."""
    close = get_close_matches(name, known, 1)
    return f"is it {close[0]!r}?" if close else f"the keys are {', '.join(known)}"


def mention_keys(options: Options, fields: Mapping[str, Any], known: Collection[str], place: str = "") -> None:
    for name, entry in fields.items():
        if name not in known and entry is not None and not is_id(name):
            mention(options, "key", [name], f"{place}; {nearest(name, known)}")


def mention_options(options: Options, names: Sequence[str], reason: str) -> None:
    for name in names:
        if options.is_given(name):
            options.warn(f"{option(name)} is ignored, since {reason}")
