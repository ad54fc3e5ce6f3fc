# xorshift128+ (shifts 23, 18, 5), seeded through SplitMix64. simd.h steps eight of them side by side.

from libc.stdint cimport int64_t, uint64_t

from bmhs_fast._support.compat cimport MIXER, high_product, highest_bit


cdef struct Rng:
    uint64_t older
    uint64_t newer


cdef inline uint64_t splitmix(uint64_t* state) noexcept nogil:
    state[0] += MIXER
    cdef uint64_t z = state[0]
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline void seed_rng(Rng* rng, uint64_t* state) noexcept nogil:
    # SplitMix64 never repeats an output, so the forbidden all-zero state cannot arise.
    rng.older = splitmix(state)
    rng.newer = splitmix(state)


cdef inline uint64_t random_word(Rng* rng) noexcept nogil:
    cdef uint64_t a = rng.older, b = rng.newer, word = a + b
    a ^= a << 23
    rng.older = b
    rng.newer = a ^ b ^ (a >> 18) ^ (b >> 5)
    return word


cdef inline double uniform(Rng* rng) noexcept nogil:
    """Uniform on [0, 1), from the top 53 bits: the lowest bits of xorshift128+ are its weakest."""
    return <double><int64_t>(random_word(rng) >> 11) * (1.0 / 9007199254740992.0)


cdef inline double exponential(Rng* rng) noexcept nogil:
    """About -ln(u), from its leading bit and a line through the rest: `log` differs between C libraries."""
    cdef uint64_t word = random_word(rng) >> 11 | 1
    cdef int top = highest_bit(word)
    return 0.693 * (54 - top - <double><int64_t>word / <double>(<int64_t>1 << top))


cdef inline Py_ssize_t below(Rng* rng, Py_ssize_t count) noexcept nogil:
    """Uniform on 0..count-1, by multiplication. The bias is under count / 2**64."""
    return <Py_ssize_t>high_product(random_word(rng), count)


cdef inline int byte_of(uint64_t word, int place) noexcept nogil:
    """One of the eight independent numbers from 0 to 255 in a random word."""
    return word >> 8 * place & 255
