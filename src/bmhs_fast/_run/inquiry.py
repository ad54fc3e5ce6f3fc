"""A run on the caller's own function."""

from __future__ import annotations

from .._model.ledger import Ledger
from .._model.model import Model
from ..instance import Instance
from .options import Options
from .state import Run


class Inquiry(Run[Model]):
    """It has the instance, since the integer problem knows nothing of the function."""

    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance, self.ledger = instance, Ledger.of(instance.minimize)
        super().__init__(instance._encoding.model, self.ledger, options)
