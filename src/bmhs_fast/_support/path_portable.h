/* The operations of paths.h in plain C: eight bytes at a time in a 64-bit word (little-endian). */

#define TARGET_portable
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
BMHS_INLINE vector_portable lanes_at_portable(const int32_t *from) { vector_portable a; memcpy(&a, from, 32); return a; }
BMHS_INLINE void put_lanes_portable(int32_t *to, vector_portable a) { memcpy(to, &a, 32); }
BMHS_INLINE vector_portable within_portable(vector_portable a, vector_portable most) {
    EACH_WORD a.lane[i] = a.lane[i] < 0 ? 0 : a.lane[i] < most.lane[i] ? a.lane[i] : most.lane[i];
    return a;
}
BMHS_INLINE vector_portable plus_portable(vector_portable a, vector_portable b) {
    EACH_WORD a.lane[i] = (int32_t)((uint32_t)a.lane[i] + (uint32_t)b.lane[i]);
    return a;
}
BMHS_INLINE vector_portable either_portable(vector_portable a, vector_portable b) {
    EACH_WORD a.lane[i] |= b.lane[i];
    return a;
}
BMHS_INLINE vector_portable shifted_times_portable(vector_portable a, int shift, vector_portable b) {
    EACH_WORD a.lane[i] = (int32_t)((uint32_t)(a.lane[i] >> shift) * (uint32_t)b.lane[i]);
    return a;
}
BMHS_INLINE int any_negative_portable(vector_portable a) {
    int32_t signs = 0;
    EACH_WORD signs |= a.lane[i];
    return signs < 0;
}
BMHS_INLINE int32_t lane_sum_portable(vector_portable a) {
    uint32_t sum = 0;
    EACH_WORD sum += (uint32_t)a.lane[i];
    return (int32_t)sum;
}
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
