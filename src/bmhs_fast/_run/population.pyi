from .._support.types import Selection

class Search:
    iteration: int
    best_value: int
    selection: Selection
    candidate: Selection
    def populate(self) -> None: ...
    def run(self) -> None: ...
    def advance(self, iterations: int = 1) -> None: ...
