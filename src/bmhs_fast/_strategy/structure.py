"""What a presolved problem is made of, as plain data. The engines' declarations decide by this alone."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._model.model import NO_LOW, Model
from .._model.products import Products, products_in
from .._model.row_kinds import IS_CLIQUE, IS_REQUIREMENT, row_kinds
from .._multiple_knapsacks.assignment import Assignment, assignment_in
from .._one_constraint.groups import Grouping, grouping
from .._one_constraint.nested import Nesting, nesting
from .._support.types import Array

# The kinds of problem.
PACKING = "packing"  # 0-1 items under dense capacities
MODEL = "model"  # copies under sparse rows
KNAPSACKS = "knapsacks"  # a model whose items go into several knapsacks
BINS = "bins"
BALANCE = "balance"
OFFCUT = "offcut"  # the largest, among the packings of some cost
TOP = "top"  # the k best selections of a model
FUNCTION = "function"  # the caller's own objective

DENSE = 0.3  # the share of the items in a row, from which the engines for dense rows are the better ones

_FEWEST_CONFLICTS = 3  # for each item: fewer make no large cliques
_SAMPLED_CONFLICTS = 16
_CLUSTERING = 0.2  # the share of its neighbours that a random neighbour has too. Nearness in a plane gives 0.5

_NO_ROWS = np.zeros(0, np.intp)


class Structure(NamedTuple):
    """The five arrays divide a model's rows among them, unless it is all `choices`. The shapes span several rows."""

    kind: str
    groups: Array = _NO_ROWS  # at most one of three or more items, or exactly one
    conflicts: Array = _NO_ROWS  # at most one of two
    requirements: Array = _NO_ROWS
    dense: Array = _NO_ROWS
    left_over: Array = _NO_ROWS
    has_copies: bool = False
    has_demands: bool = False  # whether taking an item can help to keep a row
    is_a_knapsack: bool = False  # whether it has only dense rows, perhaps with groups that do not overlap
    has_cliques: bool = False  # whether the conflicts are mostly those of larger cliques, as of overlapping intervals
    has_exact_sums: bool = False  # other than counts
    choices: Grouping | None = None  # if all is groups under one limit
    budgets: Nesting | None = None  # if all is separate budgets under one limit
    assignment: Assignment | None = None  # if most is an assignment
    products: Products | None = None  # if most variables only say whether several items are taken together
    knapsack_rows: Array = _NO_ROWS  # else those that make a knapsack, alone or with groups or budgets

    def description(self) -> str:
        rows = {
            "groups": self.groups,
            "conflicts": self.conflicts,
            "requirements": self.requirements,
            "dense rows": self.dense,
            "other rows": self.left_over,
        }
        parts = [f"{name} {len(some):,}" for name, some in rows.items() if len(some)]
        if self.choices is not None:
            parts.append("a multiple-choice knapsack")
        if self.budgets is not None:
            parts.append(f"{len(self.budgets.budgets):,} separate budgets")
        if self.products is not None:
            parts.append(f"{len(self.products.variables):,} products of items")
        if (task := self.assignment) is not None:
            jobs = len(task.job_starts) - 1
            agents = len(task.capacities) - 1
            parts.append(f"an assignment of {jobs:,} jobs to {agents:,} agents, with side rows {task.side_rows.m:,}")
        return ", ".join(parts) or _DESCRIPTIONS[self.kind]


_DESCRIPTIONS = {
    PACKING: "a 0-1 knapsack with dense rows",
    MODEL: "no rows",
    KNAPSACKS: "several knapsacks",
    BINS: "bin packing",
    BALANCE: "balancing",
    OFFCUT: "the largest offcut",
    TOP: "the k best selections",
    FUNCTION: "a function of the selection",
}


def special_structure(model: Model) -> Structure | None:
    """None unless the model has a shape with engines of its own."""
    if (choices := grouping(model)) is not None:  # its engine seldom fails, so the rest would be wasted on a small call
        return Structure(MODEL, choices=choices)
    if (assignment := assignment_in(model)) is not None:
        return _by_rows(model)._replace(assignment=assignment)
    if (budgets := nesting(model)) is not None:
        return _by_rows(model)._replace(budgets=budgets)
    return None


