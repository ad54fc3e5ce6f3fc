/* One 128-bit register with SSE4.1. register_neon.h has the same names, and path_128.h says what they mean. */

#define NAME_128 "sse4"
#define TARGET_128 INSTRUCTIONS("sse4.1")
#define BITS128 TARGET_128 BMHS_INLINE

typedef __m128i v128;

BITS128 v128 v_load(const void *from) { return _mm_loadu_si128((const __m128i *)from); }
BITS128 void v_store(void *to, v128 a) { _mm_storeu_si128((__m128i *)to, a); }
BITS128 v128 v_spread32(uint32_t number) { return _mm_set1_epi32((int)number); }
BITS128 v128 v_and(v128 a, v128 b) { return _mm_and_si128(a, b); }
BITS128 v128 v_or(v128 a, v128 b) { return _mm_or_si128(a, b); }
BITS128 v128 v_xor(v128 a, v128 b) { return _mm_xor_si128(a, b); }

BITS128 v128 v_at_most8(v128 a, v128 b) { return _mm_cmpeq_epi8(_mm_min_epu8(b, a), a); }
BITS128 uint32_t v_bits_of8(v128 flags) { return (uint32_t)_mm_movemask_epi8(flags); }
BITS128 v128 v_flags_of8(uint32_t bits) {
    const v128 own_bit = _mm_set1_epi64x((int64_t)0x8040201008040201u);
    const v128 spread = _mm_shuffle_epi8(_mm_cvtsi32_si128((int)bits), _mm_set_epi64x(0x0101010101010101, 0));
    return _mm_cmpeq_epi8(_mm_and_si128(spread, own_bit), own_bit);
}
BITS128 v128 v_add_up8(v128 partial, v128 a) { return _mm_add_epi16(partial, _mm_sad_epu8(a, _mm_setzero_si128())); }
BITS128 v128 v_widen(v128 partial) { return partial; } /* here they are already one in each half */

BITS128 v128 v_add16(v128 a, v128 b) { return _mm_adds_epu16(a, b); }
BITS128 v128 v_subtract16(v128 a, v128 b) { return _mm_subs_epu16(a, b); }
BITS128 v128 v_min16(v128 a, v128 b) { return _mm_min_epu16(a, b); }
BITS128 uint16_t v_least16(v128 a) { return (uint16_t)_mm_cvtsi128_si32(_mm_minpos_epu16(a)); }

BITS128 v128 v_add32(v128 a, v128 b) { return _mm_add_epi32(a, b); }
BITS128 v128 v_subtract32(v128 a, v128 b) { return _mm_sub_epi32(a, b); }
BITS128 v128 v_multiply32(v128 a, v128 b) { return _mm_mullo_epi32(a, b); }
BITS128 v128 v_min32(v128 a, v128 b) { return _mm_min_epi32(a, b); }
BITS128 v128 v_max32(v128 a, v128 b) { return _mm_max_epi32(a, b); }
BITS128 v128 v_right32(v128 a, int shift) { return _mm_sra_epi32(a, _mm_cvtsi32_si128(shift)); }
BITS128 int v_any_negative32(v128 a) { return _mm_movemask_ps(_mm_castsi128_ps(a)) != 0; }
BITS128 int32_t v_sum32(v128 a) {
    const v128 two = _mm_add_epi32(a, _mm_unpackhi_epi64(a, a));
    return _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32(two, 1)));
}

BITS128 v128 v_add64(v128 a, v128 b) { return _mm_add_epi64(a, b); }
BITS128 int64_t v_sum64(v128 a) { return _mm_cvtsi128_si64(_mm_add_epi64(a, _mm_unpackhi_epi64(a, a))); }
#define v_left64(a, shift) _mm_slli_epi64(a, shift)
#define v_right64(a, shift) _mm_srli_epi64(a, shift)
