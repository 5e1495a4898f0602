cimport cython
from libc cimport math

from timeline.kernel.block cimport Block
from timeline.kernel.clock cimport Clock
from timeline.kernel.event cimport Event, Kind
from timeline.kernel.process cimport Process, Shortcut
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.tally cimport Feed, RunningTotal, Tally

cdef double ENDLESS, LARGEST

@cython.locals(at=Py_ssize_t)
cdef double _added(double total, Block amounts, Py_ssize_t start, Py_ssize_t stop) noexcept


@cython.final
cdef class Listener:
    cdef Process process
    cdef double floor
    cdef Listener following


@cython.final
cdef class Channel(Kind):
    cdef readonly Clock clock
    cdef readonly double watched_above, watched_alone_above
    cdef readonly bint watched, ignored
    cdef double _heard_above
    cdef Feed _feeds
    cdef RunningTotal _only
    cdef Listener listeners
    cdef Shortcut _shortcuts
    cdef list _wanting_shortcuts
    cdef object _inherit
    cdef dict _heirs

    cpdef Channel under(self, Event cause)
    @cython.locals(heir=Channel)
    cpdef Channel under_kind(self, Kind kind)
    cpdef record(self, double amount)
    @cython.locals(feed=Feed)
    cdef int _feed(self, double amount) except -1
    @cython.locals(feed=Feed, event=Event)
    cpdef Event publish(self, double amount, Event cause, object claim, dict details)
    cdef int record_alone(self, double amount) except -1
    @cython.locals(clock=Clock, quiet=double, first=Py_ssize_t, stop=Py_ssize_t, end=Py_ssize_t)
    cdef Py_ssize_t record_run(self, Block times, Block amounts, Py_ssize_t start) except -1
    @cython.locals(feed=Feed, at=Py_ssize_t)
    cdef int _feed_run(self, Block times, Block amounts, Py_ssize_t start, Py_ssize_t stop) except -1
    @cython.locals(shortcut=Shortcut)
    cdef int _take_shortcuts(self, double amount) except -1
    cdef _lead_with(self, Shortcut shortcut, double floor)
    cdef int _require_clock(self) except -1
    cdef int _count(self, double amount) except -1
    cdef _refuse(self, double amount)


cdef class Posting(Alarm):
    cdef readonly Channel channel
    cdef public double amount
    cdef public Event cause
    cdef public object claim
    cdef public dict details

    cpdef double ring(self) except? -1
