cimport cython
from libc.stdint cimport int64_t, uint64_t

from timeline.kernel.channel cimport Channel, Listener
from timeline.kernel.clock cimport Clock
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Process
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.stream cimport Stream
from timeline.kernel.tally cimport Feed, Tally

cdef double DONE
cdef int AS_NEEDED, WITHIN


@cython.final
cdef class Loop:
    cdef readonly Clock clock
    cdef list _streams
    cdef Listener _processes
    cdef Feed _tallies
    cdef public Py_ssize_t filled

    @cython.locals(stream=Stream, feed=Feed, link=Listener)
    cpdef begin(self, uint64_t index)
    @cython.locals(clock=Clock, count=int64_t, delivered=int64_t, alarm=Alarm)
    @cython.locals(event=Event, channel=Channel, listener=Listener)
    cpdef advance(self, bint one_step)
    @cython.locals(work=int64_t, row=size_t, column=Py_ssize_t, cell=Py_ssize_t, feed=Feed)
    cpdef fill(self, double[:, ::1] cells, Feed tallies, uint64_t first)
    @cython.locals(time=double)
    cdef inline int _ring(self, Clock clock, Alarm alarm, bint once) except -1
    cdef inline int _require_clock(self) except -1
    cdef inline int _settle(self) except -1
    @cython.locals(clock=Clock, process=Process)
    cdef _settle_rates(self)
