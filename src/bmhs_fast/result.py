"""What a run returns, and what it reports on the way."""

from __future__ import annotations

from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ._model.numbers import Array, Number, Selection

FORMAT_VERSION = 1
_SHOWN = 20  # items in a notebook


class Improvement(NamedTuple):
    """A new best value, and the iteration that found it (0 for the start)."""

    iteration: int
    value: Number


@dataclass(frozen=True)
class Progress:
    """The state of a running search, as passed to a callback."""

    value: Number
    bound: Number
    gap: float
    iterations: int
    runtime: float


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best selection that a run found, and how good it is.

    Attributes
    ----------
    value
        The selection's value, added up from the caller's data and in the caller's type of number.
    weight
        Its weight: one number, or an array if the weights were given as rows.
    x
        For each item, whether it is selected.
    items
        The indices of the selected items.
    bound
        A value that no feasible selection exceeds.
    gap
        ``(bound - value) / bound``: the most that could be missing, as a fraction.
    optimal
        Whether the selection is proven to be the best.
    method
        The method that ran. After ``"auto"``, the one that gave the proof or else the selection.
    seed
        The seed used, also when none was given.
    iterations
        Candidates evaluated after the first population; for ``"exact"``, steps and nodes.
    runtime
        Seconds.
    stop_reason
        ``"optimal"``, ``"iterations"``, ``"time_limit"``, ``"target"``, ``"callback"``,
        ``"interrupted"`` (Ctrl-C), ``"work_limit"`` or ``"memory_limit"``.
    history
        Each improvement of the best value.
    """

    value: Number
    weight: Number | Array
    x: Selection
    items: Array
    bound: Number
    gap: float
    optimal: bool
    method: str
    seed: int
    iterations: int
    runtime: float
    stop_reason: str
    history: tuple[Improvement, ...]

    # The instance's names for its items and constraints, for display only. A solver sets it on each result.
    _names: ClassVar[tuple[tuple[str, ...] | None, tuple[str, ...] | None]] = (None, None)

    def to_dict(self) -> dict[str, Any]:
        """All fields and a `format_version`, in types that `json.dumps` accepts."""
        return {"format_version": FORMAT_VERSION} | {f.name: plain(getattr(self, f.name)) for f in fields(self)}

    def __eq__(self, other: object) -> bool:
        """Results are equal when everything but the runtime is."""
        if not isinstance(other, Result):
            return NotImplemented
        return self.to_dict() | {"runtime": 0} == other.to_dict() | {"runtime": 0}

    def __repr__(self) -> str:
        quality = "optimal=True" if self.optimal else f"bound={self.bound}, gap={100 * self.gap:.3g}%"
        return (
            f"Result(value={self.value}, weight={plain(self.weight)}, {len(self.items)} of {len(self.x)} items, "
            f"{quality}, method={self.method!r}, stop_reason={self.stop_reason!r}, runtime={self.runtime:.2g} s)"
        )

    def _repr_html_(self) -> str:
        """A small table, for notebooks."""
        from html import escape

        names, constraints = self._names
        loads = plain(self.weight) if isinstance(self.weight, np.ndarray) else [self.weight]
        chosen = [str(item) if names is None else names[item] for item in self.items[:_SHOWN]]
        more = [f"and {len(self.items) - _SHOWN:,} more"] * (len(self.items) > _SHOWN)
        headings = constraints or ["weight" if len(loads) == 1 else f"weight {k + 1}" for k in range(len(loads))]
        rows = [
            ("value", f"{self.value} (optimal)" if self.optimal else self.value),
            *([] if self.optimal else [("bound", f"{self.bound} (gap {100 * self.gap:.3g}%)")]),
            *list(zip(headings, loads, strict=True))[:_SHOWN],
            (f"{len(self.items):,} of {len(self.x):,} items", ", ".join(chosen + more)),
            ("method", f"{self.method}, {self.runtime:.2g} s, stopped: {self.stop_reason.replace('_', ' ')}"),
        ]
        cells = (
            f'<tr><th>{escape(label)}</th><td style="text-align: left">{escape(str(text))}</td></tr>'
            for label, text in rows
        )
        # The classes stop a notebook's MathJax from reading a name with dollar signs as a formula.
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(cells)}</table>'


def plain(data: Any) -> Any:
    """Arrays and tuples as lists, and `Decimal` and `Fraction` as the nearest int or float."""
    if isinstance(data, np.ndarray) and data.dtype != object:
        return data.tolist()
    if isinstance(data, np.ndarray | tuple | list):
        return [plain(entry) for entry in data]
    if isinstance(data, Decimal | Fraction):
        return int(data) if abs(data) != float("inf") and data == int(data) else float(data)
    return data


def relative_gap(value: Number, bound: Number) -> float:
    if bound <= value:
        return 0.0
    return 1.0 if bound == float("inf") else float(1 - Fraction(value) / Fraction(bound))
