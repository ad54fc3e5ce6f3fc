"""The methods and their parameters. A dataclass or its `name` goes into ``solve(method=...)``."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cache
from typing import ClassVar, Literal, get_args

from ._support.checks import affordable, brief, one_of
from ._support.errors import InputTypeError, InputValueError
from ._support.parameters import Method as Method
from ._support.parameters import Published as Published
from ._support.parameters import count_field, rate_field, real_field

DEFAULT_ITERATIONS = 50_000  # of a published method, and evaluations of a function
SCHEDULES = ("eq3", "eq4", "eq5", "eq6", "eq7", "eq8", "eq9", "eq9-falling")


@dataclass(frozen=True)
class Exact(Method):
    """Search until the optimum is proven: dynamic programming, matching two lists, or branch and bound.

    Parameters
    ----------
    memory_limit
        Bytes for the search's states. At the limit it returns its best selection and a true bound.
    """

    name: ClassVar[str] = "exact"
    memory_limit: int = count_field(600 << 20, 1 << 10, 2**62)


@dataclass(frozen=True)
class Auto(Method):
    """The best answer soonest: `Exact`, and `BMHSPlus` where that stalls.

    Parameters
    ----------
    memory_limit
        Bytes for the exact search's states and lists.
    """

    name: ClassVar[str] = "auto"
    memory_limit: int = count_field(Exact.memory_limit, 1 << 10, 2**62)


@dataclass(frozen=True)
class BMHS(Published):
    """Binary modified harmony search, as published by Ouyang, Gao, Kong and Liu.

    Parameters
    ----------
    hms
        The number of harmonies in the memory.
    hmcr
        The chance that a bit comes from the memory rather than from a coin.
    par_min, par_max
        The range of the pitch adjustment rate.
    schedule
        How that rate moves during a run: the paper's ``"eq3"`` to ``"eq9"``, or ``"eq9-falling"``.
    """

    name: ClassVar[str] = "bmhs"
    kernel: ClassVar[str] = "_core.Bmhs"
    hms: int = count_field(5)
    hmcr: float = rate_field(0.99)
    par_min: float = rate_field(0.01)
    par_max: float = rate_field(0.3)
    schedule: str = "eq9"

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of(self.schedule, "schedule", SCHEDULES)

    @property
    def schedule_number(self) -> int:
        return SCHEDULES.index(self.schedule)


@dataclass(frozen=True)
class BMHSPlus(Method):
    """This package's own harmony search, on a moving core of the items that are hardest to decide.

    With rules or sparse constraints, only `memories` and `cooperation` apply.

    Parameters
    ----------
    hms
        The number of harmonies in each memory.
    memories
        How many memories search side by side. This is also the most workers that can help.
    core
        How many items a memory decides at a time. The core moves whenever the search stalls.
    flips
        The mean number of random bit flips in a new harmony.
    opposition
        The chance that a harmony is followed by its opposite, made of the bits that it passed over.
    cooperation
        Whether the memories share their best selections.
    repair
        Whether the selections one swap away from each promising harmony are examined, and walks by swaps are made.
    """

    name: ClassVar[str] = "bmhs+"
    hms: int = count_field(100, 2, 2**24)
    memories: int = count_field(4, 1, 1024)
    core: int = count_field(64, 2, 64)
    flips: float = real_field(1.0, 64)
    opposition: float = rate_field(0.0)
    cooperation: bool = True
    repair: bool = True

    def check_memory(self, items: int, constraints: int) -> None:
        affordable(self.memories * self.hms * (4 * constraints + 640), f"hms={self.hms:,}")


MethodName = Literal["auto", "bmhs", "bmhs+", "exact", "hs", "nghs", "abhs", "dbpso", "crog", "lhs", "hqea"]
METHODS: tuple[MethodName, ...] = get_args(MethodName)


@cache
def _defaults(name: str) -> Method:
    if name.lower() not in METHODS:
        raise InputValueError(f"unknown method {name!r}; choose from {', '.join(METHODS)}").at("method")
    for kind in (Auto, BMHS, BMHSPlus, Exact):
        if kind.name == name.lower():
            return kind()
    from . import comparisons  # late: making seven more dataclasses would slow every import

    method: Method = getattr(comparisons, name.upper())()
    return method


def resolve(method: str | Method) -> Method:
    """The parameters that a name stands for."""
    if isinstance(method, str):
        return _defaults(method)
    if not isinstance(method, Method) or not hasattr(method, "name"):
        raise InputTypeError(f"method must be a name or parameters such as BMHS(), not {brief(method)}").at("method")
    return method


def label_of(method: Method) -> str:
    """The name, with the parameters that are not at their defaults, as in ``bmhs:hms=10``."""
    changed = [f"{p.name}={getattr(method, p.name)}" for p in fields(method) if getattr(method, p.name) != p.default]
    return f"{method.name}:{','.join(changed)}" if changed else method.name
