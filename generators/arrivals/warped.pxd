cimport cython
from libc cimport math

from generators.arrivals.running cimport Arrivals, Factor
from generators.distributions.samplers cimport Parameter
from timeline.kernel.event cimport Event

cdef double NOT_DUE


@cython.final
cdef class RateTable:
    cdef double[::1] _edges, _plain_masses, _plain_tilts, _integrals, _tilts, _guesses
    cdef list _parts
    cdef Py_ssize_t _cells
    cdef double _guesses_per_unit, _wanted_total
    cdef readonly double total

    @cython.locals(cell=Py_ssize_t, guess=Py_ssize_t, rise=double, tilt=double, growth=double)
    cpdef reshape(self, double force, list heights)
    @cython.locals(low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t, along=double, share=double)
    cpdef double integral(self, double time) except? -1
    @cython.locals(guess=Py_ssize_t, cell=Py_ssize_t, along=double, tilt=double)
    cpdef double time_of(self, double integral) except? -1


@cython.final
cdef class Level:
    cdef object _events
    cdef Factor _factor
    cdef double _above, _initial, value
    cdef dict _selected
    cdef Level following

    cdef reset(self)
    cdef hear(self, Event event)


cdef class WarpedArrivals(Arrivals):
    cdef Arrivals _inner
    cdef RateTable _table
    cdef Level _levels
    cdef list _trends, _weights
    cdef double _force, _speed, _inner_then, _integral_then, _due

    @cython.locals(level=Level, trend=Parameter, force=double)
    cpdef double first(self) except? -1
    cpdef double after(self, double now) except? -1
    @cython.locals(level=Level, speed=double, integral=double)
    cpdef on_event(self, Event event)
    @cython.locals(level=Level, product=double)
    cdef double _product(self) except? -1
    @cython.locals(to_go=double)
    cdef double _when(self, double now) except? -1
