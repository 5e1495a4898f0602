cimport cython
from libc.stdint cimport int64_t, uint64_t

from timeline.kernel.channel cimport Channel, Listener
from timeline.kernel.clock cimport Clock
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Process
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.stream cimport Stream
from timeline.kernel.tally cimport Tally

cdef double DONE
cdef int AS_NEEDED


@cython.final
cdef class Loop:
    cdef readonly Clock clock
    cdef readonly list processes, streams, tallies
    cdef public Py_ssize_t filled

    @cython.locals(stream=Stream, tally=Tally, process=Process)
    cpdef begin(self, uint64_t index)
    @cython.locals(clock=Clock, count=int64_t, alarm=Alarm)
    cpdef advance(self, bint one_step)
    @cython.locals(work=int64_t, row=Py_ssize_t, cell=Py_ssize_t, tally=Tally)
    cpdef fill(self, double[:, :] cells, list tallies, uint64_t first)
    @cython.locals(clock=Clock, time=double)
    cdef _ring(self, Alarm alarm, bint once)
    @cython.locals(clock=Clock, delivered=int64_t, event=Event, channel=Channel, listener=Listener)
    cdef _cascade(self)
    @cython.locals(clock=Clock, process=Process)
    cdef _settle(self)
