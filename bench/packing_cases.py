"""Generated packings of the kinds that workshops and clusters have, most of them far larger than the public files."""

from typing import Any

import numpy as np
from rule_files import Problem

import bmhs_fast as bf


def sequences(seed: int, count: int = 300_000, decimals: int | None = 0) -> Problem:
    """Texts of log-normal length in rows of 2,048 tokens, at most six to a row."""
    lengths = np.clip(np.random.default_rng(seed).lognormal(5.5, 1, count), 1, 2048)
    lengths = lengths if decimals is None else lengths.astype(np.int64)
    return {"weights": lengths, "capacity": 2048, "each_bin": [bf.Count(at_most=6)]}


def three_rows(seed: int, count: int = 10_000) -> Problem:
    return {"weights": np.random.default_rng(seed).integers(50, 600, (3, count)), "capacity": [1000] * 3}


def thirds(seed: int) -> Problem:
    """Two or three fill a bin."""
    return {"weights": np.random.default_rng(seed).integers(200_000, 500_000, 100_000), "capacity": 10**6}


def trucks(seed: int, items: int, count: int, rows: int, included: float = 0) -> Problem:
    """For `solve`: unequal knapsacks that hold about half of the items, of which this share must be taken."""
    draw = np.random.default_rng(seed)
    weights = draw.integers(50, 600, (rows, items))
    capacities = (draw.uniform(0.5, 1.5, (count, rows)) * weights.sum(axis=1) / (2 * count)).astype(int)
    problem = {"values": draw.integers(1, 1000, items), "weights": weights, "knapsacks": capacities}
    return problem | ({"rules": [bf.Include(np.arange(int(included * items)))]} if included else {})


def workshop(seed: int, materials: int = 12, lengths: int = 40) -> Problem:
    """A cutting list with a kerf, two lengths of new stock, and a few leftovers of each material."""
    draw = np.random.default_rng(seed)
    material = np.repeat(np.arange(materials), lengths)
    stock: list[Any] = [bf.Bin(6000, 140), bf.Bin(4000, 98)]
    stock += [bf.Bin(int(draw.integers(900, 3500)), 10, 2, only=material == one) for one in range(materials)]
    pieces = {"weights": draw.integers(200, 3000, len(material)), "quantity": draw.integers(1, 9, len(material))}
    return pieces | {"capacity": stock, "kerf": 3, "separate_by": material}


def cluster(seed: int, services: int = 600) -> Problem:
    """Virtual machines with cores and memory on three types of host. The replicas of a service are kept apart."""
    draw = np.random.default_rng(seed)
    cores = 2 ** draw.integers(0, 5, services)
    memory = cores * 2 ** draw.integers(1, 4, services)
    hosts = [bf.Bin([64, 256], 100), bf.Bin([48, 384], 105), bf.Bin([96, 192], 112)]
    rules = [bf.Groups(np.arange(services), at_most=1), bf.Count(at_most=30)]
    return {"weights": [cores, memory], "quantity": draw.integers(1, 7, services), "capacity": hosts, "each_bin": rules}


def timings(seed: int, count: int, bins: int, spread: str) -> Problem:
    """For `balance`."""
    draw = np.random.default_rng(seed)
    weights = draw.uniform(50, 100, count) if spread == "uniform" else draw.lognormal(0, 1, count)
    return {"weights": weights, "bins": bins}
