cimport cython
from libc.stdint cimport int64_t

from timeline.kernel.event cimport Event, Kind


cdef class Tally:
    cdef readonly Py_ssize_t width
    cdef readonly bint needs_events

    cpdef reset(self)
    cpdef add(self, double time, double amount)
    cpdef observe(self, Event event)
    cpdef double value(self, Py_ssize_t cell) except? -1
    cpdef double value_at(self, Py_ssize_t cell, double now) except? -1


cdef class RunningTotal(Tally):
    cdef double total

    cpdef reset(self)
    cpdef add(self, double time, double amount)
    cpdef double value(self, Py_ssize_t cell) except? -1


@cython.final
cdef class Feed:
    cdef Tally tally
    cdef RunningTotal plain
    cdef Feed following


cdef class Series(Tally):
    cdef readonly list times, values

    cpdef reset(self)
    cpdef add(self, double time, double amount)
    cpdef double latest(self, double default) except? -1
    @cython.locals(count=Py_ssize_t)
    cpdef double as_of(self, double time, double default) except? -1


cdef class Response(Tally):
    cdef int64_t _cause
    cdef double _amount

    cpdef reset(self)
    cpdef observe(self, Event event)
    cpdef double to(self, Event event) except? -1
