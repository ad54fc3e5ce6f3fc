"""pandas and polars objects, known by what they can do, so that neither library is imported."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from .._support.checks import warn
from .numbers import is_sequence


def is_frame(data: Any) -> bool:
    return hasattr(type(data), "iloc" if hasattr(type(data), "itertuples") else "get_columns") and hasattr(
        data, "columns"
    )


def columns_of_frame(frame: Any) -> list[Any]:
    if hasattr(type(frame), "get_columns"):
        return list(frame.get_columns())
    return [frame.iloc[:, at] for at in range(frame.shape[1])]


def row_labels(data: Any) -> Any:
    """The index of a pandas Series or frame, else None."""
    return data.index if hasattr(type(data), "iloc") else None


def constraints_of(frame: Any, values: Any, capacity: Any, names: Any) -> tuple[Any, list[str] | None]:
    """A frame of weights as one sequence for each constraint, and their names if they are its columns."""
    items, limits = row_labels(values), row_labels(capacity)
    if items is None and isinstance(names, list | tuple):
        items = names
    index, headings = row_labels(frame), list(frame.columns)
    by_columns = _rows_are_items(frame, len(values), items, limits)
    check_order({"values": items, "weights": index if by_columns else headings})
    check_order({"weights": headings if by_columns else index, "capacity": limits})
    if not by_columns:
        return frame, None
    named = all(isinstance(heading, str) for heading in headings)
    return [_with_gaps_named(column) for column in columns_of_frame(frame)], headings if named else None


def _with_gaps_named(column: Any) -> Any:
    """An array in which pandas' NA is NaN, which is refused by that name."""
    return (
        column.to_numpy(float, na_value=np.nan)
        if hasattr(column, "isna") and column.isna().any()
        else np.asarray(column)
    )


def _rows_are_items(frame: Any, n: int, items: Any, limits: Any) -> bool:
    rows, columns = frame.shape
    if rows != n or columns != n:
        return bool(rows == n and columns != n)
    index, headings = row_labels(frame), list(frame.columns)
    for by_rows, by_columns in (
        (same_labels(index, items), same_labels(headings, items)),
        (same_labels(headings, limits), same_labels(index, limits)),
    ):
        if by_rows != by_columns:
            return by_rows
    if not np.array_equal(np.asarray(frame), np.asarray(frame).T):
        warn(
            f"weights is a frame of {n} by {n} whose labels do not show which way the items run, so its rows are taken "
            "as the constraints; to be sure, pass a list with a Series or an array for each constraint"
        )
    return False


def same_labels(one: Any, other: Any) -> bool:
    """In any order."""
    return one is not None and other is not None and len(one) == len(other) and Counter(one) == Counter(other)


def check_order(labelled: dict[str, Any]) -> None:
    """Warn if two arguments have the same labels in different orders. They are paired by position all the same."""
    known = [(name, labels) for name, labels in labelled.items() if labels is not None and is_sequence(labels)]
    for name, labels in known[1:]:
        first_name, first = known[0]
        equal = first.equals(labels) if hasattr(first, "equals") and hasattr(labels, "equals") else False
        if not equal and list(first) != list(labels) and same_labels(first, labels):
            warn(
                f"{first_name} and {name} have the same labels in different orders, but are paired by position; "
                "to pair them by label, reindex one by the other"
            )
            return
