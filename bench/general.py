"""How near the records is the general engine, and how soon does it prove, beside HiGHS and CP-SAT on one thread?"""

import math
import multiprocessing
import statistics
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from common import arguments, duration, peak_megabytes, ratio, table
from general_files import READERS, general_set
from milp import Answer, Programme, cp_sat, highs, ours
from mixtures import MIXTURES, alternatives, chain, large_cover, large_packing, matching
from rule_files import HALVES

PEERS: dict[str, Callable[[Programme, float], Answer]] = {"HiGHS": highs, "CP-SAT": partial(cp_sat, workers=1)}
LONGER = {"air03": 3, "mitre": 3, "l152lav": 3, "air04": 10}  # seconds, for the files with hundreds of equations
TABLES = ["files", "mixtures", "structured", "large"]


def gap(answer: Answer, best: float) -> float:
    return 1 if answer.value is None else abs(answer.value - best) / max(1, abs(best))


def cell(answer: Answer, best: float, beside: Answer | None = None) -> str:
    """The time to a proof, or else the gap."""
    if not answer.proven:
        return "nothing" if answer.value is None else f"{gap(answer, best):.2%}"
    has_ratio = beside is not None and beside.proven
    return duration(answer.seconds) + (f" ({ratio(answer.seconds, beside.seconds)})" if has_ratio else "")


class Comparison:
    """Keeps how many times sooner than HiGHS each proof was."""

    def __init__(self, peer_limit: float) -> None:
        self.peer_limit = peer_limit
        self.ratios: list[float] = []

    def row(self, name: str, task: Programme, limit: float, best: float | None = None) -> list[object]:
        own = ours(task, limit)
        peers = [solve(task, max(limit, self.peer_limit)) for solve in PEERS.values()]
        if best is None:
            known = [own, *peers] if own.proven else [own, *peers, ours(task, 10 * limit, seed=1)]
            best = task.sign * max(task.sign * one.value for one in known if one.value is not None)
        if own.proven and peers[0].proven:
            self.ratios.append(peers[0].seconds / own.seconds)
        size = f"{task.matrix.shape[1]:,} × {task.matrix.shape[0]:,}"
        return [name, size, cell(own, best), *(cell(peer, best, own) for peer in peers)]


def large_row(make: Callable[..., Programme], size: int, limit: float) -> list[object]:
    task = make(np.random.default_rng(9101), size)
    answer, megabytes = peak_megabytes(lambda: ours(task, limit))
    to_bound = (
        math.inf
        if answer.value is None
        else abs(answer.bound - answer.value) / max(abs(answer.bound), abs(answer.value))
    )
    name = make.__name__.replace("_", " ")
    return [
        name,
        f"{size:,}",
        f"{task.matrix.nnz:,}",
        duration(answer.seconds),
        f"{to_bound:.2%}",
        f"{megabytes:,.0f} MB",
    ]


def large_rows() -> Iterator[list[object]]:
    """Each in a new process, whose memory no earlier run has raised."""
    for make in (alternatives, large_cover, large_packing):
        for size, limit in ((100_000, 5), (1_000_000, 50)):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                yield process.submit(large_row, make, size, limit).result()


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--half", choices=list(HALVES)[:2], default="held-out")
    parser.add_argument("--peer-limit", type=float, default=1, help="seconds for the other solvers, if more than ours")
    parser.add_argument("--only", nargs="+", choices=TABLES, default=TABLES)
    given = parser.parse_args()
    seed = 1 if given.half == "tuning" else 9101
    comparison = Comparison(given.peer_limit)
    headings = ["Model", "Items × rows", "auto", *PEERS]
    if "files" in given.only:
        files = (
            (f"{name}/{file}", task, LONGER.get(file, 1), best)
            for name in READERS
            for file, task, best in general_set(given.instances, name, given.half)
        )
        table(headings, (comparison.row(*file) for file in files))
    if "mixtures" in given.only:
        table(headings, (comparison.row(name, make(np.random.default_rng(seed)), 1) for name, make in MIXTURES.items()))
    if "structured" in given.only:
        table(
            headings,
            (comparison.row(make.__name__, make(np.random.default_rng(seed)), 1) for make in (matching, chain)),
        )
    if comparison.ratios:
        mean = statistics.geometric_mean(comparison.ratios)
        print(f"\nBoth prove {len(comparison.ratios)}. HiGHS takes {mean:.1f} times as long, in the geometric mean.")
    if "large" in given.only:
        table(["Model", "Items", "Entries", "Time", "Gap to our bound", "Memory beyond the input"], large_rows())


if __name__ == "__main__":
    main()
