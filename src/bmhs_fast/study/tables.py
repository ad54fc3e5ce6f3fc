"""A table of results, and its forms: terminal, Markdown, CSV and LaTeX."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..io.writing import delimited_text

Cell = str | int | float | None
FORMATS = {"markdown": ".md", "csv": ".csv", "latex": ".tex"}
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
} | {character: "\\" + character for character in "&%$#_{}"}


@dataclass(frozen=True)
class Table:
    """Rows of cells. `columns` maps each heading to the format of its numbers, or to None for text."""

    title: str
    columns: dict[str, str | None]
    rows: list[list[Cell]]

    def records(self) -> list[dict[str, Cell]]:
        """The rows as dictionaries, as `pandas.DataFrame` takes them."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def _texts(self) -> list[list[str]]:
        def text(cell: Cell, form: str | None) -> str:
            if cell is None:
                return "-"
            return format(cell, form) if isinstance(cell, float) and form else " ".join(str(cell).split())

        return [list(self.columns), *(list(map(text, row, self.columns.values())) for row in self.rows)]

    def print(self) -> None:
        from .._support.terminal import print_table, printable

        headings, *rows = self._texts()
        print(printable(self.title))
        print_table(headings, rows, sum(form is None for form in self.columns.values()))

    def to_markdown(self) -> str:
        headings, *rows = ([re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", cell) for cell in row] for row in self._texts())
        rule = ["---" if form is None else "---:" for form in self.columns.values()]
        return "".join(f"| {' | '.join(row)} |\n" for row in [headings, rule, *rows])

    def to_csv(self) -> str:
        """With the numbers at full precision."""
        return delimited_text([list(self.columns), *self.rows])

    def to_latex(self) -> str:
        """A plain ``tabular``, which needs no package."""
        headings, *rows = (
            " & ".join("".join(_LATEX.get(c, c) for c in cell) for cell in row) + r" \\" for row in self._texts()
        )
        alignment = "".join("l" if form is None else "r" for form in self.columns.values())
        opening = rf"\begin{{tabular}}{{{alignment}}}"
        return "\n".join([opening, r"\hline", headings, r"\hline", *rows, r"\hline", r"\end{tabular}", ""])

    def render(self, format: str) -> str:
        """In ``"markdown"``, ``"csv"`` or ``"latex"``."""
        if format not in FORMATS:
            raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
        return {"markdown": self.to_markdown, "csv": self.to_csv, "latex": self.to_latex}[format]()
