cimport cython
from libc.stdint cimport int64_t

from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel
from timeline.kernel.event cimport Event


@cython.final
cdef class Outlet:
    cdef object _port, _output
    cdef readonly str code
    cdef int phase
    cdef bint about_claims, _opens_reserve, _is_expense, _is_paid_loss
    cdef dict _tagged
    cdef tuple _untagged
    cdef Channel plain

    cdef bint opens_claim(self, Event cause, object new_claim, object policy_limit) except -1
    @cython.locals(claim=Claim)
    cdef Claim claim(self, int64_t id, double occurred, double now, Event cause, object policy_limit)
    @cython.locals(pair=tuple, channel=Channel)
    cdef Channel channel(self, object tags, Event cause, Claim claim)
