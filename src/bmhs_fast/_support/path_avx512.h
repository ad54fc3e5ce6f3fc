/* The operations of paths.h for AVX-512 (F and BW): a block is one register, and a vector has sixteen lanes. */

#define TARGET_avx512 INSTRUCTIONS("avx2,bmi,bmi2,popcnt,avx512f,avx512bw")
#define AVX512 TARGET_avx512 BMHS_INLINE

typedef __m512i block_avx512;
typedef __m512i sum_avx512;
typedef __m512i vector_avx512;

AVX512 block_avx512 load_avx512(const void *from) { return _mm512_loadu_si512(from); }
AVX512 void store_avx512(void *to, block_avx512 b) { _mm512_storeu_si512(to, b); }
AVX512 block_avx512 random_avx512(block_avx512 *older, block_avx512 *newer) {
    __m512i a = *older, b = *newer, out = _mm512_add_epi64(a, b);
    a = _mm512_xor_si512(a, _mm512_slli_epi64(a, 23));
    a = _mm512_xor_si512(a, _mm512_srli_epi64(a, 18));
    *older = b;
    *newer = _mm512_ternarylogic_epi64(a, b, _mm512_srli_epi64(b, 5), 0x96); /* a three-way xor */
    return out;
}
AVX512 uint64_t at_most_avx512(block_avx512 a, block_avx512 b) { return _mm512_cmple_epu8_mask(a, b); }
AVX512 sum_avx512 zero_avx512(void) { return _mm512_setzero_si512(); }
AVX512 sum_avx512 add_masked_avx512(sum_avx512 sum, uint64_t mask, block_avx512 data) {
    return _mm512_add_epi64(sum, _mm512_sad_epu8(_mm512_maskz_mov_epi8(mask, data), _mm512_setzero_si512()));
}
AVX512 sum_avx512 add_at_most_avx512(sum_avx512 sum, block_avx512 a, block_avx512 b, block_avx512 data) {
    return add_masked_avx512(sum, at_most_avx512(a, b), data);
}
AVX512 int64_t reduce_avx512(sum_avx512 sum) { return _mm512_reduce_add_epi64(sum); }
AVX512 vector_avx512 zeros_avx512(void) { return _mm512_setzero_si512(); }
AVX512 vector_avx512 minus_avx512(vector_avx512 a, vector_avx512 b) { return _mm512_sub_epi32(a, b); }
AVX512 vector_avx512 negatives_avx512(vector_avx512 a) { return _mm512_min_epi32(a, zeros_avx512()); }
AVX512 int32_t lane_sum_avx512(vector_avx512 a) { return _mm512_reduce_add_epi32(a); }
AVX512 block_avx512 spread_avx512(uint32_t two_words) { return _mm512_set1_epi32((int)two_words); }
AVX512 block_avx512 words_over_avx512(block_avx512 a, block_avx512 b) { return _mm512_subs_epu16(a, b); }
AVX512 block_avx512 add_words_avx512(block_avx512 a, block_avx512 b) { return _mm512_adds_epu16(a, b); }
AVX512 uint16_t least_word_avx512(block_avx512 b) {
    block_avx2 halves = {{_mm512_castsi512_si256(b), _mm512_extracti64x4_epi64(b, 1)}};
    return least_word_avx2(halves);
}
