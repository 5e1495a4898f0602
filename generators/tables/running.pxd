cimport cython
from libc cimport math
from libc.stdint cimport int32_t, int64_t

from generators.arrivals.running cimport Arrivals
from generators.distributions.samplers cimport beta_variate, normal_cdf
from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel, Posting
from timeline.kernel.clock cimport Clock
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Process
from timeline.kernel.stream cimport Stream

cdef double NO_MORE


@cython.final
cdef class Strikes:
    cdef Clock _clock
    cdef Stream _stream
    cdef object _ids, _beta_quantile
    cdef const int64_t[::1] _first, _kinds, _numbers
    cdef const double[::1] _mean, _exposure, _alpha, _beta, _loading
    cdef bint _uncertain, _marked, _numbered
    cdef list _paid
    cdef tuple _figures
    cdef Channel _only, _begun
    cdef Posting _end
    cdef double _shared
    cdef int64_t period, sample

    @cython.locals(channel=Channel, amount=double)
    cdef strike(self, int64_t event)
    @cython.locals(details=dict, begun=Event, row=int64_t, channel=Channel, amount=double)
    cdef _catastrophe(self, int64_t event)
    cdef Channel _channel(self, int64_t row)
    @cython.locals(alpha=double, beta=double, loading=double, u=double, part=double)
    cdef double _draw(self, int64_t row) except? -1
    @cython.locals(claim=Claim)
    cdef Claim _claim(self, Event occurrence)
    @cython.locals(details=dict)
    cdef dict _details(self, int64_t event, int64_t row)


cdef class EventDraws(Process):
    cdef Arrivals _arrivals
    cdef Stream _stream
    cdef const double[::1] _cumulative
    cdef const int32_t[::1] _guide
    cdef double _steps
    cdef Strikes _strikes

    cpdef start(self)
    @cython.locals(u=double, step=int64_t, event=int64_t)
    cpdef double ring(self) except? -1


cdef class TableYears(Process):
    cdef Stream _period_stream, _sample_stream
    cdef const int64_t[::1] _first, _events
    cdef const double[::1] _times, _cumulative
    cdef int64_t _periods, _samples, _first_year, _year, _next, _stop
    cdef bint _in_turn
    cdef Strikes _strikes

    cpdef start(self)
    cpdef double ring(self) except? -1
    @cython.locals(index=int64_t, period=int64_t, sample=int64_t)
    cdef double _next_time(self) except? -1
    @cython.locals(u=double, low=int64_t, high=int64_t, middle=int64_t)
    cdef int64_t _draw_period(self) except -1
