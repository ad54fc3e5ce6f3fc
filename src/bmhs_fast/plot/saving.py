"""Writing figures to files."""

from __future__ import annotations

import io
import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._support.checks import file_path
from .._support.extras import require
from ..io.writing import check_writable, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps")
_TRUE_TYPE = 42  # matplotlib's default is Type 3, which many publishers refuse


def embed_true_type(figure: Figure) -> None:
    """In this figure's own `savefig`. Matplotlib has only a global setting for it, which is not ours to change."""
    vars(figure)["savefig"] = partial(_save_with_true_type, figure)


def _save_with_true_type(figure: Figure, fname: Any, **options: Any) -> None:
    from matplotlib import rc_context
    from matplotlib.backends.backend_pdf import PdfPages

    writes_fonts_later = isinstance(fname, PdfPages)  # by the setting that holds then, so the pages must follow that
    with rc_context(None if writes_fonts_later else {"pdf.fonttype": _TRUE_TYPE, "ps.fonttype": _TRUE_TYPE}):
        type(figure).savefig(figure, fname, **options)


def check_path(path: Path) -> None:
    """Raise now what `save` would raise after a long run."""
    require("matplotlib.figure", "plot", "plotting")
    if path.suffix.lower() not in _FORMATS:
        raise ValueError(f"{path}: a plot's name must end in one of {', '.join(_FORMATS)}")
    check_writable(path)


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write the figure atomically, in the format of the name's ending."""
    check_path(Path(file_path(path)))
    out = io.BytesIO()
    _save_with_true_type(figure, out, format=Path(path).suffix[1:].lower(), dpi=160)
    write_atomically(path, out.getvalue())
