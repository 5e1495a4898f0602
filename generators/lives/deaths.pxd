cimport cython
from libc cimport math

from generators.distributions.samplers cimport Sampler
from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel, Posting
from timeline.kernel.process cimport Process
from timeline.kernel.stream cimport Stream
from timeline.kernel.tally cimport Tally

cdef double NO_DEATH


cdef class Deaths(Process):
    cdef object _block, _times_to_sort, _order_to_fill
    cdef Stream _stream, _factor_stream
    cdef Channel _paid
    cdef Sampler _factor
    cdef Posting _drawn
    cdef bint _uniform, _by_age
    cdef double _length, _marks_a_unit
    cdef Py_ssize_t _mortal, _count, _told
    cdef double[::1] _faces, _scales, _starts, _forces, _ages, _entries, _birthdays, _times
    cdef long long[::1] _rows, _guide, _lives, _order

    @cython.locals(factor=double, stretch=double, reached=double, life=Py_ssize_t)
    cpdef start(self)
    @cython.locals(mark=Py_ssize_t, low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t)
    cdef Py_ssize_t _life_at(self, double reached) except -1
    @cython.locals(time=double)
    cdef _note(self, Py_ssize_t life, double hazard)
    @cython.locals(low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t)
    cdef double _age_at(self, double hazard) except? -1
    @cython.locals(years=double)
    cdef double _years_to_bear(self, double hazard, double force) except? -1
    cdef double _next_time(self) except? -1
    @cython.locals(life=Py_ssize_t, face=double, now=double, claim=Claim)
    cpdef double ring(self) except? -1


cdef class ClaimsTally(Tally):
    cdef double _total

    cpdef reset(self)
    cpdef add(self, double time, double amount)
    cpdef double value(self, Py_ssize_t cell) except? -1
