cimport cython
from libc cimport math

from generators.arrivals.running cimport Factor, HowMany
from generators.claims.file cimport ClaimFile, Planner, Prices, Step
from generators.distributions.samplers cimport Parameter, Sampler
from timeline.kernel.stream cimport Stream
from timeline.kernel.tally cimport Series


cdef class LimitPlanner(Planner):
    cdef Sampler _limit
    cdef bint _relative, _capped
    cdef plan(self, ClaimFile file)


cdef class TermPlanner(Planner):
    cdef double _length
    cdef list _renewals
    cdef Py_ssize_t _at
    cdef plan(self, ClaimFile file)


cdef class ScalePlanner(Planner):
    cdef Series _series
    cdef Factor _factor
    cdef double _initial
    cdef plan(self, ClaimFile file)


cdef class InflationPlanner(Planner):
    cdef Prices _prices
    cdef bint _to_payment, _since_occurrence
    cdef plan(self, ClaimFile file)


cdef class LagPlanner(Planner):
    cdef Sampler _lag
    cdef plan(self, ClaimFile file)


cdef class ExpensePlanner(Planner):
    cdef Sampler _ratio, _gap
    cdef bint _inside
    cdef HowMany _bills
    cdef Stream _billing
    @cython.locals(further=double, delay=double)
    cdef plan(self, ClaimFile file)


cdef class PatternPlanner(Planner):
    cdef list _delays, _shares
    @cython.locals(start=double, at=Py_ssize_t)
    cdef plan(self, ClaimFile file)


cdef class DelayPlanner(Planner):
    cdef Sampler _delay
    cdef Parameter _power
    cdef double _pivot
    cdef bint _sets_size
    @cython.locals(delay=double)
    cdef plan(self, ClaimFile file)


cdef class PartsPlanner(Planner):
    cdef Sampler _first, _further, _gap, _fraction
    @cython.locals(further=double, delay=double, share=double)
    cdef plan(self, ClaimFile file)


cdef class ClosingPlanner(Planner):
    cdef Parameter _probability
    cdef Sampler _after
    @cython.locals(closes=bint, delay=double)
    cdef plan(self, ClaimFile file)


cdef class LawyerPlanner(Planner):
    cdef Parameter _below
    cdef plan(self, ClaimFile file)


cdef class ReservePlanner(Planner):
    cdef Sampler _adequacy
    cdef plan(self, ClaimFile file)


cdef class RevisionPlanner(Planner):
    cdef Sampler _factor, _gap
    @cython.locals(step=Step, time=double)
    cdef plan(self, ClaimFile file)


cdef class SalvagePlanner(Planner):
    cdef Sampler _share, _delay
    cdef Parameter _probability
    @cython.locals(recovers=bint, delay=double, share=double)
    cdef plan(self, ClaimFile file)
