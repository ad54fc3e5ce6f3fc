"""What a run returns, and what it reports on the way."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain, repeat
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from ._input.data import InstanceData
from ._input.labels import have_moved
from ._model.placement import contents
from ._model.placement import placement as as_placement
from ._support.checks import brief, spelled_out, warn
from ._support.errors import InputTypeError, InputValueError
from ._support.types import Array, Integers, Number, OrNone, OwnNumber, Selection, StopReason

FORMAT_VERSION = 6  # each result is written in the earliest version that can hold it
MOST_LISTED = 10**9  # copies in `Result.knapsacks`, at eight bytes each
_MOST_REPEATS = 10**7  # of indices in `to_dict`, where each takes some forty bytes
DISPLAY_NAMES = "_names"  # where a solver puts the instance's names for its items and constraints
ITEM_LABELS = "_item_labels"
EXCESS = "_excess"
LEDGER = "_ledger"  # and what `Result.statistics` is made from
_SHOWN = 20  # items in a notebook


class NoSelection(RuntimeError):
    """A run stopped before it had a selection that keeps the rules.

    Attributes
    ----------
    stop_reason
        As in a `Result`; ``"infeasible"`` for `Infeasible`.
    """

    def __init__(self, message: str, stop_reason: StopReason | Literal["infeasible"] = "infeasible") -> None:
        super().__init__(message)
        self.stop_reason = stop_reason


class Infeasible(NoSelection):
    """It is proven that no selection keeps the rules.

    Attributes
    ----------
    rules
        Those that are at odds, with each other or with the capacity: as few as were cheap to single out.
    easings
        For the limits of which easing one would do: its name and its new limit, from the smallest change.
    """

    def __init__(self, message: str, rules: tuple[Any, ...] = (), easings: dict[str, Number] | None = None) -> None:
        super().__init__(message)
        self.rules = rules
        self.easings: dict[str, OwnNumber] = easings or {}


class _OneOfEach:
    """The default of `Result.counts`. Reading it from `x` keeps it out of plain results, as release 1.0 has them."""

    def __get__(self, result: Result | None, _: type) -> Any:
        return None if result is None else result.x.astype(np.int64)


class _ListedCopies:
    """The default of `Result.knapsacks`, which is only made when it is asked for: there may be billions of copies."""

    def __get__(self, result: Result | None, _: type) -> Any:
        if result is None or "placement" not in vars(result) or result.placement is None:
            return None
        if (copies := sum(result.placement[0][2].tolist())) > MOST_LISTED:
            raise ValueError(f"{copies:,} copies are more than the {MOST_LISTED:,} that knapsacks lists; use contents")
        listed = vars(result)["knapsacks"] = _for_each_bin(
            result, [np.repeat(*one) for one in contents(*result.placement)]
        )
        return listed


class _Repeated(Sequence[Any]):
    """In place of a tuple that would be too long."""

    def __init__(self, entries: list[Any], repeats: Integers) -> None:
        self.entries, self.ends = entries, np.cumsum(repeats)

    def __len__(self) -> int:
        return int(self.ends[-1])

    def __getitem__(self, at: Any) -> Any:
        if isinstance(place := range(len(self))[at], range):
            return tuple(self[one] for one in place)
        return self.entries[np.searchsorted(self.ends, place, "right")]


def _for_each_bin(result: Result, entries: list[Any]) -> Any:
    """From one for each knapsack of the placement. Equal bins share theirs."""
    if result.repeats is None:
        return tuple(entries)
    if result.repeats.sum() > _MOST_REPEATS:
        return _Repeated(entries, result.repeats)
    return tuple(chain.from_iterable(map(repeat, entries, result.repeats.tolist())))


class Stock(NamedTuple):
    """What a plan or a picture needs to know of the bins that `pack` or `balance` was given."""

    types: tuple[tuple[tuple[Number, ...], Number, int, str | None], ...]  # capacity, cost, supply and name
    kerf: Number = 0
    families: Integers | None = None  # for each item, the number of its label in `separate_by`, or -1
    labels: tuple[str, ...] = ()
    heading: str = "family"  # of those
    speeds: tuple[Number, ...] | None = None  # of each type, after `balance`


class Improvement(NamedTuple):
    """A new best value, and the iteration that found it (0 for the start)."""

    iteration: int
    value: OwnNumber


class EngineStatistics(NamedTuple):
    """What one engine cost and delivered during a call.

    Attributes
    ----------
    name
        As in the table of engines in docs/algorithms.md.
    work
        Its counted effort, in units of about 20 ns. A published method or a function counts one for each evaluation.
    seconds
        The time that it took, added up over the workers.
    improvements
        How often it found a better selection.
    bounds
        How often it tightened the bound.
    """

    name: str
    work: int
    seconds: float
    improvements: int
    bounds: int


@dataclass(frozen=True)
class Progress:
    """The state of a running search, as passed to a callback."""

    value: OwnNumber
    bound: OwnNumber
    gap: float
    iterations: int
    runtime: float


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best selection that a run found, and how good it is.

    Attributes
    ----------
    value
        The selection's value, added up from the caller's data and in the caller's type of number. After `pack` it is
        the cost, which for a plain capacity is the number of bins. After `balance` it is the highest load over speed.
    weight
        Its weight: one number, or an array if the weights were given as rows.
    x
        For each item, whether it is selected.
    items
        The indices of the selected items.
    counts
        For each item, how many copies are selected.
    chosen
        The copies of each selected item, by its name. An item without a name of its own goes by its index.
    contents
        With several knapsacks, a dict for each, from the index of an item to its copies there. Otherwise None.
    knapsacks
        The same as an array of indices for each knapsack, in which an index is repeated for copies.
    patterns
        The same with equal knapsacks grouped: pairs of how many there are, and their dict. It stays small where
        `pack` fills millions of bins alike.
    bin_count
        How many `knapsacks` there are.
    bin_types, pattern_types
        For each of `knapsacks`, and of `patterns`, the position of its `Bin` in the list that `pack` was given. After
        `balance`, that of its speed among the distinct ones. Otherwise all are 0.
    bin_of
        For each item, the index of its knapsack, or -1 if it is in none. None if some item has several copies.
    excess
        For each soft limit that the selection passes, its name and by how much.
    bound
        A value that no feasible selection beats: an upper bound, or a lower one when minimising. With a function,
        it is infinite unless every selection was tried.
    gap
        ``|bound - value| / max(|bound|, |value|)``: the most that could be missing, as a fraction.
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
        ``"interrupted"`` (Ctrl-C), ``"work_limit"`` or ``"memory_limit"``; ``"error"`` in an exception's `best_result`.
    history
        Each improvement of the best value.
    statistics
        An `EngineStatistics` for each engine that ran. They are no part of equality or of `to_dict`.
    """

    value: OwnNumber
    weight: Any  # a number or an array
    x: Selection
    items: Array
    bound: OwnNumber
    gap: float
    optimal: bool
    method: str
    seed: int
    iterations: int
    runtime: float
    stop_reason: StopReason
    history: tuple[Improvement, ...]
    counts: Array = _OneOfEach()  # type: ignore[assignment]
    knapsacks: tuple[Array, ...] | OrNone = _ListedCopies()

    _names: ClassVar[tuple[tuple[str, ...] | None, tuple[str, ...] | None]] = (None, None)
    _item_labels: ClassVar[Any] = None  # the pandas index that the items came with
    repeats: ClassVar[Integers | None] = None  # set by `pack`, if a knapsack of `placement` stands for several bins
    kinds: ClassVar[Integers | None] = None  # the type of each knapsack of `placement`, if there are types
    stock: ClassVar[Stock | None] = None

    def __post_init__(self) -> None:
        if self.counts is None:
            del vars(self)["counts"]

    def __getstate__(self) -> dict[str, Any]:
        """Without the index, so that a pickle opens where there is no pandas."""
        state = {name: one for name, one in vars(self).items() if name not in (ITEM_LABELS, LEDGER)}
        return state | {"statistics": self.statistics}

    @property
    def excess(self) -> dict[str, OwnNumber]:
        return dict(vars(self).get(EXCESS, ()))

    @property
    def chosen(self) -> dict[Any, int]:
        keys: list[Any] = self.items.tolist()
        if (names := self._names[0]) is not None:
            uses = Counter(names)
            keys = [names[item] if uses[names[item]] == 1 else item for item in keys]
        return dict(zip(keys, self.counts[self.items].tolist(), strict=True))

    @cached_property
    def statistics(self) -> tuple[EngineStatistics, ...]:
        ledger = vars(self).get(LEDGER)
        return () if ledger is None else ledger.records()

    @cached_property
    def placement(self) -> tuple[Integers, int] | None:
        """Rows of knapsacks, items and copies, and the number of knapsacks.

        A solver sets it; this derives it for a result that was made, or pickled, with the lists.
        """
        if (lists := vars(self).get("knapsacks")) is None:
            return None
        numbers = np.repeat(np.arange(len(lists)), [len(items) for items in lists])
        return as_placement(numbers, np.concatenate(lists), 1), len(lists)

    @property
    def contents(self) -> tuple[dict[int, int], ...] | OrNone:
        return self.placement and _for_each_bin(self, [dict(one.T.tolist()) for one in contents(*self.placement)])

    def _grouped(self) -> list[tuple[tuple[int, tuple[tuple[int, int], ...]], int]]:
        """Each type and contents, with how many knapsacks have them."""
        assert self.placement is not None
        counts: Counter[tuple[int, tuple[tuple[int, int], ...]]] = Counter()
        for at, (kind, inside) in enumerate(zip(self._listed_kinds(), contents(*self.placement), strict=True)):
            counts[kind, tuple(map(tuple, inside.T.tolist()))] += 1 if self.repeats is None else int(self.repeats[at])
        return counts.most_common()

    def _listed_kinds(self) -> list[int]:
        assert self.placement is not None
        return [0] * self.placement[1] if self.kinds is None else self.kinds.tolist()

    @property
    def patterns(self) -> tuple[tuple[int, dict[int, int]], ...] | OrNone:
        return self.placement and tuple((count, dict(inside)) for (_, inside), count in self._grouped())

    @property
    def pattern_types(self) -> tuple[int, ...] | OrNone:
        return self.placement and tuple(kind for (kind, _), _ in self._grouped())

    @property
    def bin_count(self) -> int | OrNone:
        return self.placement and (self.placement[1] if self.repeats is None else int(self.repeats.sum()))

    @property
    def bin_types(self) -> tuple[int, ...] | OrNone:
        return self.placement and _for_each_bin(self, self._listed_kinds())

    @property
    def bin_of(self) -> Integers | OrNone:
        if self.placement is None or self.counts.max(initial=0) > 1:
            return None
        bins = np.full(len(self.x), -1, np.int64)
        bins[self.placement[0][1]] = self.placement[0][0]
        return bins

    def to_dict(self) -> dict[str, Any]:
        """All fields and a `format_version`, in types that `json.dumps` accepts.

        For the plain 0-1 problem that is version 1, without `counts` and `knapsacks`, and else version 2. Where
        `knapsacks` would repeat indices over ten million times, version 3 has `contents` in its place, with pairs of
        an item and its copies; or if bins repeat too, version 4 has `patterns`, each a count and such pairs. If bins
        have types, version 5 has one of those three, and `bin_types` or `pattern_types` beside it. If a soft limit is
        passed, version 6 has `excess` besides. JSON has no infinity, so an infinite bound or value of a function
        is None.
        """
        entries = self._without_types()
        if self.excess:
            return entries | {"format_version": 6, "excess": {name: plain(one) for name, one in self.excess.items()}}
        if self.kinds is None:
            return entries
        name = "pattern_types" if "patterns" in entries else "bin_types"
        return entries | {"format_version": 5, name: list(getattr(self, name))}

    def _without_types(self) -> dict[str, Any]:
        entries: dict[str, Any] = {"format_version": 1}
        entries |= {field.name: plain(getattr(self, field.name)) for field in fields(self)[:-2]}
        if "counts" not in vars(self):
            return entries
        entries |= {key: finite(entries[key]) for key in ("value", "bound")}
        entries["history"] = [[iteration, finite(value)] for iteration, value in entries["history"]]
        entries["counts"] = plain(self.counts)
        if self.repeats is not None and sum(entries["counts"]) > _MOST_REPEATS:
            patterns = [[count, list(map(list, inside.items()))] for count, inside in self.patterns or ()]
            return entries | {"format_version": 4, "patterns": patterns}
        if self.placement and sum((self.placement[0][2] - 1).tolist()) > _MOST_REPEATS:
            return entries | {"format_version": 3, "contents": [one.T.tolist() for one in contents(*self.placement)]}
        return entries | {"format_version": 2, "knapsacks": plain(self.knapsacks)}

    def __eq__(self, other: object) -> bool:
        """Results are equal when everything but the runtime is."""
        if not isinstance(other, Result):
            return NotImplemented
        return self.to_dict() | {"runtime": 0} == other.to_dict() | {"runtime": 0}

    def __repr__(self) -> str:
        quality = "optimal=True" if self.optimal else f"bound={self.bound}, gap={100 * self.gap:.3g}%"
        excess = f"excess={brief(self.excess)}, " if self.excess else ""
        return (
            f"Result(value={spelled_out(self.value)}, weight={plain(self.weight)}, {excess}"
            f"{len(self.items)} of {len(self.x)} items, {quality}, method={self.method!r}, "
            f"stop_reason={self.stop_reason!r}, runtime={self.runtime:.2g} s)"
        )

    def _repr_html_(self) -> str:
        """A small table, for notebooks."""
        from html import escape

        names, constraints = self._names
        loads = plain(self.weight) if isinstance(self.weight, np.ndarray) else [self.weight]

        listing = partial(listed_items, names, most=_SHOWN)
        inside = [listing(*one) for one in contents(*self.placement)[:_SHOWN]] if self.placement else []
        places = [f"knapsack {number + 1}" for number in range(_SHOWN)]
        places = places if self.repeats is None else [f"{count:,} ×" for count in self.repeats[:_SHOWN]]
        headings = constraints or ["weight" if len(loads) == 1 else f"weight {k + 1}" for k in range(len(loads))]
        rows = [
            ("value", f"{self.value} (optimal)" if self.optimal else self.value),
            *([] if self.optimal else [("bound", f"{self.bound} (gap {100 * self.gap:.3g}%)")]),
            *list(zip(headings, loads, strict=True))[:_SHOWN],
            *((f"excess of {name}", excess) for name, excess in list(self.excess.items())[:_SHOWN]),
            (f"{len(self.items):,} of {len(self.x):,} items", listing(self.items, self.counts[self.items])),
            *zip(places, inside, strict=False),
            ("method", f"{self.method}, {self.runtime:.2g} s, stopped: {self.stop_reason.replace('_', ' ')}"),
        ]
        cells = (
            f'<tr><th>{escape(label)}</th><td style="text-align: left">{escape(str(text))}</td></tr>'
            for label, text in rows
        )
        # The classes stop a notebook's MathJax from reading a name with dollar signs as a formula.
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(cells)}</table>'


