cimport cython
from libc cimport math

from timeline.kernel.block cimport Block
from timeline.kernel.clock cimport Clock
from timeline.kernel.event cimport Event, Kind
from timeline.kernel.process cimport Process
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.tally cimport Feed, Tally

cdef double ENDLESS, LARGEST


@cython.final
cdef class Listener:
    cdef Process process
    cdef double floor
    cdef Listener following


@cython.final
cdef class Channel(Kind):
    cdef readonly Clock clock
    cdef readonly double watched_above
    cdef readonly bint watched
    cdef double _heard_above
    cdef object _inherit
    cdef dict _heirs
    cdef Feed _feeds
    cdef Listener listeners

    @cython.locals(heir=Channel)
    cpdef Channel under(self, Event cause)
    @cython.locals(feed=Feed)
    cpdef record(self, double amount)
    @cython.locals(feed=Feed, event=Event)
    cpdef Event publish(self, double amount, Event cause, object claim, dict details)
    @cython.locals(clock=Clock, ceiling=double, barrier=double, total=double, feed=Feed)
    @cython.locals(stop=Py_ssize_t, count=Py_ssize_t, at=Py_ssize_t)
    cdef Py_ssize_t record_quiet(self, Block times, Block amounts, Py_ssize_t start) except -1
    cdef inline int _count(self, double amount) except -1
    cdef _refuse(self, double amount)


cdef class Posting(Alarm):
    cdef readonly Channel channel
    cdef public double amount
    cdef public Event cause
    cdef public object claim
    cdef public dict details

    cpdef double ring(self) except? -1
