"""What each engine has cost and delivered during one call.

Whatever is charged, found or proven is put down to the engine that was last named to `switch`. A small call names only
one, and then the ledger makes no Python object until somebody asks for its records.
"""

from bmhs_fast.result import EngineStatistics

cimport cython

from bmhs_fast._support.compat cimport clock_seconds


@cython.final
@cython.no_gc
cdef class Ledger:
    cpdef object switch(self, engine):
        """From now on, count for this engine. Returns the previous one."""
        previous = self.engine
        if engine is not previous:
            if previous is not None:
                self.pause()
                totals = self.totals_of(previous)
                totals[0] += self.work
                totals[1] += self.seconds
                totals[2] += self.improvements
                totals[3] += self.bounds
            self.engine = engine
            self.work = self.improvements = self.bounds = 0
            self.seconds = 0
        if not self.since:
            self.since = clock_seconds()
        return previous

    cpdef void pause(self) noexcept:
        """Stop the clock until the next switch."""
        if self.since:
            self.seconds += clock_seconds() - self.since
            self.since = 0

    def add_seconds(self, engine, double seconds):
        """For what an engine did in another thread."""
        self.totals_of(engine)[1] += seconds

    cdef list totals_of(self, engine):
        if self.totals is None:
            self.totals = {}
        return self.totals.setdefault(engine, [0, 0.0, 0, 0])

    def records(self):
        """One for each engine, in the order in which they first ran. The call must be over."""
        self.switch(None)
        return tuple([EngineStatistics(name, *totals) for name, totals in (self.totals or {}).items()])
