"""Variables that a best selection can do without, because enough others are lighter and worth more.

Variables are of one class if they are alike in every row but one capacity, as are the players for one position. If the
rows allow only c copies from a class, one with c better copies beside it can always be exchanged for one of those.
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.stdlib cimport calloc, free, qsort

from bmhs_fast._model.model cimport Model
from bmhs_fast._support.arrays cimport data_of
from bmhs_fast._support.compat cimport MIXER

cdef enum:
    MOST_COPIES = 256  # from a class, beyond which few of its variables have so many better ones


cdef struct Member:
    uint64_t hash  # of its column, without the capacity
    int64_t weight, value, allowed
    Py_ssize_t variable


cdef int by_class_then_merit(const void* one, const void* other) noexcept nogil:
    cdef const Member* a = <const Member*>one
    cdef const Member* b = <const Member*>other
    if a.hash != b.hash:
        return -1 if a.hash < b.hash else 1
    if a.weight != b.weight:
        return -1 if a.weight < b.weight else 1
    if a.value != b.value:
        return -1 if a.value > b.value else 1
    return -1 if a.variable < b.variable else 1


def without_dominated(Model model):
    """The model's `upper`, with 0 for those."""
    upper = model.upper.copy()
    cdef Member* members = <Member*>calloc(model.n + 1, sizeof(Member))
    cdef Py_ssize_t capacity = longest_capacity(model), count
    if not members:
        raise MemoryError("not enough memory to simplify the problem")
    try:
        count = describe(model, capacity, members)
        qsort(members, count, sizeof(Member), by_class_then_merit)
        strike_out(model, capacity, members, count, <int64_t*>data_of(upper))
    finally:
        free(members)
    return upper


cdef Py_ssize_t longest_capacity(Model model) noexcept:
    """A row with only an upper limit, and amounts that differ; or -1."""
    cdef Py_ssize_t row, k, chosen = -1, longest = 0
    for row in range(model.m):
        if model.low_at[row] == -INT64_MAX and model.start_at[row + 1] - model.start_at[row] > longest:
            for k in range(model.start_at[row] + 1, model.start_at[row + 1]):
                if model.amount_at[k] != model.amount_at[k - 1]:
                    chosen, longest = row, model.start_at[row + 1] - model.start_at[row]
                    break
    return chosen


cdef Py_ssize_t describe(Model model, Py_ssize_t capacity, Member* members) noexcept:
    """Only the variables of which few are allowed. Returns how many those are."""
    cdef Py_ssize_t row, k, count = 0
    cdef bint is_packing
    cdef uint64_t mixed
    cdef Member* member
    for k in range(model.n):
        members[k] = Member(0, 0, model.value_at[k], INT64_MAX, k)
    for row in range(model.m):
        is_packing = model.high_at[row] <= MOST_COPIES
        for k in range(model.start_at[row], model.start_at[row + 1] if is_packing else 0):
            is_packing = is_packing and model.amount_at[k] > 0
        for k in range(model.start_at[row], model.start_at[row + 1]):
            member = &members[model.variable_at[k]]
            if row == capacity:
                member.weight = model.amount_at[k]
                continue
            mixed = (member.hash + <uint64_t>row + 1) * MIXER + <uint64_t>model.amount_at[k]
            member.hash = mixed ^ (mixed >> 29)
            if is_packing:
                member.allowed = min(member.allowed, model.high_at[row])
    for k in range(model.n):
        members[count] = members[k]
        count += 0 < members[k].allowed <= MOST_COPIES
    return count


cdef int strike_out(Model model, Py_ssize_t capacity, Member* members, Py_ssize_t count, int64_t* upper) except -1:
    cdef int64_t best[MOST_COPIES + 1]  # the highest values among the lighter copies of the class, falling
    cdef Py_ssize_t k, at, _copy, known = 0
    cdef const Member* member
    columns = model.columns
    cdef const Py_ssize_t* starts = <Py_ssize_t*>data_of(columns[0])
    cdef const int32_t* rows = <int32_t*>data_of(columns[1])
    cdef const int64_t* amounts = <int64_t*>data_of(columns[2])
    for k in range(count):
        member = &members[k]
        if k == 0 or member.hash != members[k - 1].hash:
            known = 0
        elif not are_alike(starts, rows, amounts, capacity, member.variable, members[k - 1].variable):
            known = 0
        if known == member.allowed and best[known - 1] >= member.value:
            upper[member.variable] = 0
        for _copy in range(min(upper[member.variable], member.allowed)):
            at = known
            while at and best[at - 1] < member.value:
                best[at] = best[at - 1]
                at = at - 1
            best[at], known = member.value, min(known + 1, member.allowed)
    return 0


cdef bint are_alike(
    const Py_ssize_t* starts, const int32_t* rows, const int64_t* amounts, Py_ssize_t capacity, Py_ssize_t one,
    Py_ssize_t other,
) noexcept:
    cdef Py_ssize_t a = starts[one], b = starts[other]
    while True:
        a += a < starts[one + 1] and rows[a] == capacity
        b += b < starts[other + 1] and rows[b] == capacity
        if a == starts[one + 1] or b == starts[other + 1]:
            return a == starts[one + 1] and b == starts[other + 1]
        if rows[a] != rows[b] or amounts[a] != amounts[b]:
            return False
        a = a + 1
        b = b + 1
