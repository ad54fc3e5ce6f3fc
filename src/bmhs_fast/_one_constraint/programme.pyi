from typing import final

from .expanding_core import ExpandingCore

@final
class Programme:
    core: ExpandingCore
    def __init__(self, core: ExpandingCore, margin: int, first_work: int = ...) -> None: ...
    def run(self, work: int, steps: int) -> None: ...
