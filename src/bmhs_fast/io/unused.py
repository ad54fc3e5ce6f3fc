"""Mentioning what the caller gave and the reader did not use: columns of numbers, keys of JSON, and options."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field

from .errors import listed, option, shown
from .header import HEADER_ROWS, Row
from .headings import (
    is_demand,
    key,
    role,
    spaced,
    suggests_condition,
    suggests_cost,
    suggests_material,
    suggests_quantity,
)
from .measures import are_amounts
from .options import Options

_ID = re.compile(r"(.* )?(id|uuid|guid|sku|ean|upc|isbn|gtin|code|key|ref|reference)\.?|\$schema|.*(编号|編號)")
# These may head a count too, so their numbers must bear them out: by being distinct, or by running 1, 2, 3.
_NUMBERING = re.compile(
    r"\w+ ?(no|nr|num|number|nummer|#)\.?|name|item|label|product|project|article|artikel|part|job|task|order"
    r"|index|idx|unnamed: \d+"
)
_RUNNING = re.compile(r"(no|nr|num|number|n|i|j|k|#|pos|position|row|line|rank|序号|)\.?")
_COUNT = re.compile(r"[0-9]+(\.0)?( ?(x|×|off|nos?\.?|pcs?\.?|pieces?|stk\.?|ea))?")
_SURELY_RUNNING = 8  # rows, from which 1, 2, 3 and so on are ids under any heading


def is_id(heading: object, cells: Sequence[object] = ()) -> bool:
    """Whether it is obvious that a column or a key only tells items or problems apart."""
    words = spaced(heading)
    texts = [str(cell).removesuffix(".0") for cell in cells]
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


@dataclass
class UnusedColumns:
    """Each is mentioned once at most."""

    header: Row
    headings: list[str]
    cells: list[list[object]]  # of each column, in the first rows, without the empty ones
    rows: int  # how many those are
    options: Options
    mentioned: set[int] = field(default_factory=set)

    def mention(self, at: int, advice: str) -> None:
        self.mentioned.add(at)
        mention(self.options, "column", [self.headings[at]], advice, self.header.line)

    def mention_by_heading(self, columns: list[int]) -> None:
        """Those whose headings suggest that they would change the problem, even if the caller has named others."""
        for at in columns:
            heading, options = self.headings[at], self.options
            if suggests_quantity(heading) and self._has_telling_numbers(at):
                if options.quantity is None:
                    self.mention(at, f"; if it holds the copies of each item, use {option('quantity_column')}")
            elif suggests_condition(heading) and not options.weights_only:
                rules = ", ".join(map(option, ["requires_column", "conflicts_column", "include", "at_least"]))
                self.mention(at, f"; state such rules with {rules} and their like")
            elif suggests_condition(heading) and not self._has_telling_numbers(at):  # "Required" may head the copies
                self.mention(at, ", since every item is packed; --conflict and --at-most state rules for the bins")
            elif suggests_material(heading) and self._mixes_labels(at):
                self.mentioned.add(at)
                options.warn(
                    f"items that differ in the column {shown(heading)} may share a bin; to keep them apart, use "
                    f"--separate-by {shlex.quote(heading)} (separate_by= in pack)",
                    self.header.line,
                )

    def _mixes_labels(self, at: int) -> bool:
        """In items that are to be packed."""
        options = self.options
        may_differ = len(set(map(key, self.cells[at]))) > 1 or self.rows >= HEADER_ROWS // 2
        return options.weights_only and not (options.stock_for or options.is_for_balance) and may_differ

    def mention_numbers(self, columns: list[int], has_copies: bool) -> None:
        """Whatever their headings are, unless the caller has chosen among the columns."""
        options = self.options
        columns = [at for at in columns if at not in self.mentioned and self._has_telling_numbers(at)]
        columns = [at for at in columns if not self._is_id(at)]
        if options.weights_only or options.value_column is not None:  # no value is needed, or one has been chosen
            columns = [at for at in columns if role(self.headings[at]) != "value"]
        if options.quantity is not None:
            columns = [at for at in columns if not is_demand(self.headings[at])]
        if options.names_its_limits:  # of items to pack, that leaves open which column has the copies
            columns = [at for at in columns if options.weights_only and not has_copies and self._could_be_copies(at)]
        uses = []
        if not has_copies:
            uses.append(f"{option('quantity_column')} for the copies of each item")
        if not options.weights_only:
            uses.append(f"{option('value_column')} for the value")
        if not options.names_its_limits:
            uses.append(f"{option('capacity', 'COLUMN=C')} for each weight")
        advice = f"; use {', or '.join(uses)}"
        mention(options, "column", [self.headings[at] for at in columns], advice, self.header.line)

    def _has_telling_numbers(self, at: int) -> bool:
        """A 1 in every row of the whole table would change nothing, as a value or as copies."""
        is_all_ones = self.rows < HEADER_ROWS // 2 and set(map(key, self.cells[at])) <= {"1"}
        return not is_all_ones and (are_amounts(self.cells[at]) or self._has_counts(at))

    def _has_counts(self, at: int) -> bool:
        """Such as 4, 4x or 4 off."""
        return bool(self.cells[at]) and all(_COUNT.fullmatch(key(cell)) for cell in self.cells[at])

    def _is_id(self, at: int) -> bool:
        """pandas writes its index first, without a heading."""
        heading = self.header.cells[at]
        return is_id("index" if at == 0 and heading == "" else heading, self.cells[at])

    def _could_be_copies(self, at: int) -> bool:
        heading = self.headings[at]
        return self._has_counts(at) and role(heading) not in ("value", "weight") and not suggests_cost(heading)


def mention_options(options: Options, names: Sequence[str], reason: str) -> None:
    for name in names:
        if options.is_given(name):
            options.warn(f"{option(name)} is ignored, since {reason}")
