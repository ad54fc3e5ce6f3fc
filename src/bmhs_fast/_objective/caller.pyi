from typing import final

from .function_model import FunctionModel

@final
class Caller:
    failed: bool
    def __init__(self, task: FunctionModel) -> None: ...

class UnraisableExceptions:
    def __enter__(self) -> None: ...
    def __exit__(self, *exception: object) -> None: ...
