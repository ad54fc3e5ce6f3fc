from .._input.data import InstanceData
from .._support.types import Array

def breach_in(instance: InstanceData, selection: Array) -> str | None: ...
