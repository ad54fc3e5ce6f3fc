"""Studies: methods × instances × seeds, on equal budgets, resumable, with tables, tests and plots."""

from .custom import Custom
from .evaluation import BudgetSpent, Evaluate
from .journal import Record
from .labels import MethodLike
from .repair import Repair
from .results import Study, load_study
from .runner import run_study
from .tables import MeanCell, Table
from .task import RunError

__all__ = [
    "BudgetSpent",
    "Custom",
    "Evaluate",
    "MeanCell",
    "MethodLike",
    "Record",
    "Repair",
    "RunError",
    "Study",
    "Table",
    "load_study",
    "run_study",
]
