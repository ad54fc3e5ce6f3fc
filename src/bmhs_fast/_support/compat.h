/* What standard C lacks and each compiler spells differently: bit scans, 128-bit products, atomics, prefetching, a clock. */
#ifndef BMHS_COMPAT_H
#define BMHS_COMPAT_H

#include <stdint.h>

/* 2^64 over the golden ratio. The upper bits of a product with it are a good hash. */
#define BMHS_MIXER UINT64_C(0x9E3779B97F4A7C15)

/* Defining BMHS_PLAIN_C selects the fallbacks, so that they can be tested with any compiler. */
#if defined(__GNUC__) && !defined(BMHS_PLAIN_C)
#define BMHS_INLINE static inline __attribute__((always_inline))
BMHS_INLINE int lowest_bit(uint64_t word) { return __builtin_ctzll(word); }
BMHS_INLINE int highest_bit(uint64_t word) { return 63 - __builtin_clzll(word); }
#elif defined(_MSC_VER) && defined(_WIN64) && !defined(BMHS_PLAIN_C)
#include <intrin.h>
#define BMHS_INLINE static __forceinline
BMHS_INLINE int lowest_bit(uint64_t word) { unsigned long at; _BitScanForward64(&at, word); return (int)at; }
BMHS_INLINE int highest_bit(uint64_t word) { unsigned long at; _BitScanReverse64(&at, word); return (int)at; }
#else
#define BMHS_INLINE static inline
BMHS_INLINE int highest_bit(uint64_t word) {
    int at = 0;
    for (int shift = 32; shift; shift >>= 1)
        if (word >> shift) { word >>= shift; at += shift; }
    return at;
}
BMHS_INLINE int lowest_bit(uint64_t word) { return highest_bit(word & (0 - word)); }
#endif

BMHS_INLINE int count_bits(uint64_t word) {
    word -= (word >> 1) & 0x5555555555555555u;
    word = (word & 0x3333333333333333u) + ((word >> 2) & 0x3333333333333333u);
    return (int)((((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0Fu) * 0x0101010101010101u) >> 56);
}

/* high_product: the upper half of a * b.
   product_less: a * b < c * d.
   scale_down: floor(a * b / c), for a < c < 2^63. */
#if defined(__SIZEOF_INT128__) && !defined(BMHS_PLAIN_C)
BMHS_INLINE uint64_t high_product(uint64_t a, uint64_t b) { return (uint64_t)(((__uint128_t)a * b) >> 64); }
BMHS_INLINE int product_less(uint64_t a, uint64_t b, uint64_t c, uint64_t d) {
    return (__uint128_t)a * b < (__uint128_t)c * d;
}
BMHS_INLINE uint64_t scale_down(uint64_t a, uint64_t b, uint64_t c) {
    return (uint64_t)((__uint128_t)a * b / c);
}
#else
BMHS_INLINE uint64_t high_product(uint64_t a, uint64_t b) {
#if defined(_MSC_VER) && defined(_WIN64) && !defined(BMHS_PLAIN_C)
    return __umulh(a, b);
#else
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t middle = a1 * b0 + (a0 * b0 >> 32);
    return a1 * b1 + (middle >> 32) + ((a0 * b1 + (uint32_t)middle) >> 32);
#endif
}
BMHS_INLINE int product_less(uint64_t a, uint64_t b, uint64_t c, uint64_t d) {
    uint64_t left = high_product(a, b), right = high_product(c, d);
    return left != right ? left < right : a * b < c * d;
}
BMHS_INLINE uint64_t scale_down(uint64_t a, uint64_t b, uint64_t c) {
    uint64_t rest = high_product(a, b), low = a * b, quotient = 0;
    for (int bit = 63; bit >= 0; bit--) {
        rest = rest << 1 | (low >> bit & 1);
        if (rest >= c) { rest -= c; quotient |= (uint64_t)1 << bit; }
    }
    return quotient;
}
#endif

/* A word that threads share. `claim` writes it only if it is 0, and says whether it did. */
#if defined(__GNUC__)
BMHS_INLINE uint64_t load_shared(uint64_t *word) { return __atomic_load_n(word, __ATOMIC_RELAXED); }
BMHS_INLINE void store_shared(uint64_t *word, uint64_t to) { __atomic_store_n(word, to, __ATOMIC_RELAXED); }
BMHS_INLINE int claim(uint64_t *word, uint64_t to) { return __sync_bool_compare_and_swap(word, 0, to); }
#else
#include <intrin.h>
BMHS_INLINE uint64_t load_shared(uint64_t *word) { return *(volatile uint64_t *)word; }
BMHS_INLINE void store_shared(uint64_t *word, uint64_t to) { *(volatile uint64_t *)word = to; }
BMHS_INLINE int claim(uint64_t *word, uint64_t to) {
    return _InterlockedCompareExchange64((volatile __int64 *)word, (__int64)to, 0) == 0;
}
#endif

#if defined(__GNUC__)
BMHS_INLINE void prefetch(const void *address) { __builtin_prefetch(address, 1); }
#elif defined(_M_X64)
BMHS_INLINE void prefetch(const void *address) { _mm_prefetch((const char *)address, _MM_HINT_T0); }
#else
BMHS_INLINE void prefetch(const void *address) { (void)address; }
#endif

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#define NOMINMAX
#include <windows.h>
static inline double clock_seconds(void) {
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (double)ticks.QuadPart / (double)rate.QuadPart;
}
#else
#include <time.h>
static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

#endif
