"""Reading problems from files, and writing problems and selections."""

from .errors import ReadError, ReadWarning
from .reading import read, read_all
from .writing import write, write_selection

__all__ = ["ReadError", "ReadWarning", "read", "read_all", "write", "write_selection"]
