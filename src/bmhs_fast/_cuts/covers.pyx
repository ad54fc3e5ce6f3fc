"""Lifted cover inequalities, by Letchford and Souli's procedure (2019).

A cover is a set of 0-1 terms that exceed the limit together, so one of them must be 0. Their amounts are capped at the
level at which they add up to the limit exactly. Any other term then counts for as many of the largest of those as it
outweighs. That function is superadditive, so all terms can be lifted at once.
"""

from bmhs_fast._cuts.inequality cimport Term
from bmhs_fast._support.compat cimport product_less
from bmhs_fast._support.sorting cimport sort_by_key

cdef double INSIDE = 1e-6  # the level from which a term may be in the cover


cdef int lift_covers(Inequality base, Keyed* ranking, int64_t* sums) except -1 nogil:
    """For the terms of one row. The two arrays are for its own use, and have room for all terms."""
    cdef Py_ssize_t k, size
    cdef int by_amount
    for k in range(base.count):
        if base.terms[k].amount < 0:
            base.flip(k)
    if base.limit <= 0:
        return 0
    for by_amount in range(2):
        size = find_cover(base, ranking, by_amount)
        if size == 0:
            break
        lift(base, ranking, size, sums)
    return 0


cdef Py_ssize_t find_cover(Inequality base, Keyed* ranking, bint by_amount) noexcept nogil:
    """Greedily, by how near a term is to 1, or by that for each unit of its amount. Returns its size, or 0."""
    cdef Py_ssize_t k, count = 0, size = 0, kept = 0
    cdef int64_t excess = -base.limit
    cdef const Term* term
    for k in range(base.count):
        term = &base.terms[k]
        if term.span == 1 and term.level > INSIDE and term.amount < base.limit:  # lifting gives a larger one its due
            ranking[count] = Keyed((1.001 - term.level) / (term.amount if by_amount else 1), k)
            count += 1
    sort_by_key(ranking, count)
    base.lp.effort += 2 * base.count + 40 * count
    while size < count and excess <= 0:
        excess += base.terms[ranking[size].index].amount
        size += 1
    if excess <= 0:
        return 0
    for k in range(size):
        ranking[k].key = base.terms[ranking[k].index].level
    sort_by_key(ranking, size)
    for k in range(size):
        term = &base.terms[ranking[k].index]
        if term.amount < excess and term.level < 1 - INSIDE:
            excess -= term.amount
        else:
            ranking[kept] = Keyed(-<double>term.amount, ranking[k].index)
            kept += 1
    sort_by_key(ranking, kept)
    return kept


cdef int lift(Inequality base, const Keyed* cover, Py_ssize_t size, int64_t* sums) except -1 nogil:
    """The cover is sorted from the largest amount down."""
    cdef Py_ssize_t k, capped = size, below, above, middle
    cdef int64_t shared = base.limit, amount  # among the first `capped`, so the cap is shared / capped
    cdef double violation = 1 - size
    cdef bint outweighs
    for k in range(1, size):  # floats may have tied two amounts that differ
        if base.terms[cover[k - 1].index].amount < base.terms[cover[k].index].amount:
            return 0
    while not product_less(shared, 1, base.terms[cover[capped - 1].index].amount, capped):
        capped -= 1
        shared -= base.terms[cover[capped].index].amount
    sums[capped] = shared
    for k in range(capped, size):
        sums[k + 1] = sums[k] + base.terms[cover[k].index].amount
    for k in range(base.count):
        amount = base.terms[k].amount
        below = 0
        above = size
        while above - below > 1:
            middle = (below + above) // 2
            outweighs = product_less(middle, shared, amount, capped) if middle < capped else sums[middle] < amount
            if outweighs:
                below = middle
            else:
                above = middle
        base.new_amounts[k] = below
    for k in range(capped, size):
        base.new_amounts[cover[k].index] = 1
    for k in range(base.count):
        violation += base.new_amounts[k] * base.terms[k].level
    base.lp.effort += 12 * base.count
    return base.offer_terms(size - 1) if violation > INSIDE else 0
