"""A table of results, and its forms: terminal, Markdown, CSV and LaTeX."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .._support.checks import one_of
from ..io.writing import delimited_text
from .latex import RULES_WITHOUT_BOOKTABS, escaped

FORMATS = {"markdown": ".md", "csv": ".csv", "latex": ".tex"}


class MeanCell(NamedTuple):
    """A cell with the mean and the standard deviation of one method's runs on one instance."""

    mean: float | None
    std: float | None
    decimals: int
    is_best: bool
    mark: str  # "+", "=" or "−" against the baseline, or empty
    failed: int  # runs that found no selection

    def numbers(self) -> str:
        shown = [f"{number:.{self.decimals}f}" for number in (self.mean, self.std) if number is not None]
        return " ± ".join(shown) or "-"

    def remarks(self) -> str:
        return (f" ({self.failed} failed)" if self.failed else "") + (f" {self.mark}" if self.mark else "")


Cell = str | int | float | MeanCell | None
_PARTS = {"mean": "mean", "std": "std", "best": "is_best", "failed": "failed", "mark": "mark"}  # in CSV


@dataclass(frozen=True)
class Table:
    """Rows of cells. `columns` maps each heading to the format of its numbers, or to None for text."""

    title: str
    columns: dict[str, str | None]
    rows: list[list[Cell]]
    has_totals: bool = False  # as its last row

    def records(self) -> list[dict[str, Cell]]:
        """The rows as dictionaries, as `pandas.DataFrame` takes them."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def _texts(self, escape: Callable[[str], str], bold: Callable[[str], str]) -> list[list[str]]:
        def text(cell: Cell, form: str | None) -> str:
            if cell is None:
                return "-"
            if isinstance(cell, MeanCell):
                numbers = escape(cell.numbers())
                return (bold(numbers) if cell.is_best else numbers) + escape(cell.remarks())
            return escape(format(cell, form) if isinstance(cell, float) and form else " ".join(str(cell).split()))

        headings = [text(heading, None) for heading in self.columns]
        return [headings, *(list(map(text, row, self.columns.values())) for row in self.rows)]

    def print(self) -> None:
        """The best means have an asterisk, which outlasts a pipe or a log, unlike bold type."""
        from .._support.terminal import print_table, printable

        headings, *rows = self._texts(str, "*{}".format)
        print(printable(self.title))
        print_table(headings, rows, sum(form is None for form in self.columns.values()))

    def to_markdown(self) -> str:
        headings, *rows = self._texts(lambda text: re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", text), "**{}**".format)
        rule = ["---" if form is None else "---:" for form in self.columns.values()]
        return "".join(f"| {' | '.join(row)} |\n" for row in [headings, rule, *rows])

    def to_csv(self) -> str:
        """With the numbers at full precision. A column of means becomes one for each part of its cells."""
        lines: list[list[object]] = [[] for _ in range(1 + len(self.rows))]
        for at, heading in enumerate(self.columns):
            cells = [row[at] for row in self.rows]
            parts: list[list[object]] = [[entry] for entry in (heading, *cells)]
            if any(isinstance(cell, MeanCell) for cell in cells):
                parts = [[f"{heading} {part}" for part in _PARTS], *map(_parts_of, cells)]
            for line, added in zip(lines, parts, strict=True):
                line += added
        return delimited_text(lines)

    def to_latex(self) -> str:
        """A ``tabular`` with the rules of booktabs, or with plain ones in a document that lacks that package."""
        texts = self._texts(escaped, r"\textbf{{\boldmath {}}}".format)
        headings, *rows = (" & ".join(row) + r" \\" for row in texts)
        if self.has_totals:
            rows.insert(-1, r"\midrule")
        alignment = "".join("l" if form is None else "r" for form in self.columns.values())
        opening = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", headings, r"\midrule"]
        return "\n".join([RULES_WITHOUT_BOOKTABS + "%", *opening, *rows, r"\bottomrule", r"\end{tabular}", ""])

    def render(self, format: str) -> str:
        """In ``"markdown"``, ``"csv"`` or ``"latex"``."""
        one_of(format, "format", FORMATS)
        return {"markdown": self.to_markdown, "csv": self.to_csv, "latex": self.to_latex}[format]()


def _parts_of(cell: Cell) -> list[object]:
    """The marks become words, since a spreadsheet takes "+" and "=" for formulae. A total stands below them."""
    if not isinstance(cell, MeanCell):
        return [None] * (len(_PARTS) - 1) + [cell]
    in_words = cell._replace(mark={"+": "win", "=": "tie", "−": "loss", "": ""}[cell.mark])
    return [getattr(in_words, field) for field in _PARTS.values()]
