from typing import Any

from .._input.data import InstanceData
from .._run.state import Run
from .._support.types import Array, Finding, Number
from ..result import Result

def breach_in(instance: InstanceData, selection: Array) -> str | None: ...
def checked_result(
    run: Run[Any], instance: InstanceData, formulation: Any, finding: Finding, is_listing: bool
) -> Result: ...
def result_for(
    instance: InstanceData, selection: Array, bound: Number | None, stop_reason: str | None, runtime: float
) -> Result: ...
