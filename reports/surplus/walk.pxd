cimport cython
from libc cimport math

from timeline.kernel.tally cimport Tally

cdef double NEVER, UNKNOWN
cdef Py_ssize_t FIRST_MARK

cdef double _time_to_grow(double growth, double force) noexcept


@cython.final
cdef class Inflow:
    cdef readonly double rate
    cdef double _steps, _time, _so_far, scale
    cdef double[::1] _table
    cdef list _initial, _factors
    cdef readonly bint rising, even, driven
    cdef readonly Inflow following

    cdef reset(self)
    @cython.locals(factor=double)
    cdef drive(self, Py_ssize_t slot, double value)
    @cython.locals(before=double, income=double)
    cdef double between(self, double start, double stop) except? -1
    @cython.locals(whole=Py_ssize_t, step=size_t, next_step=size_t, position=double, before=double, after=double)
    cdef inline int _move_to(self, double time) except -1


@cython.final
cdef class Position:
    cdef double time, level, minimum, ruin, needed, dividends, barrier, force, discount, next_stop, at_stop
    cdef Py_ssize_t span

    cdef copy(self, Position other)


cdef class Feeler(Tally):
    cdef Walk _walk
    cdef Position _live
    cdef double _sign, _classical_until
    cdef bint _is_interest
    cdef list _drives

    @cython.locals(income=double)
    cpdef add(self, double time, double amount)
    @cython.locals(inflow=Inflow, walk=Walk)
    cdef int _add_in_general(self, double time, double amount) except -1


cdef class Walk(Tally):
    cdef object _owner
    cdef public object route
    cdef double _capital, _barrier, _horizon, until, rises_until, _steps, _steady_rate
    cdef double[::1] _stops, _forces, _costs, _lumps, _marks, _marks_passed, _path
    cdef Inflow _inflows
    cdef Position live, _ahead
    cdef bint _simulated, _even, _steady, stale

    @cython.locals(inflow=Inflow, at=Position)
    cpdef reset(self)
    @cython.locals(at=Position, mark=Py_ssize_t)
    cpdef settle(self, double time, double amount)
    cpdef double value(self, Py_ssize_t cell) except? -1
    cpdef double value_at(self, Py_ssize_t cell, double now) except? -1
    @cython.locals(at=Position, mark=Py_ssize_t)
    cdef inline double _read(self, Py_ssize_t cell, double time) except? -1
    @cython.locals(mark=Py_ssize_t, lump=double)
    cdef int advance(self, Position at, double time) except -1
    cdef inline int close_instant(self, Position at) except -1
    cdef inline int _drift(self, Position at, double stop) except -1
    @cython.locals(inflow=Inflow, rising=bint, end=double, step=double, cost=double)
    cdef int _drift_in_general(self, Position at, double stop) except -1
    cdef inline double income(self, double start, double stop) except? -1
    @cython.locals(length=double, force=double, speed=double, growth=double, level=double, rate=double)
    cdef int _flow(self, Position at, double stop, double income) except -1
