cimport cython

from contracts.running.records cimport File, Pool
from contracts.running.register cimport Register
from contracts.running.section cimport Position
from contracts.running.treaty cimport Year
from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel
from timeline.kernel.event cimport Event

cdef int AT_REVIEW, RUNS_OFF


cdef class PerOccurrence(Register):
    cdef object _hours, _trigger
    cdef frozenset _enders
    cdef dict _catastrophes, _ends

    cpdef start(self)
    @cython.locals(pool=Pool, has_answered=bint)
    cdef on_end(self, Event event)
    cdef double occurred(self, Claim claim) except? -1
    @cython.locals(file=File)
    cpdef close(self, Pool pool)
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
    cdef Year year
    cdef list losses
    cdef double total, inured

    cdef fill(self, Year year)


cdef class Sifting(PerOccurrence):
    cdef dict _gatherings, _recovered

    cpdef start(self)
    cpdef inure(self, Claim claim, Event cause, double paid, double incurred, double paid_expense, double incurred_expense)
    @cython.locals(claim=Claim, gathering=Gathering, inured=double)
    cpdef on_event(self, Event event)
    @cython.locals(loss=Event, inured=double)
    cdef _file(self, list losses, Event cause)
    @cython.locals(channel=Channel, details=dict, position=Position)
    cdef _pass_over(self, Gathering gathering, Year year, Event end)
