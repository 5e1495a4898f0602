cimport cython

from contracts.running.records cimport File, Pool
from contracts.running.register cimport Register
from timeline.claims cimport Claim
from timeline.kernel.event cimport Event

cdef int AT_REVIEW, RUNS_OFF


cdef class PerOccurrence(Register):
    cdef object _hours, _trigger
    cdef frozenset _enders
    cdef dict _catastrophes, _ends

    cpdef start(self)
    @cython.locals(pool=Pool)
    cdef on_end(self, Event event)
    cdef double occurred(self, Claim claim) except? -1
    @cython.locals(claim=Claim, pool=Pool, pools=list)
    cdef place(self, File file)
    cdef list windows(self, list stakes)
    @cython.locals(pool=Pool, other=Pool, near=list, closes=double)
    cdef _join_spell(self, File file)
    cdef _hold(self, Pool pool, double until)
    cdef _shut(self, Pool pool, Event end)
