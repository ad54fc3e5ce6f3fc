from typing import final

from .._input.data import InstanceData

@final
class QuickCheck:
    def __init__(self, instance: InstanceData) -> None: ...
