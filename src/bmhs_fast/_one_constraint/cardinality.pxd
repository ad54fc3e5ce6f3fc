# Bounds from the number of items in a selection, which close the gap on correlated problems.
#
# The break solution has b items, and every selection has either at most b or at least b + 1. Each case
# gets its own Lagrangian bound, with one multiplier for the capacity and one for the count. The same holds if
# only the items from some weight up are counted, which stops tiny ones from making up the number.

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport INT64_MAX, int64_t

from bmhs_fast._lp.ratio_order cimport Item
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._one_constraint.candidates cimport Dual
from bmhs_fast._support.rounding_error cimport allowance
from bmhs_fast._support.selection cimport kth_largest

cdef enum:
    AT_MOST = 0
    AT_LEAST = 1
    ROUNDS = 24
    SAMPLE = 40
    MANY = 500  # items, from which those near the break are tried first


# The items that are still open, as a knapsack of their own. The break solution has the last `taken` of them.
cdef struct Open:
    Item* items
    Py_ssize_t count, taken
    int64_t capacity, offset, value_sum, weight_sum  # offset: the value of the items that are fixed
    int64_t lightest, lightest_out, heaviest_in, most_valuable_out, poorest_in
    int64_t threshold  # the least weight that counts
    Py_ssize_t counted  # items of the break solution that do
    double* keys  # scratch, for each item
    int64_t work


cdef struct Point:
    Dual dual
    double slope  # of the bound, as the multiplier of the capacity grows


cdef inline void open_items(Open* opened, int64_t break_value, int64_t break_slack) noexcept nogil:
    """Turn flips, of which those that remove come last, into items."""
    cdef Open left = opened[0]
    cdef Py_ssize_t k
    cdef Item item
    left.taken = left.counted = left.value_sum = left.weight_sum = left.heaviest_in = left.most_valuable_out = 0
    left.capacity, left.offset = break_slack, break_value
    left.lightest = left.lightest_out = left.poorest_in = INT64_MAX
    for k in range(left.count):
        item = left.items[k]
        if item.weight < 0:
            left.items[k] = item = Item(-item.value, -item.weight, item.index)
            left.taken = left.taken + 1
            left.counted = left.counted + (item.weight >= left.threshold)
            left.capacity = left.capacity + item.weight
            left.offset = left.offset - item.value
            left.heaviest_in = max(left.heaviest_in, item.weight)
            left.poorest_in = min(left.poorest_in, item.value)
        else:
            left.lightest_out = min(left.lightest_out, item.weight)
            left.most_valuable_out = max(left.most_valuable_out, item.value)
        left.lightest = min(left.lightest, item.weight)
        left.value_sum = left.value_sum + item.value
        left.weight_sum = left.weight_sum + item.weight
    opened[0] = left


cdef inline bint is_plainly_closed(const Open* left, int case, int64_t break_slack) noexcept nogil:
    """Whether the case has nothing better than the break solution, which has the best values or the least weights."""
    if case == AT_MOST:
        return left.poorest_in >= left.most_valuable_out
    return left.taken == left.count or (left.heaviest_in <= left.lightest_out and left.lightest_out > break_slack)


cdef inline double reduced(const Item* item, const Dual* dual) noexcept nogil:
    return item.value - dual.per_weight * item.weight - (dual.per_item if item.weight >= dual.threshold else 0)


cdef inline void evaluate(Open* left, Dual* dual, Py_ssize_t count) noexcept nogil:
    """Set the bound, with enough for its own rounding error and for that of any one item's reduced cost."""
    cdef double gains = 0, size = left.value_sum + dual.per_weight * left.weight_sum + fabs(dual.per_item) * left.count
    cdef Dual held = dual[0]
    cdef Py_ssize_t k
    for k in range(left.count):
        gains += max(0, reduced(&left.items[k], &held))
    left.work += left.count // 4
    dual.bound = left.offset + dual.per_weight * left.capacity + dual.per_item * count + gains
    dual.bound += allowance(size + left.offset, 32) + allowance(gains, left.count)


cdef inline Point best_for(Open* left, double per_weight, int case) noexcept nogil:
    """Given the multiplier of the capacity, that of the count follows by selection. The bound is only rough."""
    cdef Py_ssize_t k, count = left.counted + case, heavy = 0, above = 0, tied = 0
    cdef int64_t weight = 0, value = 0, tied_weight = 0, taking, threshold = left.threshold
    cdef double* keys = left.keys
    cdef double kth, key
    cdef Item item
    cdef Point point
    for k in range(left.count):
        keys[heavy] = left.items[k].value - per_weight * left.items[k].weight
        heavy += left.items[k].weight >= threshold
    kth = INFINITY if count < 1 else -1e200 if count > heavy else kth_largest(keys, heavy, count - 1)
    cdef Dual dual = Dual(per_weight, min(kth, 0) if case == AT_LEAST else max(min(kth, 1e200), 0), threshold, 0)
    for k in range(left.count):
        item = left.items[k]
        key = reduced(&item, &dual)
        taking = -<int64_t>(key > 0)
        value = value + (item.value & taking)
        weight = weight + (item.weight & taking)
        above -= taking * (item.weight >= threshold)
        taking = -<int64_t>((key == 0) & (item.weight >= threshold))
        tied = tied - taking
        tied_weight = tied_weight + (item.weight & taking)
    left.work += left.count
    dual.bound = left.offset + value + per_weight * (left.capacity - weight) + dual.per_item * (count - above)
    key = <double>(count - above) * tied_weight / tied if dual.per_item == kth and tied else 0  # ties make up the count
    point.dual, point.slope = dual, left.capacity - weight - key
    return point


