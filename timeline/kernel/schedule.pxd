cimport cython
from libc.stdint cimport int64_t

cdef double NEVER
cdef int PHASE_SHIFT, LEVEL, RUN_OFF


cdef class Alarm:
    cdef readonly str source
    cdef readonly int64_t phase
    cdef readonly int reach
    cdef readonly double time
    cdef int64_t order

    cdef prepare(self, str source, int64_t phase, int reach)
    cpdef double ring(self) except? -1


@cython.final
cdef class Schedule:
    cdef list _alarms
    cdef double[::1] _times
    cdef long long[::1] _orders, _slots
    cdef int64_t _sequence
    cdef readonly Py_ssize_t size, running_off
    cdef readonly double first_time

    cpdef clear(self)
    @cython.locals(order=int64_t, at=Py_ssize_t, parent=Py_ssize_t, slot=Py_ssize_t)
    cpdef add(self, Alarm alarm, double time)
    cpdef cancel(self, Alarm alarm)
    @cython.locals(alarm=Alarm)
    cpdef Alarm pop(self)
    cdef bint level_is_due(self, double now) except -1
    @cython.locals(alarm=Alarm, at=Py_ssize_t)
    cpdef list in_order(self)
    cdef bint _precedes(self, Py_ssize_t at, double time, int64_t order) noexcept
    cdef void _place(self, Py_ssize_t at, double time, int64_t order, Py_ssize_t slot) noexcept
    @cython.locals(alarm=Alarm)
    cdef _drop_cancelled(self)
    @cython.locals(freed=Py_ssize_t, last=Py_ssize_t, at=Py_ssize_t, child=Py_ssize_t, slot=Py_ssize_t)
    @cython.locals(time=double, order=int64_t)
    cdef _remove_top(self)
    cdef _grow(self)
