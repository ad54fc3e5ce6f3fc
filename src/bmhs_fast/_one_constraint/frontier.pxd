# The undominated states of a dynamic programme, lightest first, and how each was reached.

from libc.stdint cimport INT64_MIN, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc, realloc

from bmhs_fast._support.compat cimport lowest_bit
from bmhs_fast._run.watch cimport Watch


cdef enum:
    HALTED = -1
    NO_MEMORY = -2
    POLL_STATES = 1 << 16


cdef struct State:
    int64_t weight
    int64_t value
    # The low half has a bit for each step of the current group of 32, set if it was taken. The high half
    # is the number of the Trace of the earlier groups, or 0.
    uint64_t path


cdef struct Trace:
    uint32_t taken
    uint32_t link
    uint32_t group
    uint32_t moved_to  # used while collecting garbage


# A state is kept while  value - goal + allowance - weight * slope >= 0,  with the first slope for a
# weight up to zero and the second above it, and while it is within the two hard limits.
cdef struct Pruning:
    int64_t goal
    double allowance
    double slopes[2]
    int64_t most_weight
    int64_t least_value


cdef struct Frontier:
    State* states
    State* spare
    Py_ssize_t size, room, spare_room
    Trace* records
    Py_ssize_t recorded, record_room, collect_at
    Py_ssize_t steps
    Py_ssize_t most_bytes
    double promise  # the highest left side of the pruning test in the last step


cdef struct Output:
    State* next
    int64_t top  # the highest value so far
    Py_ssize_t fresh
    double promise


cdef inline bint open_frontier(Frontier* f, int64_t weight, int64_t value, Py_ssize_t most_bytes) noexcept nogil:
    f[0] = Frontier(<State*>malloc(16 * sizeof(State)), NULL, 1, 16, 0, NULL, 1, 0, 1 << 16, 0, most_bytes, 0)
    if f.states:
        f.states[0] = State(weight, value, 0)
    return f.states != NULL


cdef inline void close_frontier(Frontier* f) noexcept nogil:
    free(f.states)
    free(f.spare)
    free(f.records)
    f.states = f.spare = NULL
    f.records = NULL
    f.size = f.room = f.spare_room = f.record_room = 0


cdef inline Py_ssize_t bytes_left(const Frontier* f) noexcept nogil:
    return f.most_bytes - (f.room + f.spare_room) * sizeof(State) - f.record_room * sizeof(Trace)


cdef inline bint polled(Py_ssize_t k, Watch watch) noexcept nogil:
    return k % POLL_STATES == POLL_STATES - 1 and watch.halted()


cdef inline int collect_garbage(Frontier* f, Watch watch) noexcept nogil:
    """Drop the records that no state leads to. Links point backwards, so two sweeps do it."""
    cdef Py_ssize_t k
    cdef uint32_t kept = 1
    cdef uint64_t path
    cdef Trace* records = f.records
    for k in range(f.size):
        records[f.states[k].path >> 32].moved_to = 1
        if polled(k, watch):
            return HALTED
    for k in range(f.recorded - 1, 0, -1):
        if records[k].moved_to:
            records[records[k].link].moved_to = 1
        if polled(k, watch):
            return HALTED
    records[0].moved_to = 0
    for k in range(1, f.recorded):
        if records[k].moved_to:
            records[k].moved_to = kept
            records[kept].taken, records[kept].group = records[k].taken, records[k].group
            records[kept].link = records[records[k].link].moved_to
            kept += 1
        if polled(k, watch):
            return HALTED
    for k in range(f.size):
        path = f.states[k].path
        f.states[k].path = <uint64_t>records[path >> 32].moved_to << 32 | <uint32_t>path
        if polled(k, watch):
            return HALTED
    for k in range(kept):
        records[k].moved_to = 0
    f.recorded, f.collect_at = kept, max(f.collect_at, 2 * <Py_ssize_t>kept)
    return 0


cdef inline int close_group(Frontier* f, Watch watch) noexcept nogil:
    """Move every state's last 32 decisions into records."""
    cdef Py_ssize_t k, needed
    cdef void* grown
    cdef uint64_t path
    if f.recorded > f.collect_at and collect_garbage(f, watch):
        return HALTED
    needed = f.recorded + f.size
    if needed > f.record_room:
        if (needed - f.record_room) * <Py_ssize_t>sizeof(Trace) > bytes_left(f) or needed >> 31:
            return NO_MEMORY
        grown = realloc(f.records, needed * sizeof(Trace))
        if not grown:
            return NO_MEMORY
        f.records, f.record_room = <Trace*>grown, needed
    for k in range(f.size):
        path = f.states[k].path
        if <uint32_t>path:
            f.records[f.recorded] = Trace(<uint32_t>path, path >> 32, (f.steps >> 5) - 1, 0)
            f.states[k].path = <uint64_t>f.recorded << 32
            f.recorded += 1
        if polled(k, watch):
            return HALTED
    return 0


