from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t


cdef extern from "simd_types.h" nogil:
    ctypedef struct Lanes:
        uint64_t state[16]

    ctypedef struct CoreItems:
        const int32_t* rows
        const int64_t* values
        Py_ssize_t stride

    ctypedef struct Harmony:
        uint64_t bits
        int64_t value

    enum:
        SWAP_LANES
        SWAP_OFFSET

    ctypedef struct Swaps:
        const uint16_t* entering
        const uint32_t* leaving
        uint16_t* needs
        Py_ssize_t m
        int shift
        uint16_t costs[32]
        uint16_t excesses[64][32]
        uint16_t least_loss[64]

    ctypedef struct Charge:
        const float* changes
        float dual, slope, intercept

    ctypedef struct Flips:
        const float* gains
        const float* noise
        const int32_t* tabu_until
        const Charge* charges
        float* scratch
        float offset
        int32_t count, charge_count, now

    ctypedef struct Primitives:
        const char* name
        int register_bits
        void fill(Lanes*, void*, Py_ssize_t) nogil
        int64_t screen(
            Lanes*, uint8_t*, const uint8_t*, const uint8_t*, Py_ssize_t, int64_t, int64_t, int64_t*
        ) nogil
        void compare(const uint8_t*, const uint8_t*, Py_ssize_t, uint64_t*) nogil
        int64_t masked_sum(const uint8_t*, const uint64_t*, Py_ssize_t) nogil
        int32_t exchange(const CoreItems*, Harmony*, uint64_t, const int32_t*, int32_t*) nogil
        uint64_t weigh_swaps(Swaps*, uint64_t, const int32_t*) nogil
        int32_t best_flip(const Flips*) nogil


cdef const Primitives* primitives() except NULL
cpdef object aligned_zeros(object shape, object dtype)
