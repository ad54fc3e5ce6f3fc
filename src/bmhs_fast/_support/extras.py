"""Importing the optional dependencies, with a message that says how to get them."""

from __future__ import annotations

import importlib
from types import ModuleType


def require(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"{purpose} needs {package}: run 'pip install {package}', or install bmhs-fast with its [{extra}] extra"
        ) from error
