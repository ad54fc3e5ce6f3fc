"""How much more work do two workers get through than one, on the first problem of each kind that uses its whole limit?

Two unrelated runs, in processes of their own, show how much the machine itself gains from its second core.
"""

import multiprocessing
import statistics
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor

from common import arguments, table
from kinds import Case, add_options, chosen_kinds

ROUNDS = 3


def rate(case: Case, workers: int) -> float:
    """Work in a second; 0 if the run has ended early."""
    result = case.run(time_limit=1, workers=workers)[-1]
    return 0 if result.optimal else sum(record.work for record in result.statistics) / result.runtime


def trials(case: Case, processes: Executor) -> list[tuple[float, float, float]]:
    """Each has the rates of one worker, of two, and of two unrelated runs. There are none if a run ends early."""
    found = []
    while len(found) < ROUNDS:
        one = rate(case, 1)
        two = one and rate(case, 2)
        if not two:
            return []
        found.append((one, two, sum(processes.map(rate, [case, case], [1, 1]))))
    return found


def rows(kinds: Iterator[tuple[str, list[Case]]], processes: Executor) -> Iterator[list[str]]:
    for name, cases in kinds:
        found = next(filter(None, (trials(case, processes) for case in cases)), None)
        if found:
            one, two, apart = map(statistics.median, zip(*found, strict=True))
            yield [name, f"{one / 1e6:.0f} M", f"{two / one:.2f}×", f"{apart / one:.2f}×"]


if __name__ == "__main__":
    parser = arguments(__doc__)
    add_options(parser)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        table(
            ["Kind", "One worker", "Two workers", "Two unrelated runs"], rows(chosen_kinds(parser.parse_args()), pool)
        )
