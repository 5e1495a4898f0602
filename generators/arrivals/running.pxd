cimport cython
from libc cimport math

from generators.distributions.samplers cimport Parameter, Sampler
from timeline.kernel.block cimport Block
from timeline.kernel.clock cimport Clock
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Hazard, Process
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.stream cimport Stream

cdef double NOT_EVER


@cython.final
cdef class Factor:
    cdef object _function
    cdef str _source, _term

    @cython.locals(factor=double)
    cdef double of(self, double amount) except? -1


@cython.final
cdef class HowMany:
    cdef Sampler _count
    cdef Factor _mean
    cdef str _source
    cdef long long _most

    @cython.locals(count=double, left=double)
    cdef double draw(self, Stream stream, double amount) except? -1


cdef class Arrivals:
    cdef readonly Process process
    cdef readonly Stream stream

    cpdef double first(self) except? -1
    cpdef double after(self, double now) except? -1
    cpdef on_event(self, Event event)


cdef class SteadyArrivals(Arrivals):
    cdef double _rate, _mean_wait
    cdef Sampler _mixing

    cdef double ahead(self, Block times, double now, double end) except? -1
    cpdef double first(self) except? -1
    cpdef double after(self, double now) except? -1


cdef class FollowingArrivals(Arrivals):
    cdef Factor _rate
    cdef Parameter _initial
    cdef Hazard _hazard

    cpdef double first(self) except? -1
    cpdef double after(self, double now) except? -1
    @cython.locals(rate=double)
    cpdef on_event(self, Event event)


cdef class CountingArrivals(Arrivals):
    cdef Parameter _rate, _per_claim
    cdef Py_ssize_t _count

    cpdef double first(self) except? -1
    @cython.locals(rate=double)
    cpdef double after(self, double now) except? -1
    cdef double rate_at(self, Py_ssize_t count) except? -1


cdef class TabledCountingArrivals(CountingArrivals):
    cdef object _rate_of
    cdef list _rates

    cdef double rate_at(self, Py_ssize_t count) except? -1


cdef class RenewalArrivals(Arrivals):
    cdef Sampler _first_wait, _wait

    cpdef double first(self) except? -1
    cpdef double after(self, double now) except? -1


cdef class CountedArrivals(Arrivals):
    cdef Sampler _count
    cdef double _span, _end, _left

    cpdef double first(self) except? -1
    @cython.locals(time=double)
    cpdef double after(self, double now) except? -1


cdef class ThinnedArrivals(Arrivals):
    cdef object _rate_at, _checked
    cdef double _bound

    cpdef double first(self) except? -1
    @cython.locals(rate=double)
    cpdef double after(self, double now) except? -1


cdef class Origin(Process):
    cdef Arrivals arrivals

    cpdef start(self)
    cpdef double ring(self) except? -1
    cpdef on_event(self, Event event)
    cpdef occur(self, Event cause)


cdef class Aftermath(Alarm):
    cdef Origin _origin
    cdef Event _cause

    cpdef double ring(self) except? -1


cdef class TriggeredArrivals(Arrivals):
    cdef Origin _origin
    cdef HowMany _count
    cdef Sampler _delay
    cdef Stream _timing

    cpdef double first(self) except? -1
    @cython.locals(clock=Clock, count=double, duration=double, delay=double)
    cpdef on_event(self, Event event)
