"""Chemical reaction optimisation with a greedy strategy (Truong, Li and Xu 2013).

A molecule's potential energy is the value that its selection leaves out. Every reaction conserves the
sum of all potential and kinetic energy and the buffer, and is called off if there is too little.
"""

import numpy as np

from libc.stdint cimport int64_t, uint64_t

from bmhs_fast._comparison.base cimport Repairing
from bmhs_fast._support.compat cimport bit, toggle
from bmhs_fast._support.rng cimport below, random_word, uniform

cdef enum:
    ROOM = 4  # decomposition may grow the population to this many times its first size


cdef struct Molecule:
    double potential, kinetic, lowest
    int64_t idle_hits  # collisions since `lowest` was reached


cdef class Crog(Repairing):
    cdef double ke_loss_rate, initial_ke, mole_coll, beta, unit
    cdef int64_t alpha, all_value
    cdef readonly double buffer
    cdef readonly Py_ssize_t count
    cdef Molecule[::1] molecules
    cdef uint64_t[:, ::1] structures
    cdef uint64_t[::1] first_product
    cdef public int64_t reactions[4]  # how often each was tried: wall, decomposition, collision, synthesis

    def __init__(self, problem, method, *run):
        super().__init__(problem, method, *run)
        self.ke_loss_rate = method.ke_loss_rate
        self.initial_ke = method.initial_ke
        self.buffer = method.buffer
        self.mole_coll = method.mole_coll
        self.alpha = method.alpha
        self.beta = method.beta
        self.all_value, self.unit = problem.values.sum(), problem.units.unit
        layout = [("potential", float), ("kinetic", float), ("lowest", float), ("idle_hits", np.int64)]
        self.molecules = np.zeros(ROOM * self.population, layout)
        self.structures = np.zeros((ROOM * self.population, self.words), np.uint64)
        self.first_product = np.zeros(self.words, np.uint64)

    cdef void create(self, Py_ssize_t member) noexcept nogil:
        if not self.start_warm(member):
            self.toss_coins()
        self.repair()
        self.count += 1
        self.renew(member, &self.x[0], (self.all_value - self.value) * self.unit, self.initial_ke)

    cdef void step(self, int64_t until) noexcept nogil:
        cdef Py_ssize_t one = below(&self.rng, self.count), other
        if self.budget - self.iteration < 2:  # two of the reactions take two evaluations
            self.hit_wall(one)
        elif self.count == 1 or uniform(&self.rng) >= self.mole_coll:
            if self.molecules[one].idle_hits > self.alpha and self.count < self.molecules.shape[0]:
                self.decompose(one)
            else:
                self.hit_wall(one)
        else:
            other = (one + 1 + below(&self.rng, self.count - 1)) % self.count
            if max(self.molecules[one].kinetic, self.molecules[other].kinetic) <= self.beta:
                self.synthesise(one, other)
            else:
                self.collide(one, other)

    cdef double react(self) noexcept nogil:
        """Repair and evaluate x, and return its potential energy."""
        self.iteration += 1
        self.repair()
        return (self.all_value - self.value) * self.unit

    cdef void renew(self, Py_ssize_t at, const uint64_t* structure, double potential, double kinetic) noexcept nogil:
        self.copy(&self.structures[at, 0], structure)
        self.molecules[at] = Molecule(potential, kinetic, potential, 0)

    cdef void change(self, Py_ssize_t at, const uint64_t* structure, double potential, double kinetic) noexcept nogil:
        cdef Molecule before = self.molecules[at]
        self.renew(at, structure, potential, kinetic)
        if potential >= before.lowest:
            self.molecules[at].lowest, self.molecules[at].idle_hits = before.lowest, before.idle_hits

    cdef inline double energy(self, Py_ssize_t at) noexcept nogil:
        return self.molecules[at].potential + self.molecules[at].kinetic

    cdef void hit_wall(self, Py_ssize_t one) noexcept nogil:
        """Flip one bit. Part of the surplus energy goes to the buffer."""
        self.reactions[0] += 1
        self.molecules[one].idle_hits += 1
        self.copy(&self.x[0], &self.structures[one, 0])
        toggle(&self.x[0], below(&self.rng, self.n))
        cdef double potential = self.react(), surplus = self.energy(one) - potential
        cdef double kept = self.ke_loss_rate + (1 - self.ke_loss_rate) * uniform(&self.rng)
        if surplus >= 0:
            self.buffer += surplus * (1 - kept)
            self.change(one, &self.x[0], potential, surplus * kept)

    cdef void decompose(self, Py_ssize_t one) noexcept nogil:
        """Make two molecules, each with a random half of its bits tossed anew. The buffer may help out."""
        cdef double potentials[2]
        cdef Py_ssize_t product, word
        self.reactions[1] += 1
        for product in range(2):
            self.copy(&self.first_product[0], &self.x[0])
            self.toss_coins()
            for word in range(self.words):
                self.x[word] ^= (self.x[word] ^ self.structures[one, word]) & random_word(&self.rng)
            potentials[product] = self.react()
        cdef double surplus = self.energy(one) - potentials[0] - potentials[1], share = uniform(&self.rng)
        cdef double loan = self.buffer * uniform(&self.rng) * uniform(&self.rng) if surplus < 0 else 0
        if surplus + loan < 0:
            self.molecules[one].idle_hits = 0  # or it would try nothing else from now on
            return
        self.buffer -= loan
        self.renew(one, &self.first_product[0], potentials[0], (surplus + loan) * share)
        self.renew(self.count, &self.x[0], potentials[1], (surplus + loan) * (1 - share))
        self.count += 1

    cdef void collide(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil:
        """Exchange the bits between two random points."""
        cdef Py_ssize_t a = below(&self.rng, self.n), b = below(&self.rng, self.n)
        self.reactions[2] += 1
        self.molecules[one].idle_hits += 1
        self.molecules[other].idle_hits += 1
        self.splice(one, other, min(a, b), max(a, b))
        cdef double first = self.react()
        self.copy(&self.first_product[0], &self.x[0])
        self.splice(other, one, min(a, b), max(a, b))
        cdef double second = self.react(), share = uniform(&self.rng)
        cdef double surplus = self.energy(one) + self.energy(other) - first - second
        if surplus >= 0:
            self.change(one, &self.first_product[0], first, surplus * share)
            self.change(other, &self.x[0], second, surplus * (1 - share))

    cdef void splice(self, Py_ssize_t outer, Py_ssize_t inner, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        cdef Py_ssize_t word
        cdef uint64_t mask
        self.copy(&self.x[0], &self.structures[outer, 0])
        for word in range(first >> 6, (last >> 6) + 1):
            mask = ~(bit(first) - 1) if word == first >> 6 else ~(<uint64_t>0)
            if word == last >> 6:
                mask &= bit(last) | (bit(last) - 1)
            self.x[word] ^= (self.x[word] ^ self.structures[inner, word]) & mask

    cdef void synthesise(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil:
        """Fuse two molecules into one, taking each bit from either."""
        cdef Py_ssize_t word
        cdef uint64_t mask
        self.reactions[3] += 1
        for word in range(self.words):
            mask = random_word(&self.rng)
            self.x[word] = (self.structures[one, word] & mask) | (self.structures[other, word] & ~mask)
        cdef double potential = self.react(), surplus = self.energy(one) + self.energy(other) - potential
        if surplus >= 0:
            self.renew(one, &self.x[0], potential, surplus)
            self.count -= 1
            if other != self.count:
                self.copy(&self.structures[other, 0], &self.structures[self.count, 0])
                self.molecules[other] = self.molecules[self.count]

    @property
    def total_energy(self):
        return self.buffer + sum([self.energy(at) for at in range(self.count)])
