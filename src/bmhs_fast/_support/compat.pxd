from libc.stdint cimport int64_t, uint64_t


cdef extern from "compat.h" nogil:
    const uint64_t MIXER "BMHS_MIXER"
    int lowest_bit(uint64_t word)
    int highest_bit(uint64_t word)
    int count_bits(uint64_t word)
    uint64_t high_product(uint64_t a, uint64_t b)
    bint product_less(uint64_t a, uint64_t b, uint64_t c, uint64_t d)
    uint64_t scale_down(uint64_t a, uint64_t b, uint64_t c)
    uint64_t load_shared(uint64_t* word)
    void store_shared(uint64_t* word, uint64_t to)
    bint claim(uint64_t* word, uint64_t to)
    void prefetch(const void* address)
    double clock_seconds()


cdef inline uint64_t bit(Py_ssize_t item) noexcept nogil:
    """The item's mask within its word of a bit set."""
    return (<uint64_t>1) << (item & 63)


cdef inline bint holds(const uint64_t* bits, Py_ssize_t item) noexcept nogil:
    return (bits[item >> 6] >> (item & 63)) & 1


cdef inline void toggle(uint64_t* bits, Py_ssize_t item) noexcept nogil:
    bits[item >> 6] ^= bit(item)


cdef inline int64_t gcd(int64_t a, int64_t b) noexcept nogil:
    while b:
        a, b = b, a % b
    return a


cdef inline int64_t floor_divided(int64_t number, int64_t divisor) noexcept nogil:
    return number // divisor - (number % divisor < 0)  # C's division rounds towards zero
