"""BMHS's operators one at a time, so that each can be compared with its closed form and with the reference."""

import numpy as np

from bmhs_fast._support.bits import from_bits, to_bits

from libc.stdint cimport int64_t

from bmhs_fast._core cimport Bmhs
from bmhs_fast._support.heap cimport push


cdef class Stepwise:
    """Takes the arguments of `Bmhs`."""

    cdef readonly Bmhs core

    def __init__(self, *arguments):
        self.core = Bmhs(*arguments)

    @property
    def members(self):
        return np.array([from_bits(bits, self.core.n) for bits in np.asarray(self.core.memory)])

    def load_memory(self, members):
        for member, selection in enumerate(members):
            self.core.x = to_bits(selection)
            self.core.value = self.core.total(0)
            push(self.core.ranks, member, self.core.value)
            self.core.store(member)

    def improvised(self, int64_t k, int64_t worst=-1):
        """A harmony of iteration k before repair, or None if it is worth no more than `worst`."""
        self.core.iteration = (k - 1) - (k - 1) % self.core.window
        self.core.open_window()
        while self.core.window_end < k:
            self.core.iteration = self.core.window_end
            self.core.open_window()
        self.core.iteration = k - 1
        return self.core.candidate if self.core.improvise(worst, k) else None

    def repaired(self, selection):
        self.core.x = to_bits(selection)
        self.core.value = self.core.total(0)
        self.core.repair(-1)
        return self.core.candidate

    def offer(self, selection):
        self.core.x = to_bits(selection)
        self.core.value = self.core.total(0)
        self.core.update_memory()

    def par_of(self, double k):
        return self.core.par(k)
