from collections.abc import Callable
from typing import Any

from .._input.data import InstanceData
from .._run.state import Run, Settings
from ..result import Result
from .progress import Callback
from .ranking import Selections

def as_instance(
    values: Any, weights: Any, capacity: Any, quantity: Any, knapsacks: Any, rules: Any, minimize: Any
) -> InstanceData: ...
def solve(*arguments: Any) -> Result: ...
def find_best(
    instance: InstanceData,
    settings: Settings,
    initial: Any,
    callback: Callback | None,
    progress: bool,
    search: Callable[[Run[Any]], None] | None,
    repair: bool = ...,
) -> Result: ...
def find_top(
    instance: InstanceData,
    k: int,
    differ_by: Any,
    exposure: Any,
    settings: Settings,
    callback: Callback | None,
    progress: bool,
) -> Selections: ...
def perform(
    run: Run[Any],
    search: Callable[[Any], None],
    instance: InstanceData,
    formulation: Any,
    callback: Callback | None,
    progress: bool,
) -> int: ...
def pack(settings: Settings, **arguments: Any) -> Result: ...
def balance(settings: Settings, **arguments: Any) -> Result: ...
