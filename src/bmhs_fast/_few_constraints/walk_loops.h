/* The walk and the search of the tree, written once. walk.h includes this file once for each CPU path. */

#define EIGHT(numbers) PATH(lanes_at)((numbers) + lane)

/* Whether a box of points, or one point, can have a candidate for this room. */
TARGET BMHS_INLINE int PATH(may_hold)(const Lists *lists, const int32_t *room, const int32_t *least,
                                      const int32_t *most, int lanes) {
    PATH(vector) signs = PATH(zeros)(), slack = signs;
    for (int lane = 0; lane < lanes; lane += 8) {
        signs = PATH(either)(signs, PATH(minus)(EIGHT(room), EIGHT(least)));
        slack = PATH(plus)(slack, PATH(within)(PATH(minus)(EIGHT(room), EIGHT(most)), EIGHT(lists->has_dual)));
    }
    return !PATH(any_negative)(signs) & (PATH(lane_sum)(slack) <= room[0] - least[0]);
}

/* Write the room after a move, and return the hash of its cell. */
TARGET BMHS_INLINE uint32_t PATH(take)(const Lists *lists, const int32_t *before, const int32_t *move, int32_t *room,
                                       int lanes) {
    PATH(vector) hashes = PATH(zeros)();
    for (int lane = 0; lane < lanes; lane += 8) {
        const PATH(vector) left = PATH(minus)(EIGHT(before), EIGHT(move));
        PATH(put_lanes)(room + lane, left);
        hashes = PATH(plus)(hashes, PATH(shifted_times)(left, lists->cell_shift, EIGHT(lists->multipliers)));
    }
    return (uint32_t)PATH(lane_sum)(hashes);
}

TARGET BMHS_INLINE void PATH(ask)(const Lists *lists, Walk *walk, int count, int lanes) {
    struct { int32_t node, start, stop; } waiting[64], at = {1, 0, (int32_t)lists->size};
    const int32_t *room = walk->rooms[count];
    int64_t tests = 0;
    for (int held = 0;; at = waiting[--held]) {
        while (at.stop - at.start > LEAF) { /* both children at once, as they lie side by side */
            const int32_t *box = lists->boxes + 4 * (ptrdiff_t)at.node * lanes;
            int left = PATH(may_hold)(lists, room, box, box + lanes, lanes);
            int right = PATH(may_hold)(lists, room, box + 2 * lanes, box + 3 * lanes, lanes);
            int32_t middle = (at.start + at.stop) >> 1;
            tests += 3;
            waiting[held].node = 2 * at.node + 1, waiting[held].start = middle, waiting[held].stop = at.stop;
            held += left & right;
            at.node = 2 * at.node + !left, at.start = left ? at.start : middle;
            at.stop = right && !left ? at.stop : middle;
        }
        for (int32_t k = at.start; k < at.stop; k++, tests++) {
            const int32_t *point = lists->points + (ptrdiff_t)k * lanes;
            if (PATH(may_hold)(lists, room, point, point, lanes)) {
                int32_t less = walk->check(walk->owner, k, count);
                for (int depth = 0; depth <= count; depth++) walk->rooms[depth][0] -= less;
                walk->reserve = walk->reserve > less ? walk->reserve - less : 0;
                tests += 30;
            }
        }
        if (!held) break;
    }
    walk->effort += 8 + tests * (2 + lanes / 8);
}

TARGET BMHS_INLINE void PATH(walk_lanes)(const Lists *lists, Walk *walk, int64_t until, int lanes) {
    if (walk->next < 0) { /* the start: no move at all */
        walk->next = 0;
        if (walk->shard == 0) PATH(ask)(lists, walk, 0, lanes);
    }
    while (walk->depth >= 0 && walk->effort < until) {
        const int depth = walk->depth, last = lists->move_count;
        const int32_t *before = walk->rooms[depth];
        int32_t move = walk->next, *room = walk->rooms[depth + 1];
        int descends = 0;
        for (; move < last && !descends; move++) {
            const int32_t *weights = lists->moves + (ptrdiff_t)move * lanes;
            const int32_t left = before[0] - weights[0];
            if (left < walk->reserve) break;
            if (walk->in_use[lists->groups[move]]) continue;
            /* Each set of three moves, with all that follows, belongs to one shard; the smaller sets to the first. */
            if (depth == 2 && (3 * walk->taken[0] + 5 * walk->taken[1] + move) % PARTS != walk->shard) continue;
            uint32_t hash = PATH(take)(lists, before, weights, room, lanes);
            walk->taken[depth] = move;
            if ((depth >= 2 || walk->shard == 0)
                && (left >= lists->reach || lists->grid[hash >> lists->hash_shift] <= left >> lists->cost_shift))
                PATH(ask)(lists, walk, depth + 1, lanes);
            descends = move + 1 < last && left - weights[lanes] >= walk->reserve;
        }
        walk->effort += 4 + (move - walk->next) * (3 + lanes / 8);
        walk->next = move;
        if (descends && depth + 1 == DEEPEST) {
            walk->cut_short = 1;
        } else if (descends) {
            walk->in_use[lists->groups[move - 1]] = 1;
            walk->depth++;
        } else if (--walk->depth >= 0) {
            walk->in_use[lists->groups[walk->taken[depth - 1]]] = 0;
            walk->next = walk->taken[depth - 1] + 1;
        }
    }
}

TARGET static inline void PATH(walk_on)(const Lists *lists, Walk *walk, int64_t until) {
    if (lists->lanes == 8) PATH(walk_lanes)(lists, walk, until, 8);
    else if (lists->lanes == 16) PATH(walk_lanes)(lists, walk, until, 16);
    else PATH(walk_lanes)(lists, walk, until, MOST_LANES);
}

#undef PATH
