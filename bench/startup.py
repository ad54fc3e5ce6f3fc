"""What does `import bmhs_fast` cost beside `import numpy`, and a short solve beside the least one, as processes?"""

import statistics
import subprocess
import sys
from functools import partial

from common import arguments, medians, table

folder = arguments(__doc__).parse_args().instances


def import_time(module: str) -> float:
    script = f"from time import perf_counter as now; start = now(); import {module}; print(now() - start)"
    return float(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)


def command(*words: object) -> None:
    subprocess.run([sys.executable, "-m", "bmhs_fast", "solve", *map(str, words)], capture_output=True, check=True)


def row(name: str, peer: str, ours: float, theirs: float) -> list[str]:
    return [name, f"{ours * 1e3:.0f} ms", peer, f"{theirs * 1e3:.0f} ms", f"{ours / theirs:.2f}×"]


imports = zip(*((import_time("bmhs_fast"), import_time("numpy")) for _ in range(30)), strict=True)
short = partial(command, folder / "chu-beasley/5.100-00.txt", "--time-limit", 0.05)
table(
    ["Task", "Time", "Beside", "Time", "Ratio"],
    [
        row("`import bmhs_fast`", "`import numpy`", *map(statistics.median, imports)),
        row(
            "`bmhs solve` on 5.100-00 for 0.05 s",
            "`bmhs solve KP1`",
            *medians(short, partial(command, "KP1"), least=15),
        ),
    ],
)
