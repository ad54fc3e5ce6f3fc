from .._lp.bound import Relaxation
from .._model.model import Model
from .._support.types import Integers

def first_selection(model: Model, relaxation: Relaxation) -> tuple[Integers, int]: ...
