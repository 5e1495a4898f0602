cimport cython
from libc cimport math

from timeline.claims cimport Claim
from timeline.door.outlet cimport Outlet
from timeline.kernel.clock cimport Clock
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Process
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.stream cimport Stream

cdef double NOT_AGAIN
cdef int WITHIN, RUN_OFF, AS_NEEDED
cdef object INHERITED

cdef class Scheduled

cdef dict _copied(object mapping)


@cython.final
cdef class Context:
    cdef object _port, _on_alarm, _phase, _state, _rng
    cdef Clock _clock
    cdef Process _process
    cdef dict _outlets
    cdef Stream _stream
    cdef Event _cause
    cdef bint _has_rate, _set_off, _arriving, _starting, reading_rate

    cdef int restart(self) except -1
    cdef int enter(self, Event cause, bint set_off, bint arriving) except -1
    cdef int leave(self) except -1
    @cython.locals(claim=Claim)
    cdef Event put(
        self, Outlet outlet, double amount, Event cause, object tags, dict details, bint opens, double occurred,
        object policy_limit,
    )
    cdef ring(self, Scheduled scheduled)
    cdef _withdraw(self, Scheduled scheduled)
    cdef Scheduled _new_alarm(self, object note, Event cause, object phase, int reach)
    cdef Outlet _outlet(self, object code)
    cdef Event _parent(self, object cause)
    cdef double _amount(self, object code, object amount) except? -1
    @cython.locals(when=double)
    cdef double _time(self, object time) except? -1
    cdef int _not_in_rate(self, str doing) except -1
    cdef Process _waiting_on(self)
    cdef object _or_default(self, double value, object code, object default)


cdef class Scheduled(Alarm):
    cdef readonly Context context
    cdef readonly Event cause
    cdef readonly object note
    cdef readonly Py_ssize_t count
    cdef object grid
    cdef Outlet outlet
    cdef double amount
    cdef tuple rest

    cpdef double ring(self) except? -1
