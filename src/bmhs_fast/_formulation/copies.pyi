from .._input.column import Column
from .._input.data import InstanceData
from .._input.rows import Rows
from .._support.errors import InputValueError

class NothingLimits(InputValueError): ...

def most_copies(
    instance: InstanceData,
    values: Column,
    sign: int,
    all_rows: list[Rows],
    soft_rows: list[Rows],
    fitting: Column | None,
    spare: int,
) -> Column: ...
