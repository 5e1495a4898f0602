cimport cython

from generators.arrivals.running cimport Origin
from generators.claims.file cimport Handling
from generators.dependence.samplers cimport CopulaSampler
from generators.distributions.samplers cimport Sampler
from timeline.kernel.channel cimport Channel, Posting
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Process
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.stream cimport Stream

cdef double RUNG, NOT_GIVEN
cdef int AMONG_FLOWS, BEFORE_HORIZON, PAST_HORIZON


cdef class CausedLine(Origin):
    cdef Stream _stream
    cdef Sampler _severity
    cdef Handling _handling

    cpdef occur(self, Event cause)


cdef class ComingLoss(Alarm):
    cdef Event cause
    cdef Handling _handling
    cdef double _size, _limit, _inception

    cpdef double ring(self) except? -1


cdef class Onset(Posting):
    cdef list _losses
    cdef Posting _end

    @cython.locals(loss=ComingLoss)
    cpdef double ring(self) except? -1


cdef class Script(Process):
    cdef list _alarms, _times

    @cython.locals(at=Py_ssize_t)
    cpdef start(self)


@cython.final
cdef class Region:
    cdef Sampler severity
    cdef Stream stream
    cdef Handling handling
    cdef double size


cdef class Storms(Origin):
    cdef list _regions
    cdef CopulaSampler _copula
    cdef Sampler _duration, _market_share
    cdef Channel _began, _ended
    cdef Stream _sizes, _timing, _market

    @cython.locals(duration=double, delay=double, storm=Event, region=Region, loss=ComingLoss, end=Posting)
    cpdef occur(self, Event cause)
    @cython.locals(at=Py_ssize_t, region=Region)
    cdef _draw_sizes(self)
    @cython.locals(details=dict, amount=double, total=double, share=double, region=Region)
    cdef Event _begin(self, Event cause, double duration)
