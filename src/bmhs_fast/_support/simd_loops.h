/* The primitives of simd_types.h, written once. simd.h includes this file once for each path. */

#define Block PATH(block)
#define LOAD(from) PATH(load)(from)

TARGET static void PATH(fill)(Lanes *lanes, void *out, ptrdiff_t blocks) {
    Block older = LOAD(lanes->state), newer = LOAD(lanes->state + 8);
    for (ptrdiff_t at = 0; at < 64 * blocks; at += 64) PATH(store)((char *)out + at, PATH(random)(&older, &newer));
    PATH(store)(lanes->state, older);
    PATH(store)(lanes->state + 8, newer);
}

#define SCREEN_BLOCK(at) { \
        Block draw = PATH(random)(&older, &newer); \
        PATH(store)(draws + (at), draw); \
        sum = PATH(add_at_most)(sum, draw, LOAD(ceilings + (at)), LOAD(scores + (at))); \
    }

TARGET static int64_t PATH(screen)(Lanes *lanes, uint8_t *draws, const uint8_t *ceilings, const uint8_t *scores,
                                   ptrdiff_t blocks, int64_t need, int64_t tries, int64_t *score) {
    Block older = LOAD(lanes->state), newer = LOAD(lanes->state + 8);
    int64_t used = 0, total;
    do {
        PATH(sum) sum = PATH(zero)();
        ptrdiff_t at = 0;
        /* In pairs, after which the two halves of the state are back in their own registers. */
        for (; at + 64 < 64 * blocks; at += 128) {
            SCREEN_BLOCK(at)
            SCREEN_BLOCK(at + 64)
        }
        if (blocks & 1) SCREEN_BLOCK(at)
        total = PATH(reduce)(sum);
    } while (++used < tries && total < need);
    PATH(store)(lanes->state, older);
    PATH(store)(lanes->state + 8, newer);
    *score = total;
    return used;
}

TARGET static void PATH(compare)(const uint8_t *a, const uint8_t *b, ptrdiff_t blocks, uint64_t *bits) {
    for (ptrdiff_t k = 0; k < blocks; k++) bits[k] = PATH(at_most)(LOAD(a + 64 * k), LOAD(b + 64 * k));
}

TARGET static int64_t PATH(masked_sum)(const uint8_t *data, const uint64_t *bits, ptrdiff_t blocks) {
    PATH(sum) sum = PATH(zero)();
    for (ptrdiff_t k = 0; k < blocks; k++) sum = PATH(add_masked)(sum, bits[k], LOAD(data + 64 * k));
    return PATH(reduce)(sum);
}

#define Vector PATH(vector)
#define EACH_VECTOR for (ptrdiff_t v = 0; v < count; v++)

TARGET BMHS_INLINE int32_t PATH(exchange_in)(const CoreItems *core, Harmony *harmony, uint64_t flips,
                                             const Vector *before, Vector *slack, ptrdiff_t count) {
    int64_t value = harmony->value;
    uint64_t held = harmony->bits;
    EACH_VECTOR slack[v] = before[v];
    for (uint64_t rest = flips; rest; rest &= rest - 1) {
        /* Entries 64 to 127 are the first 64 negated, so that no branch depends on the direction. */
        int at = lowest_bit(rest), item = at + 64 * (int)(held >> at & 1);
        value += core->values[item];
        EACH_VECTOR slack[v] = PATH(minus)(slack[v], ((const Vector *)core->rows)[item * count + v]);
    }
    harmony->bits = held ^ flips;
    harmony->value = value;
    Vector excess = PATH(zeros)();
    EACH_VECTOR excess = PATH(minus)(excess, PATH(negatives)(slack[v]));
    return PATH(lane_sum)(excess);
}

/* For a short slack, a constant count and a local copy let the compiler keep it in registers. */
#define IN_REGISTERS(width) { \
        Vector held[width]; \
        int32_t excess = PATH(exchange_in)(core, harmony, flips, (const Vector *)before, held, width); \
        for (int v = 0; v < width; v++) ((Vector *)slack)[v] = held[v]; \
        return excess; \
    }

