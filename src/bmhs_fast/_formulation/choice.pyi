from .._input.data import InstanceData
from .encoding import Encoding
from .packing import Packing

def formulate(instance: InstanceData) -> Packing | Encoding: ...
