/* The walk through the dearer moves, and its questions to the k-d tree of the cheaper ones.

   A point is `lanes` 32-bit numbers: what it costs in lane 0, and then what it weighs in each row. Lanes with a dual
   value are in the unit of the cost. A walk's `room` has what is left of the budget and of each limit. A point is a
   candidate if it fits in every lane, and its slack in those with a dual value is no more than that in lane 0. */
#ifndef BMHS_WALK_H
#define BMHS_WALK_H

#include <stddef.h>

#include "paths.h"

enum { MOST_LANES = 32, DEEPEST = 62, LEAF = 8, PARTS = 8 };
enum { BEYOND = 1 << 25 }; /* any budget, yet safe to add up */

typedef struct {
    int lanes;
    int32_t has_dual[MOST_LANES]; /* BEYOND in a lane with a dual value, and else 0 */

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

#define PATH(name) name##_portable
#include "walk_loops.h"
#ifdef NAME_128
#define PATH(name) name##_128
#include "walk_loops.h"
#endif
#ifdef BMHS_X86
#define PATH(name) name##_avx2
#include "walk_loops.h"
#endif

/* Go on until the walk's effort reaches `until`, in registers of at most this width. */
static inline void walk_on(int register_bits, const Lists *lists, Walk *walk, int64_t until) {
#ifdef BMHS_X86
    if (register_bits >= 256) { walk_on_avx2(lists, walk, until); return; }
#endif
#ifdef NAME_128
    if (register_bits >= 128) { walk_on_128(lists, walk, until); return; }
#endif
    walk_on_portable(lists, walk, until);
}

#endif
