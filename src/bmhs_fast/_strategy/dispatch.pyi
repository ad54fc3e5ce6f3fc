from typing import Any

from .._run.state import Run

def search(run: Run[Any]) -> None: ...
