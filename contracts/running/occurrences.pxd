cimport cython
from libc.stdint cimport int64_t

from contracts.running.records cimport File, Pool
from contracts.running.register cimport Register
from contracts.running.treaty cimport Year
from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel
from timeline.kernel.event cimport Event

cdef int AT_REVIEW, RUNS_OFF
cdef str END
cdef double A_SECOND, LAST_QUARTER_END


cdef class PerOccurrence(Register):
    cdef object _hours, _trigger, _quarters
    cdef double _quarter_from, _quarter_to
    cdef frozenset _enders, _tables
    cdef dict _catastrophes, _ends

    cpdef start(self)
    @cython.locals(pool=Pool, has_answered=bint)
    cdef on_end(self, Event event)
    cdef double occurred(self, Claim claim) except? -1
    @cython.locals(file=File)
    cpdef close(self, Pool pool)
    cdef drifted(self, Pool pool)
    cdef _wake(self, Pool pool, double time)
    @cython.locals(now=double)
    cdef double _quarter_end(self) except? -1
    @cython.locals(count=Py_ssize_t, is_due=bint)
    cdef _reserve_soon(self, Pool pool)
    @cython.locals(claim=Claim, pool=Pool, pools=list)
    cdef place(self, File file)
    cdef list windows(self, list stakes)
    @cython.locals(pool=Pool, other=Pool, near=list, closes=double)
    cdef _join_spell(self, File file)
    cdef _hold(self, Pool pool, double until)
    cdef _shut(self, Pool pool, Event end)


@cython.final
cdef class Gathering:
    cdef int64_t occurrence
    cdef Year year
    cdef Py_ssize_t count
    cdef bint filed
    cdef Event end
    cdef list losses, recovered
    cdef double total, inured

    cdef fill(self, int64_t occurrence, Year year)
    cdef add(self, Event loss, double inured)


cdef class Sifting(PerOccurrence):
    cdef list _gatherings
    cdef Py_ssize_t _count
    cdef int64_t _newest
    cdef dict _by_id
    cdef Claim _inured_claim
    cdef double _inured

    cpdef start(self)
    cpdef inure(self, Claim claim, Event cause, double paid, double incurred, double paid_expense, double incurred_expense)
    @cython.locals(claim=Claim, gathering=Gathering, inured=double)
    cpdef on_event(self, Event event)
    @cython.locals(gathering=Gathering)
    cdef _hear_end(self, Event end)
    @cython.locals(gathering=Gathering)
    cdef Gathering _gathering(self, Event catastrophe)
    @cython.locals(at=Py_ssize_t)
    cdef _open_files(self, Gathering gathering, Event cause)
    cdef _file(self, Event loss, double inured, Event cause)
    @cython.locals(channel=Channel, details=dict, losses=list)
    cdef _pass_over(self, Gathering gathering, Year year, Event end)
