"""How much a bound that is computed in floating point must allow for its own rounding.

One operation on doubles, or one conversion of an integer, changes its exact result by a factor between 1 - u and 1 + u,
where u = 2**-53 is the unit roundoff. Everything here follows from that. Numbers so small that they underflow
are far below one unit of value.

A product or quotient has no cancellation. After k roundings it is within a factor of about 1 + k u, so multiplying it
by 1 + ROUNDING or 1 - ROUNDING puts it on the safe side, for up to 16 roundings and the two of that step itself.

A sum may cancel, so its error is relative to its magnitude, which is the sum of its terms' absolute values. If no term
goes through more than k roundings on its way into the result, the error is at most k u / (1 - k u) of the magnitude.
`allowance` gives 2 k u of it. The factor of two covers that denominator, the error in the magnitude itself, and the
addition of the allowance, for any k from 2 to 10**14.

A term of a sum that is added up in a loop goes through one rounding for each later term. NumPy adds a contiguous array
in blocks and pairs, so that a term goes through fewer than PAIRWISE, however long the array is.
"""

cdef double UNIT_ROUNDOFF = 2.0**-53

FEW_ROUNDINGS = ROUNDING  # for Python code
PAIRWISE = 64


cpdef double allowance(double magnitude, double roundings) noexcept nogil:
    """The most that a sum of this magnitude is off, if no term goes through more than so many roundings."""
    return 2 * roundings * UNIT_ROUNDOFF * magnitude
