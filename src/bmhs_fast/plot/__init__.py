"""Plots of convergence, of studies, of frontiers and of filled bins. They need matplotlib, the ``plot`` extra."""

from .curves import comparison, convergence
from .packings import bins
from .saving import check_path, save
from .trade_off import frontier

__all__ = ["bins", "check_path", "comparison", "convergence", "frontier", "save"]
