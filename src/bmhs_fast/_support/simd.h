/* The primitives of simd_types.h for each CPU path, and how many of the paths this machine can run. */
#ifndef BMHS_SIMD_H
#define BMHS_SIMD_H

#include "paths.h"
#include "simd_types.h"

BMHS_INLINE float greater(float a, float b) { return a > b ? a : b; }

#define PATH(name) name##_portable
#include "simd_loops.h"
#ifdef NAME_128
#define PATH(name) name##_128
#include "simd_loops.h"
#endif
#ifdef BMHS_X86
#define PATH(name) name##_avx2
#include "simd_loops.h"
#define PATH(name) name##_avx512
#include "simd_loops.h"
#endif

#define PRIMITIVES(name, bits, path) \
    {name, bits, fill_##path, screen_##path, compare_##path, masked_sum_##path, exchange_##path, \
     weigh_swaps_##path, best_flip_##path}

/* Slowest first. A processor that can run one can run those before it. */
static const Primitives cpu_paths[] = {
    PRIMITIVES("portable", 64, portable),
#ifdef NAME_128
    PRIMITIVES(NAME_128, 128, 128),
#endif
#ifdef BMHS_X86
    PRIMITIVES("avx2", 256, avx2),
    PRIMITIVES("avx512", 512, avx512),
#endif
};

#ifdef BMHS_X86
#ifdef _MSC_VER
static void cpu_leaf(unsigned leaf, unsigned out[4]) { __cpuidex((int *)out, (int)leaf, 0); }
INSTRUCTIONS("xsave") static uint64_t saved_registers(void) { return _xgetbv(0); }
#else
#include <cpuid.h>
static void cpu_leaf(unsigned leaf, unsigned out[4]) { __cpuid_count(leaf, 0, out[0], out[1], out[2], out[3]); }
static uint64_t saved_registers(void) {
    unsigned low, high;
    __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

/* How many of `cpu_paths` both the processor and the operating system support. */
static int usable_paths(void) {
    const unsigned ssse3_sse41 = 1u << 9 | 1u << 19, popcnt_osxsave_avx = 1u << 23 | 1u << 27 | 1u << 28;
    const unsigned bmi_avx2_bmi2 = 1u << 3 | 1u << 5 | 1u << 8, avx512_f_bw = 1u << 16 | 1u << 30;
    unsigned id[4];
    cpu_leaf(1, id);
    if ((id[2] & ssse3_sse41) != ssse3_sse41) return 1;
    if ((id[2] & popcnt_osxsave_avx) != popcnt_osxsave_avx || (saved_registers() & 0x06) != 0x06) return 2;
    cpu_leaf(0, id);
    if (id[0] < 7) return 2;
    cpu_leaf(7, id);
    if ((id[1] & bmi_avx2_bmi2) != bmi_avx2_bmi2) return 2;
    return (id[1] & avx512_f_bw) == avx512_f_bw && (saved_registers() & 0xE0) == 0xE0 ? 4 : 3;
}
#else
/* Every 64-bit ARM processor has NEON. */
static int usable_paths(void) { return sizeof cpu_paths / sizeof cpu_paths[0]; }
#endif

#endif
