from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar, final

from .._model.balancing import Balancing, Offcut
from .._model.bins import BinProblem
from .._model.model import Model
from .._model.problem import Problem
from .._model.units import Units
from .._support.types import Array, Finding, Number
from ..methods import Method
from .budget import Budget
from .ledger import Ledger
from .watch import Watch
from .workers import Workers

_P = TypeVar("_P", bound=Problem | Model | BinProblem | Balancing | Offcut)
NOTHING: int

@final
class Settings:
    method: Method
    seed: int
    iterations: int | None
    time_limit: float | None
    target: Number | None
    workers: int
    elapsed: float
    ledger: Ledger
    def __init__(
        self,
        method: Method,
        seed: int = 0,
        iterations: int | None = None,
        time_limit: float | None = None,
        target: Number | None = None,
        workers: int = 1,
    ) -> None: ...

class Run(Generic[_P]):
    problem: _P
    units: Units
    settings: Settings
    watch: Watch
    budget: Budget
    workers: Workers
    initial: Array | None
    x: Any
    value: int
    bound: int
    to_beat: int
    goal: int
    work_limit: float
    allowance: float
    finder: str
    method: str
    proven: bool
    going: bool
    finished: bool
    def __init__(self, problem: _P, units: Units, settings: Settings) -> None: ...
    def restart_on(self, problem: _P) -> None: ...
    def offer(self, x: Any, value: int, finder: str = ..., iteration: int | None = None) -> None: ...
    def tighten(self, bound: float) -> None: ...
    def caller_value(self, logged: int) -> Number: ...
    def standing(self) -> tuple[Number, Number]: ...
    def findings(self) -> Iterable[Finding]: ...

class Part(Run[_P]):
    offset: int
    bound_for_parent: int
    def __init__(
        self,
        parent: Run[Any],
        problem: _P,
        offset: int,
        lift: Callable[[Any], Any],
        is_relaxation: bool = True,
    ) -> None: ...
    def limit(self, share: float) -> None: ...
