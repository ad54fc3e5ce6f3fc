"""A local search that makes room for the items that are still outside, by shifts and swaps of up to two for two.

Each item has a price, at first its size. A bin trades with the outside whenever that raises the price of what it
holds. When none can, bins trade with each other to gather their free room in fewer of them. When that is no help
either, the items outside become dearer, so the ones that are hard to place end up inside.

Once all are inside, it changes to a cheaper choice of bins, and goes on with the items that this leaves outside.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport qsort

from bmhs_fast._bins.loads cimport Loads, add, allows
from bmhs_fast._bins.stock_changes cimport MOST_CHANGED, StockChange, StockChanges
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rng cimport Rng, below, seed_rng, uniform

# Tuned on half of the public bin packing files. Without fading, triplets take twice as long; with a tenth of the rise,
# the search gets stuck.
cdef double RISE = 0.2  # of an item's size, at most, each time that it is left outside
cdef double FADING = 0.97  # of what prices have risen, after every `SWEEPS`
cdef double LEAST_PRICE = 1e-9  # so that even an item without weight goes in
cdef enum:
    SWEEPS = 100
    PATIENCE = 30  # sweeps, at least, before another choice of bins is tried. Each failure adds one
    PAIRED = 12  # items of a bin, or outside, that also move in pairs
    SPARE_PLACES = 8  # in a bin, beyond twice as many items as any has at first
    SPARE_BINS = 16  # beyond those at first
    OUTSIDE = -1
    NOWHERE = -2  # during an exchange
    EFFORT_PER_WORK = 16


# No copy, one or two. Copy n stands for none, and has neither weight nor price.
cdef struct Bundle:
    int32_t first, second
    int64_t weight  # in the first constraint
    double size, price


cdef int dearest_first(const void* one, const void* other) noexcept nogil:
    cdef const Bundle* a = <const Bundle*>one
    cdef const Bundle* b = <const Bundle*>other
    if a.price != b.price:
        return -1 if a.price > b.price else 1
    return a.first - b.first or a.second - b.second


@cython.final
cdef class Repacker:
    """`bins` has a row of weights for each copy, and the supply that is not in use. `places` has each copy's bin, or
    -1, and `kinds` each bin's type.

    The bins may cost `most_cost` together. `spare` is as in `Loads`. A size is the weights times the `scales`.
    """

    cdef Loads loads
    cdef StockChanges stock
    cdef Watch watch
    cdef Rng rng
    cdef Py_ssize_t n, m, count, outside_count, offer_count
    cdef const int64_t[:, ::1] columns
    cdef const double[::1] type_sizes
    cdef double[::1] sizes, prices, spaces  # the last is each bin's room, in the unit of sizes
    cdef int32_t[:, ::1] inside
    cdef int32_t[::1] outside, lengths, bundle_counts, places
    cdef Bundle[:, ::1] bundles  # of each bin
    cdef Bundle[::1] offers  # those from outside, dearest first
    cdef uint8_t[::1] has_changed
    cdef bint has_choice  # of which bins to give up
    cdef int64_t effort, sweeps, patience, changed_at, most_cost

    # The packing that leaves the least outside, and then costs the least.
    cdef int32_t[::1] best_places, best_kinds
    cdef double least_missing
    cdef readonly int64_t improvements
    cdef readonly bint done

    def __init__(self, bins, places, kinds, int64_t most_cost, int64_t spare, scales, uint64_t seed, Watch watch):
        seed_rng(&self.rng, &seed)
        self.watch = watch
        self.n, self.m = bins.columns.shape
        self.most_cost = most_cost
        outside = np.count_nonzero(places < 0)
        self.count = len(kinds) + min(SPARE_BINS + outside, np.minimum(bins.supply, self.n).sum() + 2 * MOST_CHANGED)
        self.loads = Loads(bins, self.count, np.ones(self.n, np.int64), spare)
        self.columns = padded = np.vstack([bins.columns, np.zeros(self.m, np.int64)])
        self.sizes = sizes = (padded * scales).sum(axis=1)
        self.type_sizes = type_sizes = (bins.capacities * scales).sum(axis=1)
        self.prices = sizes + np.append(np.full(self.n, LEAST_PRICE), 0)
        self.stock = StockChanges(bins, type_sizes, self.count, seed)
        self.has_choice = bins.families is not None or (len(bins.costs) > 1 and bins.costs.any())
        self.patience = PATIENCE

        longest = np.bincount(places + 1, minlength=2)[1:].max() + outside // max(1, len(kinds))
        most = min(self.n, 2 * longest + SPARE_PLACES)
        fields = [("first", "i4"), ("second", "i4"), ("weight", "i8"), ("size", "f8"), ("price", "f8")]
        self.bundles = np.empty((self.count, 1 + most + min(most, PAIRED) ** 2 // 2), fields)
        self.offers = np.empty(1 + self.n + PAIRED**2, fields)
        self.inside = np.zeros((self.count, most), np.int32)
        self.outside = np.arange(self.n + 2, dtype=np.int32)
        self.outside_count = self.n
        self.places = np.full(self.n, OUTSIDE, np.int32)
        self.lengths, self.bundle_counts = np.zeros((2, self.count), np.int32)
        self.spaces = np.zeros(self.count)
        self.has_changed = np.ones(self.count, np.uint8)
        self.best_places = places.astype(np.int32)
        self.best_kinds = np.append(kinds, np.full(self.count - len(kinds), -1)).astype(np.int32)
        cdef Py_ssize_t at
        for at in range(len(kinds)):
            self.stock.supply[self.best_kinds[at]] += 1
        self.go_to_the_best()
        self.least_missing = INFINITY
        self.effort += 100000 + 40 * self.n
        self.start()

    @property
    def work(self):
        return (self.effort + self.loads.effort + self.stock.effort) // EFFORT_PER_WORK

    @property
    def best(self):
        """Places and kinds as it was given them. A bin of the type -1 is not in use."""
        return np.array(self.best_places, np.int64), np.array(self.best_kinds, np.int64)

    def run(self, int64_t work):
        cdef int64_t until = self.work + work, polled_at = self.work, spent
        with nogil:
            while not self.done:
                spent = (self.effort + self.loads.effort + self.stock.effort) // EFFORT_PER_WORK
                if spent >= until or self.watch.halted_at(spent, &polled_at):
                    break
                self.sweep()
                if not self.outside_count:
                    self.keep_and_cheapen()
                elif self.has_choice and self.sweeps > self.changed_at + self.patience:
                    self.patience += 1
                    self.go_to_the_best()
                    self.change_bins()

    cdef void sweep(self) noexcept nogil:
        cdef Py_ssize_t k
        if not (self.trade_with_the_outside() or self.gather_room()):
            self.keep_if_best()
            for k in range(self.outside_count):
                self.prices[self.outside[k]] += RISE * uniform(&self.rng) * (LEAST_PRICE + self.sizes[self.outside[k]])
            self.list_offers()
        self.sweeps += 1
        if self.sweeps % SWEEPS == 0:
            for k in range(self.n):
                self.prices[k] = self.sizes[k] + LEAST_PRICE + FADING * (self.prices[k] - self.sizes[k])
            self.list_all()

    # The choice of bins.

    cdef void start(self) noexcept nogil:
        """Within the limit on cost, and with whatever further bins that allows if some copies are outside."""
        cdef Py_ssize_t at, kind
        if not self.outside_count:
            self.keep_and_cheapen()
            self.improvements = self.stock.cost <= self.most_cost
            return
        for at in range(self.count):
            if self.loads.states[at].kind < 0 and (kind := self.stock.largest_within(self.most_cost)) >= 0:
                self.set_type(at, kind)
        self.keep_if_best()
        self.improvements = 0
        if self.stock.cost > self.most_cost:
            self.change_bins()
        self.list_all()

    cdef void keep_if_best(self) noexcept nogil:
        cdef Py_ssize_t k
        cdef double missing = 0
        for k in range(self.outside_count):
            missing += self.sizes[self.outside[k]] + LEAST_PRICE
        if missing and missing >= self.least_missing * (1 - 1e-9):
            return
        self.least_missing = missing
        self.improvements += 1
        self.effort += self.n
        for k in range(self.n):
            self.best_places[k] = self.places[k]
        for k in range(self.count):
            self.best_kinds[k] = self.loads.states[k].kind

    cdef void keep_and_cheapen(self) noexcept nogil:
        """When all copies are inside. Empty bins go, and each other becomes the cheapest type that holds as much."""
        cdef Py_ssize_t at, kind
        for at in range(self.count):
            if not self.lengths[at]:
                self.set_type(at, -1)
        for at in range(self.count):
            for kind in range(self.loads.types if self.lengths[at] and self.stock.cost else 0):
                if self.loads.costs[kind] < self.loads.costs[self.loads.states[at].kind] and self.would_do(at, kind):
                    self.set_type(at, kind)
        self.effort += self.count * (4 + self.loads.types)
        self.keep_if_best()
        self.most_cost = min(self.most_cost, self.stock.cost - 1)
        self.change_bins()

    cdef bint would_do(self, Py_ssize_t at, Py_ssize_t kind) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.lengths[at]):
            if not allows(self.loads, kind, self.inside[at, k]):
                return False
        return self.stock.supply[kind] and self.loads.would_hold(at, kind)

    cdef void change_bins(self) noexcept nogil:
        """To some that are within the limit on cost. The search is done if none are found that have room enough."""
        cdef StockChange change
        cdef Py_ssize_t k, at
        self.changed_at = self.sweeps
        while True:
            if not self.stock.draw(self.loads, self.most_cost, &change):
                self.done = self.stock.cost > self.most_cost
                break
            for k in range(change.leaving_count):
                self.give_up(self.emptiest_like(change.leaving[k]))
            for k in range(change.entering_count):
                at = 0
                while self.loads.states[at].kind >= 0:
                    at += 1
                self.set_type(at, change.entering[k])
            if self.stock.cost <= self.most_cost:
                break
        self.list_all()

    cdef Py_ssize_t emptiest_like(self, Py_ssize_t kind) noexcept nogil:
        """Among the bins of this type, and of the family of any one of those."""
        cdef Py_ssize_t _turn, at = below(&self.rng, self.count), found = -1
        for _turn in range(self.count):
            at = at + 1 if at + 1 < self.count else 0
            if self.loads.states[at].kind != kind:
                continue
            if found < 0:
                found = at
            elif self.loads.states[at].family == self.loads.states[found].family:
                if self.spaces[at] > self.spaces[found]:
                    found = at
        return found

    cdef void give_up(self, Py_ssize_t at) noexcept nogil:
        while self.lengths[at]:
            self.move(self.inside[at, 0], OUTSIDE)
        self.set_type(at, -1)

    cdef void set_type(self, Py_ssize_t at, Py_ssize_t kind) noexcept nogil:
        cdef Py_ssize_t before = self.loads.states[at].kind
        if before >= 0:
            self.stock.count_in(self.loads, before, -1)
            self.spaces[at] -= self.type_sizes[before]
        if kind >= 0:
            self.stock.count_in(self.loads, kind, 1)
            self.spaces[at] += self.type_sizes[kind]
        else:
            self.spaces[at] = 0
        self.loads.set_type(at, kind)
        self.has_changed[at] = True

    cdef void go_to_the_best(self) noexcept nogil:
        cdef Py_ssize_t at, copy
        for copy in range(self.n):
            if self.places[copy] >= 0:
                self.move(copy, OUTSIDE)
        for at in range(self.count):
            self.set_type(at, -1)
            self.set_type(at, self.best_kinds[at])
        self.outside_count = 0
        for copy in range(self.n):
            self.places[copy] = NOWHERE
            self.prices[copy] = self.sizes[copy] + LEAST_PRICE
            self.move(copy, self.best_places[copy])
        self.effort += 30 * self.n

    # Trades.

    cdef bint trade_with_the_outside(self) noexcept nogil:
        """Each bin in turn makes its best trade. False if none had any."""
        cdef Py_ssize_t _turn, at = below(&self.rng, self.count), k, offer
        cdef const Bundle* leaving
        cdef const Bundle* offers = &self.offers[0]
        cdef Bundle out, into
        cdef double best
        cdef int64_t room
        cdef bint has_traded = False
        for _turn in range(self.count):
            at = at + 1 if at + 1 < self.count else 0
            best = 1e-12
            for k in range(self.bundle_counts[at]):
                leaving = &self.bundles[at, k]
                room = self.loads.rooms[at * self.m] + leaving.weight
                offer = 0
                while offer < self.offer_count and offers[offer].price - leaving.price > best:
                    if offers[offer].weight <= room and self.has_room(at, leaving, &offers[offer]):
                        if self.keeps_rules(at, leaving, OUTSIDE, &offers[offer]):
                            best = offers[offer].price - leaving.price
                            out = leaving[0]
                            into = offers[offer]
                    offer += 1
                self.effort += 3 + offer
            if best > 1e-12:
                self.exchange(at, &out, OUTSIDE, &into)
                self.list_offers()
                has_traded = True
        return has_traded

    cdef bint gather_room(self) noexcept nogil:
        """Between each bin that has changed and the others, the trades that raise the squares of their room."""
        cdef Py_ssize_t one, other, _turn
        cdef bint has_traded = False
        for one in range(self.count):
            if self.has_changed[one]:
                self.has_changed[one] = False
                other = below(&self.rng, self.count)
                for _turn in range(self.count):
                    other = other + 1 if other + 1 < self.count else 0
                    if self.spaces[one] > 1e-12 and self.spaces[other] > 1e-12 and other != one:
                        has_traded |= self.trade_between(one, other)
                self.effort += 2 * self.count
        self.effort += self.count
        return has_traded

    cdef bint trade_between(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil:
        cdef const Bundle* mine = &self.bundles[one, 0]
        cdef const Bundle* theirs = &self.bundles[other, 0]
        cdef uint64_t my_room = self.loads.rooms[one * self.m], both_rooms = my_room + self.loads.rooms[other * self.m]
        cdef double best = 1e-13, moved, gain, lead = self.spaces[one] - self.spaces[other]
        cdef Py_ssize_t i, j, count = self.bundle_counts[other]
        cdef Bundle out, into
        for i in range(self.bundle_counts[one]):
            for j in range(count):
                if <uint64_t>(mine[i].weight - theirs[j].weight) + my_room > both_rooms:  # also if it is negative
                    continue
                moved = mine[i].size - theirs[j].size
                gain = moved * (moved + lead)
                if gain <= best or not self.has_room(one, &mine[i], &theirs[j]):
                    continue
                if self.has_room(other, &theirs[j], &mine[i]) and self.keeps_rules(one, &mine[i], other, &theirs[j]):
                    best = gain
                    out = mine[i]
                    into = theirs[j]
        self.effort += 10 + self.bundle_counts[one] * (2 + count * min(2, self.m))
        if best > 1e-13:
            self.exchange(one, &out, other, &into)
        return best > 1e-13

    cdef inline bint has_room(self, Py_ssize_t at, const Bundle* leaving, const Bundle* entering) noexcept nogil:
        """In all but the first constraint."""
        cdef Py_ssize_t row
        cdef int64_t room
        for row in range(1, self.m):
            room = self.loads.rooms[at * self.m + row]
            room += self.columns[leaving.first, row] + self.columns[leaving.second, row]
            if self.columns[entering.first, row] + self.columns[entering.second, row] > room:
                self.effort += 2 * row
                return False
        return self.lengths[at] + self.length_of(entering) - self.length_of(leaving) <= self.inside.shape[1]

    cdef inline Py_ssize_t length_of(self, const Bundle* bundle) noexcept nogil:
        return (bundle.first < self.n) + (bundle.second < self.n)

    cdef inline bint keeps_rules(
        self, Py_ssize_t one, const Bundle* out, Py_ssize_t other, const Bundle* into
    ) noexcept nogil:
        if not self.loads.has_rules:
            return True
        cdef Py_ssize_t[4] items = [into.first, into.second, out.first, out.second]
        cdef Py_ssize_t k
        for k in range(4):
            if items[k] == self.n:
                items[k] = -1
        return self.loads.allows_exchange(one, other, items)

    cdef void exchange(self, Py_ssize_t one, const Bundle* out, Py_ssize_t other, const Bundle* into) noexcept nogil:
        """`other` may be the outside."""
        self.move(out.first, NOWHERE)
        self.move(out.second, NOWHERE)
        self.move(into.first, one)
        self.move(into.second, one)
        self.move(out.first, other)
        self.move(out.second, other)
        self.list_bin(one)
        if other >= 0:
            self.list_bin(other)

    cdef void move(self, int32_t copy, Py_ssize_t target) noexcept nogil:
        if copy == self.n:
            return
        cdef Py_ssize_t source = self.places[copy]
        self.places[copy] = target
        if source == OUTSIDE:
            self.outside_count = remove(&self.outside[0], self.outside_count, copy)
        elif source >= 0:
            self.lengths[source] = remove(&self.inside[source, 0], self.lengths[source], copy)
            self.spaces[source] += self.sizes[copy]
            self.has_changed[source] = True
            add(self.loads, source, copy, -1)
        if target == OUTSIDE:
            self.outside[self.outside_count] = copy
            self.outside_count += 1
        elif target >= 0:
            self.inside[target, self.lengths[target]] = copy
            self.lengths[target] += 1
            self.spaces[target] -= self.sizes[copy]
            self.has_changed[target] = True
            add(self.loads, target, copy, 1)

    # What can be traded.

    cdef Py_ssize_t list_bundles(self, const int32_t* copies, Py_ssize_t length, Bundle* listed) noexcept nogil:
        """The empty one comes first."""
        cdef Py_ssize_t i, j, count = 1
        listed[0] = self.bundle(self.n, self.n)
        for i in range(length):
            listed[count] = self.bundle(copies[i], self.n)
            count += 1
            for j in range(i if i < PAIRED else 0):
                listed[count] = self.bundle(copies[i], copies[j])
                count += 1
        self.effort += 20 + 4 * count
        return count

    cdef inline Bundle bundle(self, int32_t first, int32_t second) noexcept nogil:
        cdef int64_t weight = self.columns[first, 0] + self.columns[second, 0]
        cdef double size = self.sizes[first] + self.sizes[second]
        return Bundle(first, second, weight, size, self.prices[first] + self.prices[second])

    cdef void list_bin(self, Py_ssize_t at) noexcept nogil:
        self.bundle_counts[at] = 0
        if self.loads.states[at].kind >= 0:
            self.bundle_counts[at] = self.list_bundles(&self.inside[at, 0], self.lengths[at], &self.bundles[at, 0])

    cdef void list_offers(self) noexcept nogil:
        """With one constraint and no rules, only those that are lighter than every dearer one."""
        cdef Bundle* offers = &self.offers[0]
        cdef Py_ssize_t k, count = self.list_bundles(&self.outside[0], self.outside_count, offers)
        cdef bint lists_all = self.m > 1 or self.loads.has_rules
        qsort(offers, count, sizeof(Bundle), dearest_first)
        self.effort += 40 * count
        self.offer_count = 0
        for k in range(count - 1):
            if lists_all or k == 0 or offers[k].weight < offers[self.offer_count - 1].weight:
                offers[self.offer_count] = offers[k]
                self.offer_count += 1

    cdef void list_all(self) noexcept nogil:
        cdef Py_ssize_t at
        for at in range(self.count):
            self.list_bin(at)
        self.list_offers()


cdef inline Py_ssize_t remove(int32_t* copies, Py_ssize_t length, int32_t copy) noexcept nogil:
    """Returns the new length."""
    cdef Py_ssize_t at = 0
    while copies[at] != copy:
        at += 1
    copies[at] = copies[length - 1]
    return length - 1
