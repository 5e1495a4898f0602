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
    cdef Py_ssize_t _size
    cdef bint _vacant
    cdef readonly Py_ssize_t running_off
    cdef readonly double first_time

    cpdef clear(self)
    @cython.locals(order=int64_t, slot=Py_ssize_t)
    cpdef add(self, Alarm alarm, double time)
    cpdef cancel(self, Alarm alarm)
    @cython.locals(alarm=Alarm)
    cpdef Alarm pop(self)
    @cython.locals(alarm=Alarm)
    cdef bint level_is_due(self, double now) except -1
    @cython.locals(alarm=Alarm, at=Py_ssize_t)
    cpdef list in_order(self)
    cdef inline void _withdraw(self, Alarm alarm) noexcept
    @cython.locals(alarm=Alarm, freed=Py_ssize_t, last=Py_ssize_t, time=double)
    cdef inline Alarm _first(self)
    @cython.locals(at=Py_ssize_t, parent=Py_ssize_t)
    cdef inline void _sift_up(self, double time, int64_t order, Py_ssize_t slot) noexcept
    @cython.locals(size=Py_ssize_t, at=Py_ssize_t, child=Py_ssize_t)
    @cython.locals(of_left=Py_ssize_t, of_right=Py_ssize_t, on_right=Py_ssize_t, left=double, right=double)
    @cython.locals(a=double, b=double, c=double, d=double, earliest=double)
    cdef inline void _sift_down(self, double time, int64_t order, Py_ssize_t slot) noexcept
    @cython.locals(best=Py_ssize_t, at=Py_ssize_t)
    cdef inline Py_ssize_t _first_of_tie(self, Py_ssize_t child) noexcept
    cdef inline bint _precedes(self, Py_ssize_t at, double time, int64_t order) noexcept
    cdef inline void _place(self, Py_ssize_t at, double time, int64_t order, Py_ssize_t slot) noexcept
    cdef _grow(self)
