"""Projects to choose from, as an analyst would have them."""

from pathlib import Path
from typing import Any

import numpy as np

import bmhs_fast as bf

YEARS = 5


def portfolio(seed: int, n: int = 200, years: int = YEARS, spread: float = 0.6) -> bf.Instance:
    """Each project's value is its cost times a return within `spread` of 1.4. A fifth of them need another."""
    rng = np.random.default_rng(seed)
    costs = (rng.lognormal(4, 0.6, n) * rng.uniform(0.2, 1.8, (years, n))).round().astype(np.int64) + 1
    values = (costs.sum(axis=0) * rng.uniform(1.4 - spread, 1.4 + spread, n)).round().astype(np.int64)
    return bf.Instance(values, costs, (0.4 * costs.sum(axis=1)).astype(np.int64), rules=[_dependencies(rng, n)])


def unrelated_portfolio(seed: int, n: int = 200) -> bf.Instance:
    """Values have nothing to do with costs, and a project has costs in three years of five, on average."""
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 100, (YEARS, n)) * (rng.random((YEARS, n)) < 0.6)
    values = rng.integers(10, 1000, n)
    return bf.Instance(values, costs, costs.sum(axis=1) * 3 // 10, rules=[_dependencies(rng, n)])


def _dependencies(rng: np.random.Generator, n: int) -> bf.Requires:
    later = rng.choice(np.arange(1, n), n // 5, replace=False)
    return bf.Requires(np.column_stack([later, rng.integers(later)]))


def quadratic(path: Path) -> tuple[Any, Any, int]:
    """A file of Billionnet and Soutif: the values as an upper triangle, the weights, and the capacity."""
    _, size, *words = path.read_text().split()
    n = int(size)
    numbers = np.array(words[: n * (n + 1) // 2 + 2 + n], np.int64)
    pairs = np.diag(numbers[:n]).astype(float)
    pairs[np.triu_indices(n, 1)] = numbers[n : -n - 2]
    return pairs, numbers[-n:], int(numbers[-n - 1])


def with_bonuses(path: Path) -> dict[str, Any]:
    """Such a file as the arguments of `solve`."""
    values, weights, capacity = quadratic(path)
    values = values.astype(np.int64)
    rule = bf.Bonus(
        [((one, other), values.item(one, other)) for one, other in np.argwhere(np.triu(values, 1)).tolist()]
    )
    return {"values": values.diagonal(), "weights": weights, "capacity": capacity, "rules": [rule]}
