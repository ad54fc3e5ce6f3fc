/* The vector primitives, in an AVX-512, an AVX2 and a portable version, chosen at run time.

   Each path defines a few operations on a block of 64 bytes and on a vector of 32-bit lanes;
   simd_loops.h builds the primitives from those. All of it is integer arithmetic on the same
   eight generators, or float arithmetic within a lane, so every path computes the same bits. */
#ifndef BMHS_SIMD_H
#define BMHS_SIMD_H

#include <stddef.h>
#include <string.h>

#include "compat.h"
#include "simd_types.h"

BMHS_INLINE float greater(float a, float b) { return a > b ? a : b; }

/* ---- portable: eight bytes at a time in a 64-bit word (little-endian) ---- */

#define PATH(name) name##_portable
#define TARGET
#define EACH_WORD for (int i = 0; i < 8; i++)
#define BYTE_TOPS 0x8080808080808080u
#define EVEN_BYTES 0x00FF00FF00FF00FFu

typedef struct { uint64_t word[8]; } block_portable;
typedef uint64_t sum_portable;
typedef struct { int32_t lane[8]; } vector_portable;

BMHS_INLINE block_portable load_portable(const void *from) { block_portable b; memcpy(&b, from, 64); return b; }
BMHS_INLINE void store_portable(void *to, block_portable b) { memcpy(to, &b, 64); }
BMHS_INLINE block_portable random_portable(block_portable *older, block_portable *newer) {
    block_portable out;
    EACH_WORD {
        uint64_t a = older->word[i], b = newer->word[i];
        out.word[i] = a + b;
        a ^= a << 23;
        older->word[i] = b;
        newer->word[i] = a ^ b ^ (a >> 18) ^ (b >> 5);
    }
    return out;
}
/* The top bit of each byte in which a <= b. */
BMHS_INLINE uint64_t tops_at_most(uint64_t a, uint64_t b) {
    uint64_t low_bits = (b | BYTE_TOPS) - (a & ~BYTE_TOPS);
    return ((b & ~a) | (~(a ^ b) & low_bits)) & BYTE_TOPS;
}
/* The bytes of `data` whose top bit is set in `tops`, added in pairs into four 16-bit fields. */
BMHS_INLINE uint64_t pair_sums(uint64_t tops, uint64_t data) {
    data &= tops | (tops - (tops >> 7));
    return (data & EVEN_BYTES) + ((data >> 8) & EVEN_BYTES);
}
BMHS_INLINE uint64_t at_most_portable(block_portable a, block_portable b) {
    uint64_t mask = 0;
    EACH_WORD mask |= (tops_at_most(a.word[i], b.word[i]) * 0x0002040810204081u >> 56) << (8 * i);
    return mask;
}
BMHS_INLINE sum_portable zero_portable(void) { return 0; }
BMHS_INLINE sum_portable add_at_most_portable(sum_portable sum, block_portable a, block_portable b,
                                              block_portable data) {
    uint64_t fields = 0;
    EACH_WORD fields += pair_sums(tops_at_most(a.word[i], b.word[i]), data.word[i]);
    return sum + (fields * 0x0001000100010001u >> 48);
}
BMHS_INLINE sum_portable add_masked_portable(sum_portable sum, uint64_t mask, block_portable data) {
    uint64_t fields = 0;
    EACH_WORD {
        uint64_t spread = (mask >> (8 * i) & 255) * 0x0101010101010101u & 0x8040201008040201u;
        fields += pair_sums((spread + ~BYTE_TOPS) & BYTE_TOPS, data.word[i]);
    }
    return sum + (fields * 0x0001000100010001u >> 48);
}
BMHS_INLINE int64_t reduce_portable(sum_portable sum) { return (int64_t)sum; }
BMHS_INLINE vector_portable zeros_portable(void) { vector_portable a = {{0}}; return a; }
BMHS_INLINE vector_portable minus_portable(vector_portable a, vector_portable b) {
    EACH_WORD a.lane[i] -= b.lane[i];
    return a;
}
BMHS_INLINE vector_portable negatives_portable(vector_portable a) {
    EACH_WORD a.lane[i] = a.lane[i] < 0 ? a.lane[i] : 0;
    return a;
}
BMHS_INLINE int32_t lane_sum_portable(vector_portable a) {
    int32_t sum = 0;
    EACH_WORD sum += a.lane[i];
    return sum;
}
/* Words are unsigned 16-bit lanes, whose sums and differences stop at the ends of their range. */
BMHS_INLINE block_portable spread_portable(uint32_t two_words) {
    block_portable b;
    EACH_WORD b.word[i] = two_words * 0x100000001u;
    return b;
}
#define EACH_OF_TWO_BLOCKS(result) \
    uint16_t left[32], right[32]; \
    memcpy(left, &a, 64), memcpy(right, &b, 64); \
    for (int i = 0; i < 32; i++) left[i] = (uint16_t)(result); \
    return load_portable(left);
