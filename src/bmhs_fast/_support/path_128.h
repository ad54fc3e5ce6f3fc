/* The operations of paths.h in 128-bit registers, written once for SSE4.1 and NEON: a block is four, and a vector two.

   The number in a name is the width of the lanes. Those of 8, 16 and 64 bits are unsigned, and those of 32 signed.
   16-bit sums and differences stop at the ends of their range. A flag is a byte of all ones or all zeros.
   v_add_up8 adds bytes into partial sums of 16 bits, and v_widen makes two 64-bit lanes of those. */

#define EACH_QUARTER for (int i = 0; i < 4; i++)
#define EACH_OF_TWO for (int i = 0; i < 2; i++)

typedef struct { v128 quarter[4]; } block_128;
typedef v128 sum_128;
typedef struct { v128 half[2]; } vector_128;

BITS128 block_128 load_128(const void *from) {
    block_128 b;
    EACH_QUARTER b.quarter[i] = v_load((const uint8_t *)from + 16 * i);
    return b;
}
BITS128 void store_128(void *to, block_128 b) { EACH_QUARTER v_store((uint8_t *)to + 16 * i, b.quarter[i]); }
BITS128 block_128 random_128(block_128 *older, block_128 *newer) {
    block_128 out;
    EACH_QUARTER {
        v128 a = older->quarter[i], b = newer->quarter[i];
        out.quarter[i] = v_add64(a, b);
        a = v_xor(a, v_left64(a, 23));
        older->quarter[i] = b;
        newer->quarter[i] = v_xor(v_xor(a, v_right64(a, 18)), v_xor(b, v_right64(b, 5)));
    }
    return out;
}
BITS128 uint64_t at_most_128(block_128 a, block_128 b) {
    uint64_t mask = 0;
    EACH_QUARTER mask |= (uint64_t)v_bits_of8(v_at_most8(a.quarter[i], b.quarter[i])) << (16 * i);
    return mask;
}
BITS128 sum_128 zero_128(void) { return v_spread32(0); }
BITS128 sum_128 add_at_most_128(sum_128 sum, block_128 a, block_128 b, block_128 data) {
    v128 partial = zero_128();
    EACH_QUARTER partial = v_add_up8(partial, v_and(v_at_most8(a.quarter[i], b.quarter[i]), data.quarter[i]));
    return v_add64(sum, v_widen(partial));
}
BITS128 sum_128 add_masked_128(sum_128 sum, uint64_t mask, block_128 data) {
    v128 partial = zero_128();
    EACH_QUARTER partial = v_add_up8(partial, v_and(v_flags_of8((uint32_t)(mask >> (16 * i))), data.quarter[i]));
    return v_add64(sum, v_widen(partial));
}
BITS128 int64_t reduce_128(sum_128 sum) { return v_sum64(sum); }

BITS128 vector_128 zeros_128(void) {
    vector_128 a;
    EACH_OF_TWO a.half[i] = zero_128();
    return a;
}
BITS128 vector_128 minus_128(vector_128 a, vector_128 b) {
    EACH_OF_TWO a.half[i] = v_subtract32(a.half[i], b.half[i]);
    return a;
}
BITS128 vector_128 negatives_128(vector_128 a) {
    EACH_OF_TWO a.half[i] = v_min32(a.half[i], zero_128());
    return a;
}
BITS128 vector_128 lanes_at_128(const int32_t *from) {
    vector_128 a;
    EACH_OF_TWO a.half[i] = v_load(from + 4 * i);
    return a;
}
BITS128 void put_lanes_128(int32_t *to, vector_128 a) { EACH_OF_TWO v_store(to + 4 * i, a.half[i]); }
BITS128 vector_128 within_128(vector_128 a, vector_128 most) {
    EACH_OF_TWO a.half[i] = v_min32(v_max32(a.half[i], zero_128()), most.half[i]);
    return a;
}
BITS128 vector_128 plus_128(vector_128 a, vector_128 b) {
    EACH_OF_TWO a.half[i] = v_add32(a.half[i], b.half[i]);
    return a;
}
BITS128 vector_128 either_128(vector_128 a, vector_128 b) {
    EACH_OF_TWO a.half[i] = v_or(a.half[i], b.half[i]);
    return a;
}
BITS128 vector_128 shifted_times_128(vector_128 a, int shift, vector_128 b) {
    EACH_OF_TWO a.half[i] = v_multiply32(v_right32(a.half[i], shift), b.half[i]);
    return a;
}
BITS128 int any_negative_128(vector_128 a) { return v_any_negative32(v_or(a.half[0], a.half[1])); }
BITS128 int32_t lane_sum_128(vector_128 a) { return v_sum32(v_add32(a.half[0], a.half[1])); }

BITS128 block_128 spread_128(uint32_t two_words) {
    block_128 b;
    EACH_QUARTER b.quarter[i] = v_spread32(two_words);
    return b;
}
BITS128 block_128 words_over_128(block_128 a, block_128 b) {
    EACH_QUARTER a.quarter[i] = v_subtract16(a.quarter[i], b.quarter[i]);
    return a;
}
BITS128 block_128 add_words_128(block_128 a, block_128 b) {
    EACH_QUARTER a.quarter[i] = v_add16(a.quarter[i], b.quarter[i]);
    return a;
}
BITS128 uint16_t least_word_128(block_128 b) {
    return v_least16(v_min16(v_min16(b.quarter[0], b.quarter[1]), v_min16(b.quarter[2], b.quarter[3])));
}
