"""The methods that ``bmhs study`` is given, among them the user's own."""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from ..methods import METHODS, Method
from ..study import Custom
from ..study.labels import labelled_methods
from .arguments import method_from


def contender_from(text: str) -> Method | Custom:
    """From ``name``, ``name:parameter=value,...``, ``module:function`` or ``file.py:function``."""
    place, _, name = text.rpartition(":")
    if not place or not name.isidentifier() or place.strip().lower() in METHODS:
        return method_from(text)
    module = _imported(place)
    function = getattr(module, name, None)
    if function is None:
        raise ValueError(f"--method {text}: {place} has no function {name!r}")
    return function if isinstance(function, Custom) else Custom(f"{module.__name__}:{name}", function)


def _imported(place: str) -> ModuleType:
    """A module is looked for in the current folder first, as by ``python -m``."""
    import cloudpickle

    file = Path(place) if place.endswith(".py") else None
    if file is not None and not file.is_file():
        raise ValueError(f"--method: there is no file {place}")
    folder = Path(os.getcwd()) if file is None else file.parent.resolve()
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        module = importlib.import_module(place if file is None else file.stem)
    except Exception as error:
        raise ValueError(f"--method: {place} cannot be imported: {type(error).__name__}: {error}") from error
    source = Path(getattr(module, "__file__", None) or "").resolve()
    if file is not None and source != file.resolve():
        raise ValueError(f"--method: another module is called {file.stem!r} already, so rename {place}")
    if source.is_relative_to(folder) and "site-packages" not in source.parts:  # so a cluster's workers lack it
        cloudpickle.register_pickle_by_value(module)
    return module


def baseline_among(contenders: Sequence[Method | Custom], texts: Sequence[str], baseline: str | None) -> str | None:
    """Its label. It may also be given as it was to ``--method``."""
    labels = list(labelled_methods(contenders))
    if baseline is None or baseline in labels:
        return baseline
    if baseline not in texts:
        raise ValueError(f"--baseline must be one of {', '.join(labels)}, not {baseline!r}")
    return labels[texts.index(baseline)]