cdef inline void narrow(Open* left, Item* kept, Dual dearest, Dual cheapest) noexcept nogil:
    """Settle the items that pay even at the highest dual values, and those that do not even at the lowest."""
    cdef Py_ssize_t k, count = 0, counted = 0
    cdef int64_t taking, value = 0, weight = 0
    cdef Item item
    for k in range(left.count):
        item = left.items[k]
        taking = -<int64_t>(reduced(&item, &dearest) > 0)
        value = value + (item.value & taking)
        weight = weight + (item.weight & taking)
        counted -= taking * (item.weight >= dearest.threshold)
        kept[count] = item
        count += (taking == 0) & (reduced(&item, &cheapest) >= 0)
    left.work += left.count // 2
    left.items = kept
    left.count = count
    left.counted = left.counted - counted
    left.offset = left.offset + value
    left.capacity = left.capacity - weight


cdef inline Dual descend(
    Open* whole, Item* scratch, int case, double start, double ratio, int64_t goal, Watch watch
) noexcept nogil:
    """Search the multiplier of the capacity, on ever fewer items. It lies on the case's side of the break's ratio."""
    cdef Open left = whole[0]
    cdef Point point = best_for(&left, start, case), falling = point, rising = point
    cdef bint fallen = point.slope < 0, risen = point.slope >= 0
    cdef Dual best = point.dual, low, high
    cdef double at, width, stride = 0.02, least = ratio if case == AT_LEAST and not left.threshold else 0
    cdef int _round
    for _round in range(ROUNDS):
        low, high = falling.dual, rising.dual
        if fallen and risen:
            width = high.per_weight - low.per_weight
            at = (high.bound - low.bound - rising.slope * width) / (falling.slope - rising.slope)  # the tangents meet
            if best.bound - (low.bound + falling.slope * at) < max(0.05, 1e-4 * (best.bound - goal)):
                break
            at = low.per_weight + at
            if not low.per_weight < at < high.per_weight:
                break
            width *= 0 if left.threshold else left.lightest  # a part of the dual value that only goes to and fro
            low.per_item, high.per_item = high.per_item + width, low.per_item - width
            narrow(&left, scratch, high, low)
        elif fallen:
            at = low.per_weight * (1 + stride) or ratio
        elif high.per_weight > least:
            at = max(least, high.per_weight * (1 - stride))
        else:
            break
        if best.bound + 1 < goal or not at < 1e100 or (left.count > 10000 and watch.halted()):
            break
        point = best_for(&left, at, case)
        stride = 16 * stride
        if point.slope < 0:
            falling, fallen = point, True
        else:
            rising, risen = point, True
        if point.dual.bound < best.bound:
            best = point.dual
    whole.work = left.work
    return best


cdef inline Dual best_dual(
    Open* whole, Item* scratch, int case, double start, double ratio, int64_t goal, Watch watch
) noexcept nogil:
    """Mostly a few swaps near the break decide the multipliers, so those items are tried by themselves first."""
    cdef Open near = whole[0]
    cdef Dual best = Dual(ratio, 0, 0, 0)
    cdef double rough
    cdef Py_ssize_t k
    if whole.count > MANY and not whole.threshold:
        for k in range(SAMPLE):
            near.keys[k] = -fabs(reduced(&near.items[k * near.count // SAMPLE], &best))
        rough = -kth_largest(near.keys, SAMPLE, SAMPLE // 8)
        narrow(&near, scratch, Dual(ratio, rough, 0, 0), Dual(ratio, -rough, 0, 0))
        best = descend(&near, scratch, case, start, ratio, goal, watch)
        whole.work, rough = near.work, best.bound
        evaluate(whole, &best, whole.counted + case)
        if best.bound < max(<double>goal, rough + 0.1 + 1e-3 * (rough - goal)):
            return best
        start = best.per_weight
    best = descend(whole, scratch, case, start, ratio, goal, watch)
    evaluate(whole, &best, whole.counted + case)
    return best


cdef inline Dual fitted_line(const Item* items, Py_ssize_t count) noexcept nogil:
    """Value as a line in weight, by least squares on a sample. In place of a bound, how far items lie from it."""
    cdef Py_ssize_t size = min(count, SAMPLE), k
    cdef double w, v, mean_w = 0, mean_v = 0, ww = 1e-300, wv = 0, squares = 0, slope
    for k in range(size):
        mean_w += <double>items[k * count // size].weight / size
        mean_v += <double>items[k * count // size].value / size
    for k in range(size):
        w = items[k * count // size].weight - mean_w
        v = items[k * count // size].value - mean_v
        ww = ww + w * w
        wv = wv + w * v
    slope = max(0, wv / ww)
    for k in range(size):
        w = items[k * count // size].weight - mean_w
        v = items[k * count // size].value - mean_v
        squares += (v - slope * w) * (v - slope * w)
    return Dual(slope, mean_v - slope * mean_w, 0, sqrt(squares / size) if size > 2 else INFINITY)


cdef inline bint is_offset(Dual line) noexcept nogil:
    """Whether the line plainly misses the origin, so that the number of items matters."""
    return fabs(line.per_item) > 3 * line.bound + 1


cdef inline bint are_alike(const Item* items, Py_ssize_t count) noexcept nogil:
    """Whether the weights in a sample are within a quarter of each other."""
    cdef Py_ssize_t size = min(count, SAMPLE), k
    cdef int64_t least = INT64_MAX, most = 0
    for k in range(size):
        least = min(least, items[k * count // size].weight)
        most = max(most, items[k * count // size].weight)
    return most // 5 <= least // 4
