"""A bound on what compatible items can gain together, by covering them with weighted cliques of the conflicts.

A selection has at most one item of each clique. So if the charges of the cliques around each item add up to its gain,
no selection gains more than all charges together. See Held, Cook and Sewell (2012), and Jiang, Li and Manyà (2017).
"""

import numpy as np

cimport cython
from libc.string cimport memset

from bmhs_fast._support.compat cimport bit, lowest_bit

cdef double WORTH_SPLITTING = 0.1  # of an item's gain: a smaller surplus in a clique is not worth another clique


@cython.final
cdef class CliqueCover:
    """`conflicts` has a bit set for each item. Effort is in 32nds of a unit of work."""

    def __init__(self, conflicts):
        self.conflicts, self.words = conflicts, conflicts.shape[1]
        self.joiners = np.zeros((self.words, MOST_CLIQUES), np.uint64)

    cdef Py_ssize_t cover(
        self, const uint64_t* items, const double* gains, double budget, uint64_t* left_out, Py_ssize_t most
    ) noexcept nogil:
        """Cover the items in order while the charges, `paid`, stay below the budget. Returns how many are left out
        for that reason, but stops at `most`."""
        cdef uint64_t* joiners = &self.joiners[0, 0]
        cdef const uint64_t* conflicts
        cdef double* charges = self.charges
        cdef Py_ssize_t words = self.words, count = 0, left = 0, word, item, clique, open_count, joined, later, k
        cdef int open_cliques[MOST_CLIQUES + 1]
        cdef uint64_t rest
        cdef double lack, paid = 0
        memset(left_out, 0, 8 * words)
        for word in range(words):
            rest = items[word]
            while rest:
                item, rest = 64 * word + lowest_bit(rest), rest & (rest - 1)
                lack, open_count, joined, self.effort = gains[item], 0, 0, self.effort + 6
                if lack <= 0:
                    continue
                for clique in range(count):
                    open_cliques[open_count] = clique
                    open_count += joiners[word * MOST_CLIQUES + clique] >> (item & 63) & 1
                while joined < open_count and lack > 0:
                    lack, joined = lack - charges[open_cliques[joined]], joined + 1
                self.effort += 30 + count + (2 + joined) * (words - word)
                if lack > 0 and paid + lack >= budget:
                    left_out[word], left = left_out[word] | bit(item), left + 1
                    if left >= most:
                        return left
                    continue
                paid, conflicts = paid + max(0, lack), &self.conflicts[item, 0]
                if lack > 0 and count < MOST_CLIQUES:
                    for later in range(word, words):
                        joiners[later * MOST_CLIQUES + count] = conflicts[later]
                    charges[count], count = lack, count + 1
                elif -lack > WORTH_SPLITTING * gains[item] and count < MOST_CLIQUES:  # the surplus stays open to others
                    clique = open_cliques[joined - 1]
                    for later in range(word, words):
                        joiners[later * MOST_CLIQUES + count] = joiners[later * MOST_CLIQUES + clique]
                    charges[clique], charges[count], count = charges[clique] + lack, -lack, count + 1
                for k in range(joined):
                    for later in range(word, words):
                        joiners[later * MOST_CLIQUES + open_cliques[k]] &= conflicts[later]
        self.paid = paid
        return left
