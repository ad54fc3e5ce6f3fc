/* The interface of the vector primitives. A block is 64 bytes, one for each bit of a bit-set word. */
#ifndef BMHS_SIMD_TYPES_H
#define BMHS_SIMD_TYPES_H

#include <stddef.h>
#include <stdint.h>

/* Eight xorshift128+ generators: the older halves of their states, then the newer. */
typedef struct { uint64_t state[16]; } Lanes;

/* Up to 64 items in rank order, each a value and a row of `stride` weights (a multiple of 16).
   Entries 64 to 127 are the first 64 negated. Rows and slacks are aligned to 64 bytes. */
typedef struct { const int32_t *rows; const int64_t *values; ptrdiff_t stride; } CoreItems;

/* A selection from CoreItems. Its slack, `stride` numbers, is passed beside it. */
typedef struct { uint64_t bits; int64_t value; } Harmony;

/* Every swap of a held item for one of 32 others, which have a lane each. Weights are shifted down to 14 bits. */
enum { SWAP_LANES = 32, SWAP_OFFSET = 1 << 14 };
typedef struct {
    const uint16_t *entering; /* for each of m constraints, a row of lanes */
    const uint32_t *leaving;  /* for each item, m weights plus SWAP_OFFSET + 1, in both halves */
    uint16_t *needs;          /* scratch, like `entering` */
    ptrdiff_t m;
    int shift;
    uint16_t costs[SWAP_LANES];
    uint16_t excesses[64][SWAP_LANES], least_loss[64]; /* by the item that leaves; a loss is excess plus cost */
} Swaps;

/* What one limit charges a move that changes its sum by c: the greater of dual * c and slope * c + intercept. */
typedef struct { const float *changes; float dual, slope, intercept; } Charge;

/* Every move of a tabu walk. The arrays have `count` entries, a multiple of 16; there is one charge at least. */
typedef struct {
    const float *gains, *noise;
    const int32_t *tabu_until;
    const Charge *charges;
    float *scratch, offset;
    int32_t count, charge_count, now;
} Flips;

typedef struct {
    const char *name;
    int register_bits;

    /* Write random blocks. */
    void (*fill)(Lanes *lanes, void *out, ptrdiff_t blocks);
    /* Draw rows of random bytes until the sum of `scores` where draw <= ceiling reaches `need`, or
       `tries` rows are used. Leaves the last row in `draws` and its sum in `score`; returns the rows used. */
    int64_t (*screen)(Lanes *lanes, uint8_t *draws, const uint8_t *ceilings, const uint8_t *scores,
                      ptrdiff_t blocks, int64_t need, int64_t tries, int64_t *score);
    /* Set bit j where a[j] <= b[j]. */
    void (*compare)(const uint8_t *a, const uint8_t *b, ptrdiff_t blocks, uint64_t *bits);
    /* The sum of data[j] over the set bits j. */
    int64_t (*masked_sum)(const uint8_t *data, const uint64_t *bits, ptrdiff_t blocks);

    /* Toggle the items `flips` of a harmony whose slack is `before`, and write the new slack.
       Returns the excess: the sum of the slacks that are negative, negated. */
    int32_t (*exchange)(const CoreItems *core, Harmony *harmony, uint64_t flips, const int32_t *before,
                        int32_t *slack);
    /* Weigh the swaps of these items, from this slack. Returns those that have a swap without excess. */
    uint64_t (*weigh_swaps)(Swaps *swaps, uint64_t items, const int32_t *slack);
    /* The move of highest gain plus noise plus offset less charges, among those that are not tabu; or -1. */
    int32_t (*best_flip)(const Flips *flips);
} Primitives;

#endif