BMHS_INLINE block_portable words_over_portable(block_portable a, block_portable b) {
    EACH_OF_TWO_BLOCKS(left[i] > right[i] ? left[i] - right[i] : 0)
}
BMHS_INLINE block_portable add_words_portable(block_portable a, block_portable b) {
    EACH_OF_TWO_BLOCKS(left[i] + (right[i] < 0xFFFF - left[i] ? right[i] : 0xFFFF - left[i]))
}
BMHS_INLINE uint16_t least_word_portable(block_portable b) {
    uint16_t lanes[32], least = 0xFFFF;
    memcpy(lanes, &b, 64);
    for (int i = 0; i < 32; i++) least = lanes[i] < least ? lanes[i] : least;
    return least;
}
#include "simd_loops.h"

#if (defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))) && !defined(BMHS_PLAIN_C)
#include <immintrin.h>

#if defined(__GNUC__) || defined(__clang__)
#define INSTRUCTIONS(list) __attribute__((target(list)))
#else
#define INSTRUCTIONS(list) /* MSVC accepts any intrinsic in any function */
#endif

/* ---- AVX2: a block is two registers ---- */

#define PATH(name) name##_avx2
#define TARGET INSTRUCTIONS("avx2,bmi,bmi2,popcnt")
#define EACH_HALF for (int i = 0; i < 2; i++)

typedef struct { __m256i half[2]; } block_avx2;
typedef __m256i sum_avx2;
typedef __m256i vector_avx2;

