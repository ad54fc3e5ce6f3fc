"""The keyword arguments of `solve`, checked."""

import os

from bmhs_fast._support.checks import real, whole
from bmhs_fast.methods import Auto, resolve

from bmhs_fast._input.numbers cimport as_number
from bmhs_fast._run.ledger cimport Ledger
from bmhs_fast._support.compat cimport clock_seconds

cdef enum:
    MOST_WORKERS = 1024

cdef object DEFAULT_NAME = Auto.name, DEFAULT = resolve(Auto.name), LARGEST_SEED = 2**64 - 1


cpdef Settings checked_settings(method, seed, iterations, time_limit, target, workers):
    cdef Settings settings = Settings.__new__(Settings)
    settings.started = clock_seconds()
    settings.ledger = Ledger.__new__(Ledger)
    settings.set_method(DEFAULT if method is DEFAULT_NAME else resolve(method))
    if seed is None and not (settings.is_auto or settings.is_exact):
        seed = int.from_bytes(os.urandom(7)) >> 4  # 52 bits survive any JSON reader
    settings.seed = 0 if seed is None else checked_whole(seed, "seed", 0, LARGEST_SEED)
    settings.workers = 1 if workers is None else checked_whole(workers, "workers", 1, MOST_WORKERS)
    if iterations is not None:
        settings.iterations = whole(iterations, "iterations", 0)
    if time_limit is not None:
        is_plain = type(time_limit) in (float, int) and 0 <= time_limit < 1e308
        settings.time_limit = float(time_limit) if is_plain else real(time_limit, "time_limit", 0)
    if target is not None:
        settings.target = as_number(target, "target")
    return settings


cdef object checked_whole(number, name, least, most):
    return number if type(number) is int and least <= number <= most else whole(number, name, least, most)
