"""How many more harmonies a second do two workers improvise than one?

Two unrelated runs side by side show how much the machine itself gains from its second core.
"""

import statistics
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from common import arguments, table

import bmhs_fast as bf

arguments(__doc__, instances=False).parse_args()


def rate(instance: bf.Instance, method: str, workers: int) -> float:
    result = bf.solve(instance, method=method, seed=1, time_limit=1, workers=workers)
    return result.iterations / result.runtime


def rows(pool: ThreadPoolExecutor) -> Iterator[list[str]]:
    for m in (10, 30):
        instance = bf.generate("chu-beasley", 500, constraints=m)
        bf.solve(instance, iterations=1)  # imports the engines
        for method in ("bmhs+", "auto"):
            trials = [
                (
                    rate(instance, method, 1),
                    rate(instance, method, 2),
                    sum(pool.map(rate, [instance] * 2, [method] * 2, [1, 1])),
                )
                for _ in range(5)
            ]
            one, two, apart = map(statistics.median, zip(*trials, strict=True))
            yield [
                f"500 items, {m} constraints",
                method,
                f"{one / 1e6:.1f} M",
                f"{two / one:.2f}×",
                f"{apart / one:.2f}×",
            ]


with ThreadPoolExecutor(2) as threads:
    table(["Problem", "Method", "One worker", "Two workers", "Two unrelated runs"], rows(threads))
