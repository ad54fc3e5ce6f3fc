"""Hybrid quantum-inspired evolutionary algorithm (Qin, Huang, Zheng and others 2011): a reconstruction.

Its abstract gives the outline: quantum-inspired evolution comes first, what it has learned becomes the
ants' probabilities, and an ant colony goes on from there. The rest is this package's.
"""

import numpy as np

from libc.math cimport M_PI, cos, pow, sin, sqrt
from libc.stdint cimport int64_t, uint64_t

from bmhs_fast._comparison.base cimport Repairing, clipped
from bmhs_fast._support.compat cimport holds, lowest_bit


cdef class Hqea(Repairing):
    cdef double alpha, rho, q, all_value
    cdef float least, squeeze, lift, turn
    cdef float[:, ::1] qubits  # each as its chance of being observed as 1: the squared sine of its angle
    cdef double[:, ::1] pheromone  # on leaving each item, and on taking it
    cdef double[::1] appeal
    cdef float[::1] chances
    cdef readonly int64_t ants

    def __init__(self, problem, method, *run):
        super().__init__(problem, method, *run)
        self.alpha = method.alpha
        self.rho = method.rho
        self.q = method.q
        self.all_value = problem.values.sum()
        cdef double angle = M_PI * method.rotation
        self.squeeze = cos(2 * angle)
        self.lift = sin(angle) * sin(angle)
        self.turn = sin(2 * angle)
        self.least = min(0.1, 1 / problem.n)  # no bit ever becomes certain
        self.qubits = np.full((self.population, self.n), 0.5, np.float32)
        self.pheromone = np.zeros((2, self.n))
        self.chances = np.zeros(self.n, np.float32)
        ratios = np.asarray(self.ratios)
        self.appeal = np.minimum(ratios / ratios[np.count_nonzero(ratios) // 2], 1e12)
        cdef Py_ssize_t item
        for item in range(self.n):
            self.appeal[item] = pow(self.appeal[item], method.beta)

    cdef void create(self, Py_ssize_t member) noexcept nogil:
        if not self.start_warm(member):
            self.toss_coins()
        self.repair()

    cdef void step(self, int64_t until) noexcept nogil:
        if self.ants or self.progress() >= 0.5:
            self.send_ant()
        else:
            self.evolve(&self.qubits[self.iteration % self.population, 0])

    cdef void evolve(self, float* qubits) noexcept nogil:
        """Observe an individual, and turn each qubit that came out otherwise towards the best selection."""
        cdef Py_ssize_t word, at
        cdef uint64_t rest
        cdef float chance, direction
        self.iteration += 1
        self.sample(qubits)
        self.repair()
        if self.value < self.best_value:
            for word in range(self.words):
                rest = self.x[word] ^ self.best[word]
                while rest:
                    at = lowest_bit(rest)
                    chance = qubits[64 * word + at]
                    direction = 2 * <int>(self.best[word] >> at & 1) - 1
                    # sin(a + d)**2 = sin(a)**2 cos(2d) + sin(d)**2 + sin(a) cos(a) sin(2d)
                    chance = chance * self.squeeze + self.lift + direction * self.turn * sqrt(chance * (1 - chance))
                    qubits[64 * word + at] = clipped(chance, self.least, 1 - self.least)
                    rest &= rest - 1

    cdef void send_ant(self) noexcept nogil:
        if self.ants == 0:
            self.hand_over()
        if self.ants % self.population == 0:
            self.lay_pheromone()
        self.ants += 1
        self.iteration += 1
        self.sample(&self.chances[0])
        self.repair()

    cdef void hand_over(self) noexcept nogil:
        """Start the trails at the individuals' mean chances, as strong as deposits would keep them."""
        cdef double strength = self.q / max(0.01, 1 - self.rho) / self.population
        cdef Py_ssize_t member, item
        for member in range(self.population):
            for item in range(self.n):
                self.pheromone[0, item] += strength * (1 - self.qubits[member, item])
                self.pheromone[1, item] += strength * self.qubits[member, item]
            if self.watch.halted():
                return

    cdef void lay_pheromone(self) noexcept nogil:
        """Evaporate, reward the best selection's choices, and work out the next colony's chances."""
        cdef double deposit = self.q * self.best_value / self.all_value, odds
        cdef Py_ssize_t item
        cdef int choice
        for item in range(self.n):
            for choice in range(2):
                self.pheromone[choice, item] = self.rho * self.pheromone[choice, item] + 1e-30
            self.pheromone[<int>holds(&self.best[0], item), item] += deposit
            odds = self.pheromone[1, item] / self.pheromone[0, item]
            odds = min(1e100, odds if self.alpha == 1 else pow(odds, self.alpha)) * self.appeal[item]
            self.chances[item] = clipped(odds / (1 + odds), self.least, 1 - self.least)

    @property
    def state(self):
        """The qubits' chances, the pheromone and the ants' chances."""
        return self.restored(self.qubits), self.restored(self.pheromone), self.restored(self.chances)
