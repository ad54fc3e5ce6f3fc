from typing import Any

from .._run.state import Settings

def checked_settings(
    method: Any, seed: Any, iterations: Any, time_limit: Any, target: Any, workers: Any
) -> Settings: ...