TARGET BMHS_INLINE block_avx2 load_avx2(const void *from) {
    block_avx2 b;
    EACH_HALF b.half[i] = _mm256_loadu_si256((const __m256i *)from + i);
    return b;
}
TARGET BMHS_INLINE void store_avx2(void *to, block_avx2 b) {
    EACH_HALF _mm256_storeu_si256((__m256i *)to + i, b.half[i]);
}
TARGET BMHS_INLINE block_avx2 random_avx2(block_avx2 *older, block_avx2 *newer) {
    block_avx2 out;
    EACH_HALF {
        __m256i a = older->half[i], b = newer->half[i];
        out.half[i] = _mm256_add_epi64(a, b);
        a = _mm256_xor_si256(a, _mm256_slli_epi64(a, 23));
        older->half[i] = b;
        newer->half[i] = _mm256_xor_si256(_mm256_xor_si256(a, _mm256_srli_epi64(a, 18)),
                                          _mm256_xor_si256(b, _mm256_srli_epi64(b, 5)));
    }
    return out;
}
TARGET BMHS_INLINE __m256i bytes_at_most(__m256i a, __m256i b) {
    return _mm256_cmpeq_epi8(_mm256_min_epu8(a, b), a);
}
TARGET BMHS_INLINE sum_avx2 add_chosen(sum_avx2 sum, __m256i chosen, __m256i data) {
    return _mm256_add_epi64(sum, _mm256_sad_epu8(_mm256_and_si256(chosen, data), _mm256_setzero_si256()));
}
TARGET BMHS_INLINE uint64_t at_most_avx2(block_avx2 a, block_avx2 b) {
    uint64_t mask = 0;
    EACH_HALF mask |= (uint64_t)(uint32_t)_mm256_movemask_epi8(bytes_at_most(a.half[i], b.half[i])) << (32 * i);
    return mask;
}
TARGET BMHS_INLINE sum_avx2 zero_avx2(void) { return _mm256_setzero_si256(); }
TARGET BMHS_INLINE sum_avx2 add_at_most_avx2(sum_avx2 sum, block_avx2 a, block_avx2 b, block_avx2 data) {
    EACH_HALF sum = add_chosen(sum, bytes_at_most(a.half[i], b.half[i]), data.half[i]);
    return sum;
}
TARGET BMHS_INLINE sum_avx2 add_masked_avx2(sum_avx2 sum, uint64_t mask, block_avx2 data) {
    const __m256i source = _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    const __m256i own_bit = _mm256_set1_epi64x((int64_t)0x8040201008040201u);
    EACH_HALF {
        __m256i spread = _mm256_shuffle_epi8(_mm256_set1_epi32((int)(uint32_t)(mask >> (32 * i))), source);
        sum = add_chosen(sum, _mm256_cmpeq_epi8(_mm256_and_si256(spread, own_bit), own_bit), data.half[i]);
    }
    return sum;
}
TARGET BMHS_INLINE int64_t reduce_avx2(sum_avx2 sum) {
    __m128i pair = _mm_add_epi64(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1));
    return _mm_cvtsi128_si64(_mm_add_epi64(pair, _mm_unpackhi_epi64(pair, pair)));
}
TARGET BMHS_INLINE vector_avx2 zeros_avx2(void) { return _mm256_setzero_si256(); }
TARGET BMHS_INLINE vector_avx2 minus_avx2(vector_avx2 a, vector_avx2 b) { return _mm256_sub_epi32(a, b); }
TARGET BMHS_INLINE vector_avx2 negatives_avx2(vector_avx2 a) { return _mm256_min_epi32(a, zeros_avx2()); }
TARGET BMHS_INLINE int32_t lane_sum_avx2(vector_avx2 a) {
    __m128i four = _mm_add_epi32(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
    __m128i two = _mm_add_epi32(four, _mm_unpackhi_epi64(four, four));
    return _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32(two, 1)));
}
TARGET BMHS_INLINE block_avx2 spread_avx2(uint32_t two_words) {
    block_avx2 b;
    EACH_HALF b.half[i] = _mm256_set1_epi32((int)two_words);
    return b;
}
TARGET BMHS_INLINE block_avx2 words_over_avx2(block_avx2 a, block_avx2 b) {
    EACH_HALF a.half[i] = _mm256_subs_epu16(a.half[i], b.half[i]);
    return a;
}
TARGET BMHS_INLINE block_avx2 add_words_avx2(block_avx2 a, block_avx2 b) {
    EACH_HALF a.half[i] = _mm256_adds_epu16(a.half[i], b.half[i]);
    return a;
}
TARGET BMHS_INLINE uint16_t least_word_avx2(block_avx2 b) {
    __m256i half = _mm256_min_epu16(b.half[0], b.half[1]);
    __m128i quarter = _mm_min_epu16(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
    return (uint16_t)_mm_cvtsi128_si32(_mm_minpos_epu16(quarter));
}
#include "simd_loops.h"

/* ---- AVX-512 (F and BW): a block is one register ---- */

#define PATH(name) name##_avx512
#define TARGET INSTRUCTIONS("avx2,bmi,bmi2,popcnt,avx512f,avx512bw")

typedef __m512i block_avx512;
typedef __m512i sum_avx512;
typedef __m512i vector_avx512;

TARGET BMHS_INLINE block_avx512 load_avx512(const void *from) { return _mm512_loadu_si512(from); }
TARGET BMHS_INLINE void store_avx512(void *to, block_avx512 b) { _mm512_storeu_si512(to, b); }
TARGET BMHS_INLINE block_avx512 random_avx512(block_avx512 *older, block_avx512 *newer) {
    __m512i a = *older, b = *newer, out = _mm512_add_epi64(a, b);
    a = _mm512_xor_si512(a, _mm512_slli_epi64(a, 23));
    a = _mm512_xor_si512(a, _mm512_srli_epi64(a, 18));
    *older = b;
    *newer = _mm512_ternarylogic_epi64(a, b, _mm512_srli_epi64(b, 5), 0x96); /* a three-way xor */
    return out;
}
TARGET BMHS_INLINE uint64_t at_most_avx512(block_avx512 a, block_avx512 b) { return _mm512_cmple_epu8_mask(a, b); }
TARGET BMHS_INLINE sum_avx512 zero_avx512(void) { return _mm512_setzero_si512(); }
TARGET BMHS_INLINE sum_avx512 add_masked_avx512(sum_avx512 sum, uint64_t mask, block_avx512 data) {
    return _mm512_add_epi64(sum, _mm512_sad_epu8(_mm512_maskz_mov_epi8(mask, data), _mm512_setzero_si512()));
}
TARGET BMHS_INLINE sum_avx512 add_at_most_avx512(sum_avx512 sum, block_avx512 a, block_avx512 b,
                                                 block_avx512 data) {
    return add_masked_avx512(sum, at_most_avx512(a, b), data);
}
TARGET BMHS_INLINE int64_t reduce_avx512(sum_avx512 sum) { return _mm512_reduce_add_epi64(sum); }
TARGET BMHS_INLINE vector_avx512 zeros_avx512(void) { return _mm512_setzero_si512(); }
TARGET BMHS_INLINE vector_avx512 minus_avx512(vector_avx512 a, vector_avx512 b) { return _mm512_sub_epi32(a, b); }
TARGET BMHS_INLINE vector_avx512 negatives_avx512(vector_avx512 a) { return _mm512_min_epi32(a, zeros_avx512()); }
TARGET BMHS_INLINE int32_t lane_sum_avx512(vector_avx512 a) { return _mm512_reduce_add_epi32(a); }
TARGET BMHS_INLINE block_avx512 spread_avx512(uint32_t two_words) { return _mm512_set1_epi32((int)two_words); }
TARGET BMHS_INLINE block_avx512 words_over_avx512(block_avx512 a, block_avx512 b) { return _mm512_subs_epu16(a, b); }
TARGET BMHS_INLINE block_avx512 add_words_avx512(block_avx512 a, block_avx512 b) { return _mm512_adds_epu16(a, b); }
TARGET BMHS_INLINE uint16_t least_word_avx512(block_avx512 b) {
    block_avx2 halves = {{_mm512_castsi512_si256(b), _mm512_extracti64x4_epi64(b, 1)}};
    return least_word_avx2(halves);
}
#include "simd_loops.h"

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
    const unsigned popcnt_osxsave_avx = 1u << 23 | 1u << 27 | 1u << 28;
    const unsigned bmi_avx2_bmi2 = 1u << 3 | 1u << 5 | 1u << 8, avx512_f_bw = 1u << 16 | 1u << 30;
    unsigned id[4];
    cpu_leaf(0, id);
    if (id[0] < 7) return 1;
    cpu_leaf(1, id);
    if ((id[2] & popcnt_osxsave_avx) != popcnt_osxsave_avx || (saved_registers() & 0x06) != 0x06) return 1;
    cpu_leaf(7, id);
    if ((id[1] & bmi_avx2_bmi2) != bmi_avx2_bmi2) return 1;
    return (id[1] & avx512_f_bw) == avx512_f_bw && (saved_registers() & 0xE0) == 0xE0 ? 3 : 2;
}
#define X86_PATHS PRIMITIVES(avx2), PRIMITIVES(avx512)
#else
static int usable_paths(void) { return 1; }
#define X86_PATHS
#endif

#define PRIMITIVES(path) \
    {#path, fill_##path, screen_##path, compare_##path, masked_sum_##path, exchange_##path, weigh_swaps_##path, \
     best_flip_##path}

static const Primitives cpu_paths[] = {PRIMITIVES(portable), X86_PATHS};

#endif