def general_structure(model: Model) -> Structure:
    structure = _by_rows(model)
    may_have_products = 2 * (len(structure.requirements) + len(structure.left_over) + len(structure.dense)) >= model.n
    products = products_in(model) if may_have_products else None
    return structure._replace(knapsack_rows=_knapsack_rows(model, structure), products=products)


def _by_rows(model: Model) -> Structure:
    kinds = row_kinds(model)
    lengths = np.diff(model.starts)
    is_clique = kinds == IS_CLIQUE
    is_conflict = is_clique & (lengths == 2) & (model.low < 1)
    is_requirement = kinds == IS_REQUIREMENT
    is_general = ~(is_clique | is_requirement)
    is_dense = is_general & (lengths > DENSE * model.n)
    exact = np.flatnonzero(is_general & (model.low == model.high))
    return Structure(
        MODEL,
        groups=np.flatnonzero(is_clique & ~is_conflict),
        conflicts=np.flatnonzero(is_conflict),
        requirements=np.flatnonzero(is_requirement),
        dense=np.flatnonzero(is_dense),
        left_over=np.flatnonzero(is_general & ~is_dense),
        has_demands=bool(model.low.max(initial=NO_LOW) > NO_LOW or model.amounts.min(initial=0) < 0),
        is_a_knapsack=bool(is_dense.any() and (is_dense | is_clique).all() and lengths[is_clique].sum() <= model.n),
        has_cliques=_are_clustered(model, is_conflict),
        has_copies=bool(model.upper.max() > 1),
        has_exact_sums=bool(len(exact) and np.abs(model.only_rows(exact).amounts).max() > 1),
    )


def _are_clustered(model: Model, is_conflict: Array) -> bool:
    """Whether two items in conflict have many other conflicts in common, and far more than by chance."""
    conflicts = np.flatnonzero(is_conflict)
    if len(conflicts) < _FEWEST_CONFLICTS * model.n:
        return False
    starts, rows, _ = model.columns
    common = 0
    total = 0
    for row in conflicts[:: 1 + len(conflicts) // _SAMPLED_CONFLICTS]:
        neighbours = []
        for item in model.variables[model.starts[row] : model.starts[row + 1]]:
            own = rows[starts[item] : starts[item + 1]]
            firsts = model.starts[own[is_conflict[own]]]
            neighbours.append(set((model.variables[firsts] + model.variables[firsts + 1] - item).tolist()))
        common += len(neighbours[0] & neighbours[1])
        total += max(map(len, neighbours))
    by_chance = 2 * len(conflicts) / model.n**2
    return bool(common / total > _CLUSTERING + by_chance)


def _knapsack_rows(model: Model, structure: Structure) -> Array:
    """The longest capacity, with as many groups or budgets as an exact engine takes beside it."""
    if model.m < 2:
        return _NO_ROWS
    is_capacity = (model.low == NO_LOW) & (np.minimum.reduceat(model.amounts, model.starts[:-1]) >= 0)
    general = np.concatenate([structure.dense, structure.left_over])
    capacities = general[is_capacity[general]]
    lengths = model.starts[capacities + 1] - model.starts[capacities]
    capacities = capacities[np.argsort(-lengths, kind="stable")]
    families: list[tuple[Array, Callable[[Model], object]]] = [(structure.groups, grouping)]
    if not (model.low[general] > NO_LOW).any():  # budgets take long to solve, and would seldom meet a lower limit
        families.append((capacities[1:], nesting))
    for candidates, shape_of in families:
        family = model.disjoint_rows(candidates)
        rows = np.concatenate([capacities[:1], family])
        if len(family) > model.m / 2 and len(rows) < model.m and shape_of(model.only_rows(rows)) is not None:
            return rows
    return capacities[:1] if lengths.max(initial=0) > DENSE * model.n else _NO_ROWS
