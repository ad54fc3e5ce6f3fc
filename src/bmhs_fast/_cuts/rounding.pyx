"""Mixed-integer rounding, with Marchand and Wolsey's (2001) choice of divisors and bounds.

Let the limit leave the remainder r when it is divided by d. An amount with quotient q and remainder s then becomes
q + max(0, s - r) / (d - r), and the limit becomes its own quotient. On a row of the tableau, this is Gomory's cut.
"""

from libc.math cimport fabs, floor, sqrt
from libc.stdlib cimport llabs

from bmhs_fast._cuts.inequality cimport Term
from bmhs_fast._support.compat cimport floor_divided, scale_down

cdef double LEAST_FRACTION = 0.01  # of the limit, on either side: nearer to a whole number, the cut is weak or dense
cdef double INSIDE = 1e-6  # the level from which a term is not at its bound
cdef enum:
    DENOMINATOR = 55440  # of the new amounts, where d - r is larger. All numbers up to 12 divide it
    FINE_BITS = 16  # by which those are computed more finely, to tell the ones that are all but whole
    MOST_DIVISORS = 8
    HALVINGS = 3
    MOST_FLIPS = 8


cdef double efficacy(Inequality base, int64_t divisor) noexcept nogil:
    """Roughly how far the cut with this divisor is from the solution."""
    cdef double share = 1.0 / divisor
    cdef double limit = floor(base.limit * share + 1e-9)
    cdef double fraction = base.limit * share - limit
    if not LEAST_FRACTION <= fraction <= 1 - LEAST_FRACTION:
        return 0
    cdef double violation = -limit, squares = 1e-9, stretch = 1 / (1 - fraction), amount, whole
    cdef const Term* term
    cdef Py_ssize_t k
    for k in range(base.count):
        term = &base.terms[k]
        amount = term.amount * share
        whole = floor(amount)
        amount = whole + max(0, amount - whole - fraction) * stretch
        violation += amount * term.level
        squares += amount * term.norm * amount * term.norm
    base.lp.effort += 10 + 4 * base.count
    return violation / sqrt(squares)


cdef int round_with_best_divisor(Inequality base) except -1 nogil:
    """It tries the amounts of the terms that are not at a bound, halves of the best, and flips of those terms."""
    cdef int64_t tried[MOST_DIVISORS]
    cdef int64_t divisor, best_divisor = 0
    cdef double best = 0, one
    cdef Py_ssize_t k, at, _halving, count = 0
    for k in range(base.count):
        divisor = llabs(base.terms[k].amount)
        if base.terms[k].level < INSIDE or divisor < 2 or count == MOST_DIVISORS:
            continue
        tried[count] = divisor
        at = 0
        while tried[at] != divisor:
            at += 1
        if at == count:
            count += 1
            one = efficacy(base, divisor)
            if one > best:
                best = one
                best_divisor = divisor
    if not best_divisor:
        return 0
    divisor = best_divisor
    for _halving in range(HALVINGS):
        divisor = max(2, (divisor + 1) // 2)
        one = efficacy(base, divisor)
        if one > best:
            best = one
            best_divisor = divisor
    count = 0
    for k in range(base.count):
        if base.terms[k].level >= INSIDE and count < MOST_FLIPS:
            count += 1
            base.flip(k)
            one = efficacy(base, best_divisor)
            if one > best:
                best = one
            else:
                base.flip(k)
    return round_with(base, best_divisor)


cdef int round_with(Inequality base, int64_t divisor) except -1 nogil:
    cdef int64_t limit = floor_divided(base.limit, divisor)
    cdef int64_t remainder = positive_remainder(base.limit, divisor)
    if not LEAST_FRACTION * divisor <= remainder <= (1 - LEAST_FRACTION) * divisor:
        return 0
    cdef int64_t rest = divisor - remainder
    cdef int64_t denominator = min(rest, <int64_t>DENOMINATOR)
    cdef int64_t beyond, fine, lacking, one = 1 << FINE_BITS
    cdef int64_t free = one - 1  # the left side is whole, so it may rise by less than 1 in all
    cdef const Term* term
    cdef Py_ssize_t k
    if fabs(<double>limit) * denominator > 2.0**60:
        return 0
    for k in range(base.count):
        term = &base.terms[k]
        if fabs(<double>term.amount) / divisor * denominator > 2.0**60:
            return 0
        base.new_amounts[k] = denominator * floor_divided(term.amount, divisor)
        beyond = positive_remainder(term.amount, divisor) - remainder
        if beyond <= 0:
            continue
        if denominator == rest:
            base.new_amounts[k] += beyond
            continue
        fine = scale_down(beyond, denominator << FINE_BITS, rest)
        base.new_amounts[k] += fine >> FINE_BITS
        lacking = one - (fine & (one - 1))
        if 64 * lacking < one and lacking * <double>term.span <= free:
            free -= lacking * term.span
            base.new_amounts[k] += 1
    base.lp.effort += 20 * base.count
    return base.offer_terms(denominator * limit)


cdef inline int64_t positive_remainder(int64_t number, int64_t divisor) noexcept nogil:
    return number % divisor + (divisor if number % divisor < 0 else 0)
