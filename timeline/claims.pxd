cimport cython
from libc.stdint cimport int64_t

from timeline.kernel.event cimport Event


@cython.final
cdef class Claim:
    cdef public int64_t id
    cdef public double occurred, reported
    cdef public bint reserved
    cdef public Event occurrence
    cdef public object policy_limit, policy_inception

    cpdef fill(self, int64_t id, double occurred, double reported, bint reserved)
