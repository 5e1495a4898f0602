cimport cython

from generators.distributions.samplers cimport Sampler
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Hazard, Process
from timeline.kernel.stream cimport Stream

cdef double NOT_EVER


cdef class Arrivals:
    cdef readonly Process process
    cdef readonly Stream stream

    cpdef double first(self) except? -1
    cpdef double after(self, double now) except? -1
    cpdef on_event(self, Event event)


cdef class SteadyArrivals(Arrivals):
    cdef double _rate, _mean_wait
    cdef Sampler _mixing

    cpdef double first(self) except? -1
    cpdef double after(self, double now) except? -1


cdef class FollowingArrivals(Arrivals):
    cdef object _rate_of
    cdef double _initial
    cdef Hazard _hazard

    cpdef double first(self) except? -1
    cpdef double after(self, double now) except? -1
    @cython.locals(rate=double)
    cpdef on_event(self, Event event)
