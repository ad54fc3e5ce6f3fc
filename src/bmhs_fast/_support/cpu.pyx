"""Picks the vector primitives for this processor, and allocates the arrays they work on."""

import os

import numpy as np


cdef extern from "simd.h":
    const Primitives cpu_paths[]
    int usable_paths()


cdef list usable = [cpu_paths[path].name.decode() for path in range(usable_paths())]


def available_paths():
    """The paths that this machine can run, slowest first."""
    return tuple(usable)


def cpu_path():
    """The vector path in use: "avx512", "avx2", "sse4", "neon" or "portable". BMHS_FAST_CPU forces one."""
    forced = os.environ.get("BMHS_FAST_CPU", "").strip().lower()
    if forced and forced not in usable:
        raise ValueError(f"BMHS_FAST_CPU is {forced!r}, but this machine can run only: {', '.join(usable)}")
    return forced or usable[len(usable) - 1]


cdef const Primitives* primitives() except NULL:
    return &cpu_paths[<int>usable.index(cpu_path())]


cpdef object aligned_zeros(object shape, object dtype):
    """Like numpy.zeros, but starting on a cache line."""
    cdef Py_ssize_t size = np.dtype(dtype).itemsize
    for length in shape:
        size *= length
    raw = np.zeros(size + 64, np.uint8)
    cdef uint8_t[::1] view = raw
    cdef Py_ssize_t skip = (64 - <size_t>&view[0] % 64) % 64
    return raw[skip:skip + size].view(dtype).reshape(shape)
