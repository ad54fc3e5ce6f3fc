"""Times a call in another process, for peers that cannot share ours: another release, or one that needs NumPy 1."""

import os
import pickle
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any


class Remote:
    """On the variables that are sent, it runs `setup` and times `call`. `report` says what that gave."""

    def __init__(
        self, setup: str, call: str, report: str, *, python: str | Path = sys.executable, path: Path | None = None
    ) -> None:
        environment = os.environ | ({"PYTHONPATH": str(path)} if path else {})
        self.process = subprocess.Popen(
            [python, __file__, setup, call, report], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )

    def time(self, variables: dict[str, Any]) -> tuple[float, Any]:
        """The median time of as many calls as fit in 10 ms, and the report of the last."""
        assert self.process.stdin and self.process.stdout
        pickle.dump(variables, self.process.stdin)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)


def in_turns(remotes: list[Remote], variables: dict[str, Any], rounds: int = 3) -> list[tuple[float, Any]]:
    """For each, the median time over rounds in which they take turns, and its report."""
    runs = [[remote.time(variables) for remote in remotes] for _ in range(rounds)]
    return [(statistics.median(seconds for seconds, _ in own), own[0][1]) for own in zip(*runs, strict=True)]


def _serve(setup: str, call: str, report: str) -> None:
    answers, scope = os.fdopen(os.dup(1), "wb"), {}
    os.dup2(2, 1)  # whatever the peer prints must not get among the answers
    timed = eval(f"lambda: {call}", scope)
    while sys.stdin.buffer.peek(1):
        scope.update(pickle.load(sys.stdin.buffer))
        exec(setup, scope)
        times, until = [], time.perf_counter() + 0.01
        while not times or time.perf_counter() < until:
            started = time.perf_counter()
            scope["outcome"] = timed()
            times.append(time.perf_counter() - started)
        pickle.dump((statistics.median(times), eval(report, scope)), answers)
        answers.flush()


if __name__ == "__main__":
    _serve(*sys.argv[1:])
