"""Where pickles from commit d4b6e53 look for sparse weights."""

from .._input.weights import SparseRows as SparseRows