TARGET static int32_t PATH(exchange)(const CoreItems *core, Harmony *harmony, uint64_t flips,
                                     const int32_t *before, int32_t *slack) {
    ptrdiff_t count = core->stride / (ptrdiff_t)(sizeof(Vector) / 4);
    if (count == 1) IN_REGISTERS(1)
    if (count == 2) IN_REGISTERS(2)
    if (count == 4) IN_REGISTERS(4)
    return PATH(exchange_in)(core, harmony, flips, (const Vector *)before, (Vector *)slack, count);
}

TARGET static uint64_t PATH(weigh_swaps)(Swaps *swaps, uint64_t items, const int32_t *slack) {
    const ptrdiff_t m = swaps->m;
    uint16_t *needs = swaps->needs;
    uint64_t fitting = 0;
    for (ptrdiff_t row = 0; row < m; row++) {
        int32_t room = slack[row] >> swaps->shift;
        room = room < -SWAP_OFFSET ? -SWAP_OFFSET : room < SWAP_OFFSET ? room : SWAP_OFFSET;
        Block lack = PATH(spread)((uint32_t)(SWAP_OFFSET - room) * 0x10001u);
        PATH(store)(needs + row * SWAP_LANES, PATH(add_words)(LOAD(swaps->entering + row * SWAP_LANES), lack));
    }
    for (; items; items &= items - 1) {
        const int item = lowest_bit(items);
        const uint32_t *freed = swaps->leaving + item * m;
        Block sum = PATH(spread)(0), other = sum;
#define EXCESS(row) PATH(words_over)(LOAD(needs + (row) * SWAP_LANES), PATH(spread)(freed[row]))
        for (ptrdiff_t row = m & 1; row < m; row += 2) {
            sum = PATH(add_words)(sum, EXCESS(row));
            other = PATH(add_words)(other, EXCESS(row + 1));
        }
        sum = PATH(add_words)(sum, m & 1 ? PATH(add_words)(other, EXCESS(0)) : other);
        PATH(store)(swaps->excesses[item], sum);
        swaps->least_loss[item] = PATH(least_word)(PATH(add_words)(sum, LOAD(swaps->costs)));
        fitting |= (uint64_t)(PATH(least_word)(sum) == 0) << item;
    }
    return fitting;
}

/* The compiler turns these loops into vectors of the path's width. */
#define CHARGE(charge, j) greater(charge.dual * charge.changes[j], charge.slope * charge.changes[j] + charge.intercept)

TARGET static int32_t PATH(best_flip)(const Flips *flips) {
    const int32_t count = flips->count & -16, now = flips->now, *tabu_until = flips->tabu_until;
    const float *gains = flips->gains, *noise = flips->noise, offset = flips->offset;
    float *scratch = flips->scratch;
    int32_t k = 1, best = INT32_MIN;
    if (!(flips->charge_count & 1)) {
        const Charge one = flips->charges[k++];
        for (int32_t j = 0; j < count; j++) scratch[j] = gains[j] - CHARGE(one, j);
        gains = scratch;
    }
    for (; k < flips->charge_count; k += 2, gains = scratch) {
        const Charge one = flips->charges[k], other = flips->charges[k + 1];
        for (int32_t j = 0; j < count; j++) scratch[j] = gains[j] - (CHARGE(one, j) + CHARGE(other, j));
    }
    /* A key is the score as an integer of the same order, with the move's number in place of its last bits. */
    const int32_t number_bits = (2 << highest_bit((uint64_t)count - 1)) - 1;
    const Charge first = flips->charges[0];
    for (int32_t j = 0; j < count; j++) {
        float score = (gains[j] + noise[j]) + (offset - CHARGE(first, j));
        int32_t key;
        memcpy(&key, &score, 4);
        key = ((key ^ ((key >> 31) & INT32_MAX)) & ~number_bits) | j;
        const int32_t tabu = -(tabu_until[j] > now); /* a mask, since a branch would keep the loop out of vectors */
        key = (key & ~tabu) | (INT32_MIN & tabu);
        best = key > best ? key : best;
    }
    return best == INT32_MIN ? -1 : best & number_bits;
}

#undef PATH
