/* The operations of paths.h for AVX2: a block is two registers. The last steps across lanes are register_sse4.h's. */

#define TARGET_avx2 INSTRUCTIONS("avx2,bmi,bmi2,popcnt")
#define AVX2 TARGET_avx2 BMHS_INLINE
#define EACH_HALF for (int i = 0; i < 2; i++)

typedef struct { __m256i half[2]; } block_avx2;
typedef __m256i sum_avx2;
typedef __m256i vector_avx2;

AVX2 block_avx2 load_avx2(const void *from) {
    block_avx2 b;
    EACH_HALF b.half[i] = _mm256_loadu_si256((const __m256i *)from + i);
    return b;
}
AVX2 void store_avx2(void *to, block_avx2 b) {
    EACH_HALF _mm256_storeu_si256((__m256i *)to + i, b.half[i]);
}
AVX2 block_avx2 random_avx2(block_avx2 *older, block_avx2 *newer) {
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
AVX2 __m256i bytes_at_most(__m256i a, __m256i b) {
    return _mm256_cmpeq_epi8(_mm256_min_epu8(a, b), a);
}
AVX2 sum_avx2 add_chosen(sum_avx2 sum, __m256i chosen, __m256i data) {
    return _mm256_add_epi64(sum, _mm256_sad_epu8(_mm256_and_si256(chosen, data), _mm256_setzero_si256()));
}
AVX2 uint64_t at_most_avx2(block_avx2 a, block_avx2 b) {
    uint64_t mask = 0;
    EACH_HALF mask |= (uint64_t)(uint32_t)_mm256_movemask_epi8(bytes_at_most(a.half[i], b.half[i])) << (32 * i);
    return mask;
}
AVX2 sum_avx2 zero_avx2(void) { return _mm256_setzero_si256(); }
AVX2 sum_avx2 add_at_most_avx2(sum_avx2 sum, block_avx2 a, block_avx2 b, block_avx2 data) {
    EACH_HALF sum = add_chosen(sum, bytes_at_most(a.half[i], b.half[i]), data.half[i]);
    return sum;
}
AVX2 sum_avx2 add_masked_avx2(sum_avx2 sum, uint64_t mask, block_avx2 data) {
    const __m256i source = _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    const __m256i own_bit = _mm256_set1_epi64x((int64_t)0x8040201008040201u);
    EACH_HALF {
        __m256i spread = _mm256_shuffle_epi8(_mm256_set1_epi32((int)(uint32_t)(mask >> (32 * i))), source);
        sum = add_chosen(sum, _mm256_cmpeq_epi8(_mm256_and_si256(spread, own_bit), own_bit), data.half[i]);
    }
    return sum;
}
AVX2 int64_t reduce_avx2(sum_avx2 sum) {
    return v_sum64(v_add64(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1)));
}
AVX2 vector_avx2 zeros_avx2(void) { return _mm256_setzero_si256(); }
AVX2 vector_avx2 minus_avx2(vector_avx2 a, vector_avx2 b) { return _mm256_sub_epi32(a, b); }
AVX2 vector_avx2 negatives_avx2(vector_avx2 a) { return _mm256_min_epi32(a, zeros_avx2()); }
AVX2 vector_avx2 lanes_at_avx2(const int32_t *from) { return _mm256_loadu_si256((const __m256i *)from); }
AVX2 void put_lanes_avx2(int32_t *to, vector_avx2 a) { _mm256_storeu_si256((__m256i *)to, a); }
AVX2 vector_avx2 within_avx2(vector_avx2 a, vector_avx2 most) {
    return _mm256_min_epi32(_mm256_max_epi32(a, zeros_avx2()), most);
}
AVX2 vector_avx2 plus_avx2(vector_avx2 a, vector_avx2 b) { return _mm256_add_epi32(a, b); }
AVX2 vector_avx2 either_avx2(vector_avx2 a, vector_avx2 b) { return _mm256_or_si256(a, b); }
AVX2 vector_avx2 shifted_times_avx2(vector_avx2 a, int shift, vector_avx2 b) {
    return _mm256_mullo_epi32(_mm256_sra_epi32(a, _mm_cvtsi32_si128(shift)), b);
}
AVX2 int any_negative_avx2(vector_avx2 a) { return _mm256_movemask_ps(_mm256_castsi256_ps(a)) != 0; }
AVX2 int32_t lane_sum_avx2(vector_avx2 a) {
    return v_sum32(v_add32(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1)));
}
AVX2 block_avx2 spread_avx2(uint32_t two_words) {
    block_avx2 b;
    EACH_HALF b.half[i] = _mm256_set1_epi32((int)two_words);
    return b;
}
AVX2 block_avx2 words_over_avx2(block_avx2 a, block_avx2 b) {
    EACH_HALF a.half[i] = _mm256_subs_epu16(a.half[i], b.half[i]);
    return a;
}
AVX2 block_avx2 add_words_avx2(block_avx2 a, block_avx2 b) {
    EACH_HALF a.half[i] = _mm256_adds_epu16(a.half[i], b.half[i]);
    return a;
}
AVX2 uint16_t least_word_avx2(block_avx2 b) {
    __m256i half = _mm256_min_epu16(b.half[0], b.half[1]);
    return v_least16(v_min16(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1)));
}
