cimport cython

from timeline.kernel.clock cimport Clock
from timeline.kernel.event cimport Event
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.stream cimport Stream

cdef double NO_ARRIVAL


cdef class Shortcut:
    cdef double floor
    cdef Shortcut following

    cpdef hear(self, double amount)


cdef class Process(Alarm):
    cdef readonly Clock clock
    cdef bint is_unsettled

    cpdef start(self)
    cpdef on_event(self, Event event)
    cpdef unsettle(self)
    cpdef settle(self)


@cython.final
cdef class Hazard:
    cdef readonly str source
    cdef readonly Stream stream
    cdef readonly double rate
    cdef double _since, _left

    cpdef reset(self)
    cpdef double after_arrival(self, double now) except? -1
    cpdef double change(self, double now, double rate) except? -1
