/* The walk through the dearer moves, and its questions to the k-d tree of the cheaper ones.

   A point is `lanes` 32-bit numbers: what it costs in lane 0, and then what it weighs in each row. Priced lanes
   are in the unit of the cost. A walk's `room` has what is left of the budget and of each limit. A point is a
   candidate if it fits in every lane, and its slack in the priced ones adds up to no more than that in lane 0.
   Both paths below compute the same bits. */
#ifndef BMHS_WALK_H
#define BMHS_WALK_H

#include <stddef.h>

#include "compat.h"

enum { MOST_LANES = 32, DEEPEST = 62, LEAF = 8, PARTS = 8 };

typedef struct {
    int lanes;
    int32_t priced[MOST_LANES]; /* all ones in a priced lane */

    /* The list in the order of its tree. Node k has its least and its greatest lanes at boxes + 2 * k * lanes. */
    const int32_t *points, *boxes;
    ptrdiff_t size;

    /* For the cells of a grid, by hash: the least, shifted by `cost_shift`, that a candidate for a room there
       costs with its slack. It knows only of those below `reach`. */
    const uint8_t *grid;
    int32_t reach, multipliers[MOST_LANES];
    int cell_shift, cost_shift, hash_shift;

    /* The moves to walk through, cheapest first, each with its group. */
    const int32_t *moves, *groups;
    int32_t move_count;
} Lists;

typedef struct Walk {
    int32_t rooms[DEEPEST + 1][MOST_LANES];
    int32_t taken[DEEPEST + 1], next;
    int depth, shard, cut_short; /* the depth is -1 at the end */
    int32_t reserve;             /* of the budget, which the walk's own moves must leave */
    uint8_t *in_use;             /* for each group */
    int64_t effort;              /* in 8ths of a unit of work */
    /* Checks the point with the `count` moves taken, and returns by how much the budget has shrunk. */
    int32_t (*check)(void *owner, ptrdiff_t point, int count);
    void *owner;
} Walk;

/* may_hold: whether a box of points, or one point, can have a candidate for this room.
   take: the room after a move, and the hash of its cell. */
enum { BEYOND = 1 << 25 }; /* any budget, yet safe to add up */

#define PATH(name) name##_portable
#define TARGET

BMHS_INLINE int may_hold_portable(const Lists *lists, const int32_t *room, const int32_t *least, const int32_t *most,
                                  int lanes) {
    int32_t signs = 0, slack = 0;
    for (int lane = 0; lane < lanes; lane++) {
        int32_t left = (room[lane] - most[lane]) & lists->priced[lane];
        signs |= room[lane] - least[lane];
        slack += left < 0 ? 0 : left < BEYOND ? left : BEYOND;
    }
    return (signs | (room[0] - least[0] - slack)) >= 0;
}

BMHS_INLINE uint32_t take_portable(const Lists *lists, const int32_t *before, const int32_t *move, int32_t *room,
                                   int lanes) {
    uint32_t hash = 0;
    for (int lane = 0; lane < lanes; lane++) {
        room[lane] = before[lane] - move[lane];
        hash += (uint32_t)(room[lane] >> lists->cell_shift) * (uint32_t)lists->multipliers[lane];
    }
    return hash;
}
#include "walk_loops.h"

#if (defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))) && !defined(BMHS_PLAIN_C)
#include <immintrin.h>

#define PATH(name) name##_avx2
#if defined(__GNUC__) || defined(__clang__)
#define TARGET __attribute__((target("avx2,bmi,bmi2")))
#else
#define TARGET
#endif
#define EIGHT(numbers) _mm256_loadu_si256((const __m256i *)((numbers) + lane))

TARGET BMHS_INLINE int32_t sum_of_eight(__m256i a) {
    __m128i four = _mm_add_epi32(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
    __m128i two = _mm_add_epi32(four, _mm_unpackhi_epi64(four, four));
    return _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32(two, 1)));
}

TARGET BMHS_INLINE int may_hold_avx2(const Lists *lists, const int32_t *room, const int32_t *least,
                                     const int32_t *most, int lanes) {
    __m256i signs = _mm256_setzero_si256(), slack = signs, zero = signs;
    for (int lane = 0; lane < lanes; lane += 8) {
        __m256i left = _mm256_max_epi32(zero, _mm256_sub_epi32(EIGHT(room), EIGHT(most)));
        signs = _mm256_or_si256(signs, _mm256_sub_epi32(EIGHT(room), EIGHT(least)));
        left = _mm256_min_epi32(left, _mm256_and_si256(EIGHT(lists->priced), _mm256_set1_epi32(BEYOND)));
        slack = _mm256_add_epi32(slack, left);
    }
    return !_mm256_movemask_ps(_mm256_castsi256_ps(signs)) & (sum_of_eight(slack) <= room[0] - least[0]);
}

TARGET BMHS_INLINE uint32_t take_avx2(const Lists *lists, const int32_t *before, const int32_t *move, int32_t *room,
                                      int lanes) {
    __m256i hashes = _mm256_setzero_si256();
    for (int lane = 0; lane < lanes; lane += 8) {
        __m256i left = _mm256_sub_epi32(EIGHT(before), EIGHT(move));
        __m256i cells = _mm256_sra_epi32(left, _mm_cvtsi32_si128(lists->cell_shift));
        _mm256_storeu_si256((__m256i *)(room + lane), left);
        hashes = _mm256_add_epi32(hashes, _mm256_mullo_epi32(cells, EIGHT(lists->multipliers)));
    }
    return (uint32_t)sum_of_eight(hashes);
}
#include "walk_loops.h"
#else
#define walk_on_avx2 walk_on_portable
#endif

#endif
