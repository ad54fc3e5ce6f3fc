"""pandas and polars objects, known by what they can do, so that neither library is imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._support.checks import warn
from .labels import check_order, same_labels
from .sequences import as_array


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


def rows_of_frame(frame: Any, values: Any, limits: Any, names: Any) -> tuple[Any, Any, Any]:
    """A frame of weights as one sequence for each constraint, and the labels of the items and of the constraints."""
    items = row_labels(values)
    if items is None and isinstance(names, list | tuple):
        items = names
    index = row_labels(frame)
    headings = list(frame.columns)
    if not _rows_are_items(frame, len(values), items, limits):
        return frame, headings, index
    return [_with_gaps_named(column) for column in columns_of_frame(frame)], index, headings


def _with_gaps_named(column: Any) -> Any:
    """An array in which pandas' NA is NaN, which is refused by that name."""
    if hasattr(column, "isna") and column.isna().any():
        return column.to_numpy(float if column.dtype.kind in "biuf" else object, na_value=np.nan)
    return as_array(column)


def _rows_are_items(frame: Any, n: int, items: Any, limits: Any) -> bool:
    rows, columns = frame.shape
    if rows != n or columns != n:
        return bool(rows == n and columns != n)
    index = row_labels(frame)
    headings = list(frame.columns)
    for by_rows, by_columns in (
        (same_labels(index, items), same_labels(headings, items)),
        (same_labels(headings, limits), same_labels(index, limits)),
    ):
        if by_rows != by_columns:
            return by_rows
    if not np.array_equal(as_array(frame), as_array(frame).T):
        warn(
            f"weights is a frame of {n} by {n} whose labels do not show which way the items run, so its rows are taken "
            "as the constraints; to be sure, pass a list with a Series or an array for each constraint"
        )
    return False


def limit_labels(capacity: Any, knapsacks: Any) -> dict[str, Any]:
    """The labels that these arguments give the constraints."""
    if is_frame(knapsacks):
        return {"knapsacks": list(knapsacks.columns)}
    listed = knapsacks if isinstance(knapsacks, list | tuple) else ()
    labelled = {f"knapsacks[{index}]": one.index for index, one in enumerate(listed) if row_labels(one) is not None}
    return labelled | {"capacity": row_labels(capacity)}


def check_constraint_labels(of_weights: Any, names: Any, capacity: Any, knapsacks: Any) -> None:
    check_order({"weights": of_weights, "constraint_names": names} | limit_labels(capacity, knapsacks))
