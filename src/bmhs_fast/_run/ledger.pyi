from collections.abc import Callable
from typing import final

from ..result import EngineStatistics

@final
class Ledger:
    engine: str | None
    log: Callable[[str], None] | None
    on_change: Callable[[], None] | None
    def switch(self, engine: str | None) -> str | None: ...
    def pause(self) -> None: ...
    def add_seconds(self, engine: str, seconds: float) -> None: ...
    def records(self) -> tuple[EngineStatistics, ...]: ...
