cimport cython
from libc.stdint cimport int64_t


cdef class Kind:
    cdef readonly str source, code, also
    cdef readonly tuple tagset
    cdef readonly object tags


@cython.final
cdef class Event:
    cdef readonly int64_t id
    cdef readonly double time, amount
    cdef readonly Kind kind
    cdef readonly Event cause
    cdef readonly object claim
    cdef dict _details
    cdef Event _origin, next_in_cascade

    cdef int fill(
        self, int64_t id, double time, double amount, Kind kind, Event cause, object claim, dict details
    ) except -1
