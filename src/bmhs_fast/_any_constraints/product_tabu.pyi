from typing import final

from .._model.products import Products
from .._run.watch import Watch
from .._support.types import Array, Integers

@final
class ProductTabu:
    work: int
    found: bool
    best: Array
    def __init__(self, products: Products, gains: Integers, seed: int, watch: Watch) -> None: ...
    def run(self, work: int) -> None: ...
