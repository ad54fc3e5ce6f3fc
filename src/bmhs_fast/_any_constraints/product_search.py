"""Tabu search on products as an engine."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from .._model.model import Model
from .._model.products import Products
from .._run import costs
from .._run.engine import Tasks
from .._run.state import Run
from .product_tabu import ProductTabu

_SLICE = 1 << 18  # of work, after which a better selection is reported


class ProductSearch:
    def __init__(self, run: Run[Model], products: Products) -> None:
        self.run = run
        self.products = products
        self.kernel = ProductTabu(products, run.problem.values[products.variables], run.settings.seed, run.watch)
        run.budget.charge(costs.RECOGNITION.on(run.problem))

    @property
    def done(self) -> bool:
        return self.run.proven

    def advance(self, work: int) -> Iterator[Tasks]:
        run, kernel = self.run, self.kernel
        before, work = kernel.work, min(work, _SLICE)
        yield Tasks([partial(kernel.run, work)], work)
        run.budget.charge(1 + kernel.work - before)
        if kernel.found:
            x = self.products.lift(kernel.best)
            run.offer(x, run.problem.value_of(x), "tabu search on products")
