"""The two experiments of the BMHS paper, with `bmhs+` added."""

from __future__ import annotations

from dataclasses import dataclass

from ..datasets import NAMES, load
from ..instance import Instance
from ..methods import DEFAULT_ITERATIONS, MethodName


@dataclass(frozen=True)
class Experiment:
    """One of the paper's tables."""

    name: str
    title: str
    methods: tuple[MethodName, ...]
    instance_names: tuple[str, ...]
    runs: int
    has_figures: bool

    def instances(self, quick: bool) -> list[Instance]:
        """With `quick`, on a twentieth of the budget."""
        instances = [load(name) for name in self.instance_names]
        if not quick:
            return instances
        return [one.replace(iterations=(one.iterations or DEFAULT_ITERATIONS) // 20) for one in instances]


QUICK_RUNS = 3
EXPERIMENTS = (
    Experiment(
        "table2",
        "Table 2: KP1 to KP10",
        ("hs", "abhs", "dbpso", "hqea", "crog", "lhs", "nghs", "bmhs", "bmhs+"),
        NAMES[:10],
        runs=50,
        has_figures=False,
    ),
    Experiment(
        "table3",
        "Table 3: KP11 to KP14",
        ("abhs", "crog", "lhs", "bmhs", "bmhs+"),
        NAMES[10:],
        runs=40,
        has_figures=True,
    ),
)
