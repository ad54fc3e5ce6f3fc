"""What `explain` returns."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ._call.checking import result_for
from ._input.items import as_references
from ._input.numbers import is_sequence
from ._input.terms import value_type
from ._model.placement import totals
from ._support.checks import brief, file_path
from ._support.errors import InputTypeError
from ._support.extras import require
from ._support.types import Array, OrNone, OwnNumber, Selection, StopReason
from .instance import Instance
from .io.report import beside, own_columns
from .io.writing import check_selection_path, selection_table, write_atomically, write_table
from .result import Result, listed_changes, plain

_SHOWN = 30  # rows of each table in a notebook
_LISTED = 12  # items in one cell


class LimitStanding(NamedTuple):
    """How one capacity, or one limit of a rule, stands.

    Attributes
    ----------
    used
        The selection's total.
    gain_if_dropped, gain_if_eased
        How much better the best selection is without this limit, or with it a tenth wider.
    side
        ``"at most"``, ``"at least"`` or ``"exactly"``.
    excess
        By how much a soft limit is passed.
    proven
        If not, the true gains may be larger.
    """

    name: str
    used: OwnNumber
    limit: OwnNumber
    gain_if_dropped: OwnNumber
    gain_if_eased: OwnNumber
    side: str
    excess: OwnNumber
    proven: bool


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Why a selection is as it is.

    Attributes
    ----------
    result
        The selection that is explained.
    loss
        For each item, how much worse the best selection is with the opposite decision on it: no copy of one that is
        chosen, and at least one of any other. It is infinite if there is no such selection, and negative if `result`
        is not the best.
    proven
        For each item. If not, the true loss may be smaller.
    limits
        A `LimitStanding` for each capacity, and then for each limit of a rule.
    stop_reason
        ``"optimal"`` if all is proven, and otherwise as in a `Result`.
    """

    instance: Instance
    result: Result
    loss: Array
    proven: Selection
    limits: tuple[LimitStanding, ...]
    stop_reason: StopReason
    runtime: float
    _alternatives: tuple[Sequence[Any], Array]  # and which of them each item has

    def alternative(self, item: int | str) -> Result | OrNone:
        """The best selection found with the opposite decision on this item, by index or name. None if there is none."""
        if is_sequence(item):
            raise InputTypeError(f"alternative takes one item, by its index or its name, not {brief(item)}").at("item")
        (index,) = self.instance.items.indices(as_references(item, "alternative"), "alternative").tolist()
        selection = self._selection(index)
        if selection is None:
            return None
        bound = None if self.proven[index] else self.result.bound
        return result_for(self.instance, selection, bound, self.stop_reason, self.runtime)

    def _selection(self, item: int) -> Array | None:
        sources, source_of = self._alternatives
        return None if source_of[item] < 0 else sources[source_of[item]].selection(item)

    def _swaps(self, item: int, counts: Array, most: int) -> list[str]:
        """The other items that would come in, and those that would go out."""
        selection = self._selection(item)
        if selection is None:
            return ["", ""]
        change = totals(selection, self.instance.n) - counts
        change[item] = 0
        return listed_changes(self.instance.names, change, most)

    def item_table(self, items: Sequence[int] | None = None, most_swaps: int = _LISTED) -> list[list[Any]]:
        """A header, and a row for each item, or for these."""
        instance, counts = self.instance, self.result.counts
        has_copies = instance.quantity is not None
        is_whole = value_type(instance) is int
        rows: list[list[Any]] = [["item", "chosen", *["copies"] * has_copies, "loss", "proven", "brings in", "drops"]]
        for item in range(instance.n) if items is None else items:
            loss = self.loss.item(item)
            loss = int(loss) if is_whole and loss != math.inf else loss
            name = int(item) if instance.names is None else instance.names[item]
            decision = [bool(counts[item]), *[int(counts[item])] * has_copies]
            rows.append([name, *decision, loss, bool(self.proven[item]), *self._swaps(item, counts, most_swaps)])
        return rows

    def limit_table(self) -> list[list[Any]]:
        """Likewise for the limits."""
        return [list(LimitStanding._fields), *map(list, self.limits)]

    def closest_calls(self, count: int) -> list[int]:
        """The items of the least loss."""
        items: list[int] = np.argsort(self.loss, kind="stable")[:count].tolist()
        return items

    def to_frames(self) -> dict[str, Any]:
        """Two pandas frames, under ``"items"`` and ``"limits"``. The first has the index that the items came with."""
        pandas = require("pandas", "pandas", "to_frames")
        (item_header, *items), (limit_header, *limits) = self.item_table(), self.limit_table()
        return {
            "items": pandas.DataFrame(items, self.instance.item_labels, item_header),
            "limits": pandas.DataFrame(limits, columns=limit_header),
        }

    def to_dict(self) -> dict[str, Any]:
        """The result and both tables, in types that `json.dumps` accepts. An infinite number is None."""

        def records(table: list[list[Any]]) -> list[dict[str, Any]]:
            cells = [[None if cell == math.inf else cell for cell in plain(row)] for row in table[1:]]
            return [dict(zip(table[0], row, strict=True)) for row in cells]

        tables = {"items": records(self.item_table()), "limits": records(self.limit_table())}
        return {"format_version": 1, "result": self.result.to_dict(), "stop_reason": self.stop_reason} | tables

    def write(self, path: str | os.PathLike[str]) -> None:
        """A report: a workbook with a sheet of the items and one of the limits; or the first as CSV or TSV; or JSON."""
        target = Path(file_path(path))
        check_selection_path(target)
        if target.suffix.lower() == ".json":
            write_atomically(target, (json.dumps(self.to_dict()) + "\n").encode())
            return
        own, items = own_columns(self.instance, selection_table(self.instance, np.arange(self.instance.n)))
        header, *limits = self.limit_table()
        result = self.result
        sheets = {
            "limits": [[heading.replace("_", " ") for heading in header], *plain(limits)],
            "result": plain(
                [
                    ["value", "bound", "proven", "chosen"],
                    [result.value, result.bound, result.optimal, len(result.items)],
                ]
            ),
        }
        write_table(beside(own, items, [row[1:] for row in self.item_table()]), target, sheets, "items")

    def __repr__(self) -> str:
        proven = f"{np.count_nonzero(self.proven):,} of {len(self.proven):,} losses proven"
        parts = f"value={self.result.value}", proven, f"{len(self.limits):,} limits", f"runtime={self.runtime:.2g} s"
        return f"Explanation({', '.join(parts)})"

    def _repr_html_(self) -> str:
        """The result, the closest calls and the limits, for notebooks."""
        items = _html(self.item_table(self.closest_calls(_SHOWN)), self.instance.n, "items, from the least loss")
        return self.result._repr_html_() + items + _html(self.limit_table()[: 1 + _SHOWN], len(self.limits), "limits")


def _html(table: list[list[Any]], count: int, what: str) -> str:
    def row(cells: list[Any], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    shown = "" if count == len(table) - 1 else f"{len(table) - 1} of "
    rows = row([heading.replace("_", " ") for heading in table[0]], "th") + "".join(row(one, "td") for one in table[1:])
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{shown}{count:,} {what}</caption>{rows}</table>'
