cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from bmhs_fast._support.compat cimport MIXER, claim, load_shared, prefetch, store_shared


cdef extern from *:
    const uint64_t PENDING "0x7FF8DEADBEEF0001ULL"  # a NaN; scores are stored xor this, so that 0 is "none yet"


cdef struct Cached:
    uint64_t key, score


@cython.final
cdef class ScoreCache:
    cdef Cached* entries
    cdef uint64_t[:, ::1] storage
    cdef int bits, most_bits
    cdef Py_ssize_t count


cdef inline void expect(ScoreCache table, uint64_t hash) noexcept nogil:
    """Have its entry fetched while other work goes on."""
    prefetch(&table.entries[hash * MIXER >> (64 - table.bits)])


cdef inline Cached* slot_of(ScoreCache table, uint64_t hash) noexcept nogil:
    """Where this hash is, or else the empty entry where it belongs."""
    cdef uint64_t key = hash | (hash == 0), at = key * MIXER >> (64 - table.bits), found
    while True:
        found = load_shared(&table.entries[at].key)
        if found == key or found == 0:
            return &table.entries[at]
        at = (at + 1) & ((<uint64_t>1 << table.bits) - 1)


cdef inline bint take_on(ScoreCache table, uint64_t hash, Cached** entry) noexcept nogil:
    """Find the entry. True if it is new, and so this thread must `settle` it."""
    cdef uint64_t key = hash | (hash == 0)
    while True:
        entry[0] = slot_of(table, hash)
        if load_shared(&entry[0].key) == key:
            return False
        if claim(&entry[0].key, key):
            return True


cdef inline void settle(Cached* entry, double score) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &score, 8)
    store_shared(&entry.score, bits ^ PENDING or 1)


cdef inline double score_in(Cached* entry) noexcept nogil:
    """NaN while it is pending, and after an error."""
    cdef uint64_t bits = load_shared(&entry.score) ^ PENDING
    cdef double score
    memcpy(&score, &bits, 8)
    return score
