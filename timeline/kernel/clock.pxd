cimport cython
from libc.stdint cimport int64_t, uint64_t

from timeline.kernel.event cimport Event
from timeline.kernel.schedule cimport Alarm, Schedule

cdef double FOREVER
cdef int WITHIN
cdef int64_t CHECK_EVERY


@cython.final
cdef class Clock:
    cdef readonly double horizon, now
    cdef readonly uint64_t index
    cdef readonly int64_t max_events, max_cascade, count
    cdef int64_t rings, next_check
    cdef readonly Schedule schedule
    cdef public list log
    cdef list unsettled
    cdef bint busy
    cdef Event cascade_head, cascade_tail

    cdef int restart(self, uint64_t index) except -1
    cpdef set(self, Alarm alarm, double time)
    cdef int enqueue(self, Event event) except -1
    @cython.locals(event=Event)
    cdef Event dequeue(self)
    @cython.locals(work=int64_t)
    cdef check(self, str source)
