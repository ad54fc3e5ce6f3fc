"""A packing, or a balance, as tables in a file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .._model.placement import knapsack_loads
from ..instance import Instance
from ..result import Result, plain
from .bin_plan import BinPlan
from .writing import selection_table, write_selection, write_table

Table = list[list[Any]]


def write_packing(instance: Instance, result: Result, path: Path) -> None:
    """A row for each item in each bin. Of bins that repeat, the first is listed, with their number.

    A workbook has a second sheet with what to buy.
    """
    if path.suffix.lower() == ".json":
        write_selection(instance, result, path)
        return
    plan = BinPlan(instance, result)
    is_grouped = instance.quantity is not None and not plan.is_balanced
    if is_grouped:
        plan = plan.grouped()
    bins, items, copies = plan.placed
    before = {"bin": (np.cumsum(plan.repeats) - plan.repeats + 1)[bins]}
    if is_grouped:
        before["equal bins"] = plan.repeats[bins]
    if instance.quantity is not None:
        before["count"] = copies
    header, *rows = selection_table(instance, items)
    of_bins = _balance_columns(plan) if plan.is_balanced else _stock_columns(plan)
    after = [[column[at] for at in bins.tolist()] for column in of_bins.values()]
    headings = [f"{heading} of the bin" if heading in header else heading for heading in of_bins]
    table = [[header[0], *before, *header[2:], *headings]]
    firsts = zip(*(column.tolist() for column in before.values()), strict=True)
    table += ([row[0], *first, *row[2:], *last] for row, first, *last in zip(rows, firsts, *after, strict=True))
    write_table(table, path, {} if plan.is_balanced else {"to buy": _purchases(plan)})


def _balance_columns(plan: BinPlan) -> dict[str, list[Any]]:
    loads = [load for (load,) in knapsack_loads(plan.instance.rows, plan.placed, plan.count)]
    if plan.result.kinds is None and plan.stock.speeds == (1,):
        return {"load": plain(loads)}
    kinds = plan.kinds.tolist()
    speeds = [plain((plan.stock.speeds or ())[kind]) for kind in kinds]
    return {"load": plain(loads), "speed": speeds, "time": list(map(plan.time, kinds, loads))}


def _stock_columns(plan: BinPlan) -> dict[str, list[Any]]:
    """With an entry for each bin. The totals are in every row, so that the file stays one table."""
    columns: dict[str, list[Any]] = {}
    if plan.result.stock is None:
        return {"leftover": plan.leftovers()}
    kinds = plan.kinds.tolist()
    families = plan.families().tolist()
    if plan.stock.families is not None:
        columns[plan.stock.heading] = list(map(plan.family_name, families))
    names = {kind: plan.stock_name(kind) for kind in set(kinds)}
    columns["stock"] = [names[kind] for kind in kinds]
    columns["capacity"] = [plain(plan.capacity(kind)[0]) for kind in kinds]
    columns["leftover"] = plan.leftovers()
    columns["cost"] = [plain(plan.stock.types[kind][1]) for kind in kinds]
    numbers = {(one.kind, one.family): one.number for one in plan.purchases()}
    columns["to buy"] = [numbers[pair] for pair in zip(kinds, families, strict=True)]
    columns["total cost"] = [plain(plan.result.value)] * plan.count
    columns["total waste"] = [(plan.waste() or [""])[0]] * plan.count
    return columns


def _purchases(plan: BinPlan) -> Table:
    has_families = plan.stock.families is not None
    table: Table = [["stock", *[plan.stock.heading] * has_families, "capacity", "bins", "cost", "waste"]]
    for one in plan.purchases():
        family = [plan.family_name(one.family)] * has_families
        table.append([plan.stock_name(one.kind), *family, plain(plan.capacity(one.kind)[0]), one.number, one.cost])
    total = plan.result.bin_count, plain(plan.result.value), (plan.waste() or [""])[0]
    return [*table, ["total", *[""] * (1 + has_families), *total]]
