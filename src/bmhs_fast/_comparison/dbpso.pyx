"""Discrete binary particle swarm optimisation (Kennedy and Eberhart 1997), with a constriction factor."""

import numpy as np

from libc.stdint cimport INT64_MIN, int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from bmhs_fast._comparison.base cimport Comparison, clipped, fraction, high_fraction, low_fraction
from bmhs_fast._support.compat cimport holds


cdef inline float exponential(float v) noexcept nogil:
    """exp(v) to 1e-4 of itself for |v| <= 6, and 1e-2 up to 16: a Taylor series of v / 32, squared five times."""
    cdef float t = v * <float>(1.0 / 32)
    t = <float>1 + t * (<float>1 + t * (<float>0.5 + t * (<float>(1.0 / 6) + t * <float>(1.0 / 24))))
    t *= t
    t *= t
    t *= t
    t *= t
    return t * t


cdef class Dbpso(Comparison):
    cdef float c1, c2, chi, v_max
    cdef float[:, ::1] velocities
    cdef uint8_t[:, ::1] positions, own_best
    cdef int64_t[::1] own_score
    cdef Py_ssize_t leader

    def __init__(self, problem, method, *run):
        super().__init__(problem, method, *run)
        self.c1 = method.c1
        self.c2 = method.c2
        self.chi = method.chi
        self.v_max = method.v_max
        self.velocities = np.zeros((self.population, self.n), np.float32)
        self.positions, self.own_best = np.zeros((2, self.population, self.n), np.uint8)
        self.own_score = np.full(self.population, INT64_MIN, np.int64)

    cdef void create(self, Py_ssize_t particle) noexcept nogil:
        if not self.start_warm(particle):
            self.toss_coins()
        cdef const uint32_t* draws = self.draw(0)
        cdef Py_ssize_t item
        for item in range(self.n):
            self.flags[item] = holds(&self.x[0], item)
            self.velocities[particle, item] = self.v_max * (2 * fraction(draws[item]) - 1)
        self.land(particle)

    cdef void step(self, int64_t until) noexcept nogil:
        cdef Py_ssize_t particle = self.iteration % self.population, item, n = self.n
        cdef const uint32_t* pulls = self.draw(0)
        cdef const uint32_t* draws = self.draw(1)
        cdef const uint8_t* position = &self.positions[particle, 0]
        cdef const uint8_t* own = &self.own_best[particle, 0]
        cdef const uint8_t* swarm = &self.own_best[self.leader, 0]
        cdef float* velocity = &self.velocities[particle, 0]
        cdef uint8_t* flags = &self.flags[0]
        cdef float c1 = self.c1, c2 = self.c2, chi = self.chi, v_max = self.v_max, pull, odds
        for item in range(n):
            pull = c1 * high_fraction(pulls[item]) * <float>(<int32_t>own[item] - position[item])
            pull += c2 * low_fraction(pulls[item]) * <float>(<int32_t>swarm[item] - position[item])
            # The tiny term keeps a velocity from decaying through denormal floats, which are very slow.
            velocity[item] = clipped(chi * (velocity[item] + pull) + <float>1e-12, -v_max, v_max)
        for item in range(n):
            odds = exponential(velocity[item])
            flags[item] = fraction(draws[item]) * (<float>1 + odds) < odds
        self.iteration += 1
        self.pack_flags()
        self.land(particle)

    cdef void land(self, Py_ssize_t particle) noexcept nogil:
        """Move the particle to x, which `flags` also holds."""
        cdef int64_t score = self.penalised_score()
        memcpy(&self.positions[particle, 0], &self.flags[0], self.n)
        if score > self.own_score[particle]:
            self.own_score[particle] = score
            memcpy(&self.own_best[particle, 0], &self.flags[0], self.n)
            if score > self.own_score[self.leader]:
                self.leader = particle

    @property
    def state(self):
        """The particles' velocities, positions and best positions, and the number of the best particle."""
        return np.array(self.velocities), np.array(self.positions), np.array(self.own_best), self.leader