def items_of(result: Result) -> tuple[tuple[str, ...] | None, Any]:
    """The names and the index that its problem's items had. Either may be None."""
    return result._names[0], result._item_labels


def check_result(result: Any, name: str, instance: InstanceData) -> None:
    """That it is one for these items, and in their order, as far as their names or labels tell."""
    if not isinstance(result, Result):
        raise InputTypeError(f"{name} must be a Result, not {brief(result)}").at(name)
    if len(result.x) != instance.n:
        raise InputValueError(f"{name} is a Result for {len(result.x):,} items, but there are {instance.n:,}").at(name)
    if have_moved(*items_of(result), instance.names, instance.item_labels):
        warn(
            f"{name} is a Result for items whose names or labels were in another order, but it is paired with these "
            "by position"
        )


def listed_items(names: Sequence[str] | None, items: Array, counts: Array, most: int) -> str:
    labels = (str(item) if names is None else names[item] for item in items[:most])
    texts = [label if count == 1 else f"{label} × {count:,}" for label, count in zip(labels, counts, strict=False)]
    if len(items) > most:
        texts.append(f"and {len(items) - most:,} more")
    return ", ".join(texts) or "nothing"


def listed_changes(names: Sequence[str] | None, change: Array, most: int) -> list[str]:
    """The items that gain copies, and those that lose some. Either text may be empty."""
    changed = np.flatnonzero(change)
    sides = changed[change[changed] > 0], changed[change[changed] < 0]
    return [listed_items(names, one, abs(change[one]), most) if len(one) else "" for one in sides]


def plain(data: Any) -> Any:
    """Arrays and tuples as lists, and `Decimal` and `Fraction` as the nearest int or float."""
    if isinstance(data, np.ndarray) and data.dtype != object:
        return data.tolist()
    if isinstance(data, np.ndarray | tuple | list):
        return [plain(entry) for entry in data]
    if isinstance(data, Decimal | Fraction):
        return int(data) if abs(data) != float("inf") and data == int(data) else float(data)
    return data


def finite(number: Any) -> Any:
    return None if abs(number) == math.inf else number


def relative_gap(value: Number, bound: Number) -> float:
    if bound == value:
        return 0.0
    if math.inf in (abs(value), abs(bound)):
        return 1.0
    found = Fraction(value)
    possible = Fraction(bound)
    return float(abs(possible - found) / max(abs(possible), abs(found)))
