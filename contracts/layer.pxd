cimport cython
from libc cimport math

from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Process
from timeline.kernel.tally cimport Response

cdef double _in_layer(double loss, double retention, double limit) noexcept


cdef class Layer(Process):
    cdef double _retention, _limit, _share, _aggregate_retention, _aggregate_limit, _premium
    cdef bint _pro_rata_time, _whole_claims
    cdef double[::1] _rates, _edges, _burnt
    cdef list _inuring, _premiums
    cdef dict _paid_to_date
    cdef Channel _ceded, _declined, _reinstated

    @cython.locals(year=Py_ssize_t)
    cpdef start(self)
    @cython.locals(claim=Claim, response=Response, channel=Channel, cession=Event, year=Py_ssize_t, free=bint)
    @cython.locals(inuring=double, earlier=double, subject=double, change=double, burnt=double)
    @cython.locals(used_before=double, used=double, recovery=double)
    cpdef on_event(self, Event event)
    @cython.locals(reinstatable=double, before=double, after=double, rate=double, floor=double, taken=double)
    @cython.locals(unexpired=double, number=Py_ssize_t, channel=Channel)
    cdef _reinstate(self, Event cession, double used_before, double used, Py_ssize_t year, double occurred)
    cdef dict _arithmetic(self, double subject, double inuring, double change, double burnt, double used_before, double used)
