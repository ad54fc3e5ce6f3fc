"""Fast knapsack solving: binary modified harmony search and exact methods, in Cython."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from ._support.errors import InputError, InputTypeError, InputValueError
from .instance import Instance
from .methods import BMHS, Auto, BMHSPlus, Exact, Method
from .objective import Objective
from .result import EngineStatistics, Improvement, Infeasible, NoSelection, Progress, Result
from .solver import balance, pack, solve, top

if TYPE_CHECKING:
    from . import comparisons as comparisons
    from . import datasets as datasets
    from . import families as families
    from . import io as io
    from . import methods as methods
    from . import optimize as optimize
    from . import ortools as ortools
    from . import plot as plot
    from . import reference as reference
    from . import reliability as reliability
    from . import rules as rules
    from . import study as study
    from ._support.cpu import cpu_path
    from .asynchronous import solve_async
    from .comparisons import ABHS, CROG, DBPSO, HQEA, HS, LHS, NGHS
    from .datasets import generate, load
    from .explanation import Explanation
    from .io import ReadError, ReadWarning, read, read_all, write
    from .questions import explain, frontier
    from .rules import (
        Bonus,
        Conflicts,
        Constant,
        Count,
        Distinct,
        Exclude,
        Groups,
        Include,
        Linear,
        Requires,
        Rule,
        Slots,
        Total,
    )
    from .stock import Bin
    from .study import Custom, Repair, run_study

__version__ = "1.3.0"
__all__ = [
    "ABHS",
    "BMHS",
    "CROG",
    "DBPSO",
    "HQEA",
    "HS",
    "LHS",
    "NGHS",
    "Auto",
    "BMHSPlus",
    "Bin",
    "Bonus",
    "Conflicts",
    "Constant",
    "Count",
    "Custom",
    "Distinct",
    "EngineStatistics",
    "Exact",
    "Exclude",
    "Explanation",
    "Groups",
    "Improvement",
    "Include",
    "Infeasible",
    "InputError",
    "InputTypeError",
    "InputValueError",
    "Instance",
    "Linear",
    "Method",
    "NoSelection",
    "Objective",
    "Progress",
    "ReadError",
    "ReadWarning",
    "Repair",
    "Requires",
    "Result",
    "Rule",
    "Slots",
    "Total",
    "balance",
    "cpu_path",
    "explain",
    "frontier",
    "generate",
    "load",
    "pack",
    "read",
    "read_all",
    "run_study",
    "solve",
    "solve_async",
    "top",
    "write",
]

# Imported on first use, to keep `import bmhs_fast` about as quick as `import numpy`.
_LAZY = {
    **dict.fromkeys(["ABHS", "CROG", "DBPSO", "HQEA", "HS", "LHS", "NGHS"], "comparisons"),
    **dict.fromkeys(["Bonus", "Conflicts", "Exclude", "Include", "Requires", "Rule"], "rules"),
    **dict.fromkeys(["Constant", "Count", "Distinct", "Groups", "Linear", "Slots", "Total"], "rules"),
    "Bin": "stock",
    "solve_async": "asynchronous",
    "Explanation": "explanation",
    "explain": "questions",
    "frontier": "questions",
    "cpu_path": "_support.cpu",
    "generate": "datasets",
    "load": "datasets",
    "ReadError": "io",
    "ReadWarning": "io",
    "read": "io",
    "read_all": "io",
    "write": "io",
    **dict.fromkeys(["Custom", "Repair", "run_study"], "study"),
}
_MODULES = (
    "comparisons",
    "datasets",
    "families",
    "io",
    "optimize",
    "ortools",
    "plot",
    "reference",
    "reliability",
    "rules",
    "study",
)


def _import_late(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f".{name}", __name__)
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f".{_LAZY[name]}", __name__), name)
    return globals()[name]


if not TYPE_CHECKING:  # or a checker would take any misspelt name for one of those
    __getattr__ = _import_late


def __dir__() -> list[str]:
    return sorted({*globals(), *_LAZY, *_MODULES})