cdef inline void emit(Output* out, State state, Py_ssize_t fresh, const Pruning* pruning) noexcept nogil:
    """Write the state, and keep it unless a lighter one is worth as much or it fails the pruning test."""
    cdef double test = <double>(state.value - pruning.goal) + pruning.allowance
    test -= <double>state.weight * pruning.slopes[state.weight > 0]
    cdef Py_ssize_t keep = (state.value > out.top) & (test >= 0) & (state.weight <= pruning.most_weight)
    out.top = max(out.top, state.value)
    out.promise = max(out.promise, test)
    out.next[0] = state
    out.next += keep
    out.fresh += keep & fresh


cdef inline Py_ssize_t extend(
    Frontier* f, int64_t weight, int64_t value, Pruning pruning, Watch watch
) noexcept nogil:
    """Give every state the option of one more step, which changes it by `weight` and `value`.

    Returns how many states that take it survive, or HALTED or NO_MEMORY, after which the frontier
    is of no further use.
    """
    cdef Py_ssize_t size = f.size, room
    if f.steps and f.steps % 32 == 0:
        room = close_group(f, watch)
        if room:
            return room
    if f.spare_room < 2 * size:
        free(f.spare)
        f.spare_room = 0
        room = min(3 * size + 64, bytes_left(f) // <Py_ssize_t>sizeof(State))
        f.spare = <State*>malloc(max(1, room) * sizeof(State))
        if not f.spare or room < 1:
            return NO_MEMORY
        f.spare_room = room

    cdef const State* stay = f.states
    cdef const State* move = f.states
    cdef const State* end = f.states + size
    cdef Output out = Output(f.spare, max(INT64_MIN + 1, pruning.least_value) - 1, 0, -1)
    cdef uint64_t mark = (<uint64_t>1) << (f.steps & 31), taken
    cdef int64_t moved_weight, moved_value
    cdef Py_ssize_t batch, _k
    cdef bint moves, stays
    while stay != end or move != end:
        batch = min(POLL_STATES, f.spare + f.spare_room - out.next)
        if batch == 0:
            return NO_MEMORY
        if size > POLL_STATES and watch.halted():
            return HALTED
        if move == end:
            for _k in range(min(batch, end - stay)):
                emit(&out, stay[0], 0, &pruning)
                stay += 1
        elif stay == end:
            for _k in range(min(batch, end - move)):
                emit(&out, State(move.weight + weight, move.value + value, move.path | mark), 1, &pruning)
                move += 1
        else:
            # Which list is next is as good as random, so it is chosen with masks rather than branches.
            for _k in range(min(batch, end - stay, end - move)):
                moved_weight = move.weight + weight
                moved_value = move.value + value
                moves, stays = moved_weight <= stay.weight, stay.weight <= moved_weight
                taken = -<uint64_t>(moves & ((not stays) | (moved_value > stay.value)))
                emit(
                    &out,
                    State(
                        min(moved_weight, stay.weight),
                        stay.value ^ <int64_t>((stay.value ^ moved_value) & taken),
                        stay.path ^ ((stay.path ^ (move.path | mark)) & taken),
                    ),
                    taken & 1,
                    &pruning,
                )
                move += moves
                stay += stays
    f.size = out.next - f.spare
    f.promise = out.promise if out.next != f.spare else -1
    f.states, f.spare = f.spare, f.states
    f.room, f.spare_room = f.spare_room, f.room
    f.steps += 1
    return out.fresh


cdef inline Py_ssize_t heaviest_within(const Frontier* f, int64_t weight, Py_ssize_t size) noexcept nogil:
    """The last of the first `size` states that weighs no more than `weight`, or -1."""
    cdef Py_ssize_t start = 0, half
    if size == 0:
        return -1
    while size > 1:
        half = size >> 1
        start += half if f.states[start + half].weight <= weight else 0
        size -= half
    return start if f.states[start].weight <= weight else -1


cdef inline Py_ssize_t steps_taken(const Frontier* f, uint64_t path, Py_ssize_t* steps) noexcept nogil:
    """List the steps on a state's path, and return how many they are."""
    cdef uint32_t taken = <uint32_t>path, link = path >> 32
    cdef Py_ssize_t group = (f.steps - 1) >> 5, count = 0
    while True:
        while taken:
            steps[count] = 32 * group + lowest_bit(taken)
            count += 1
            taken &= taken - 1
        if not link:
            return count
        taken = f.records[link].taken
        group = f.records[link].group
        link = f.records[link].link
