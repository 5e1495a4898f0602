cimport cython
from libc cimport math

from generators.distributions.samplers cimport Parameter
from timeline.claims cimport Claim
from timeline.kernel.block cimport Block
from timeline.kernel.channel cimport Channel
from timeline.kernel.process cimport Process
from timeline.kernel.stream cimport Stream
from timeline.kernel.tally cimport Tally

cdef double NO_DEATH, LIKELY
cdef Py_ssize_t CROWDED, BLOCK


cdef class Deaths(Process):
    cdef object _block
    cdef Stream _stream
    cdef Channel _paid
    cdef Parameter _factor
    cdef Block _next_times, _next_faces
    cdef bint _uniform, _by_age, _steady
    cdef Py_ssize_t _count, _told
    cdef double[::1] _hazards_and_faces, _slots, _lengths, _factors, _forces, _ages, _entries, _birthdays
    cdef double[::1] _times, _in_order, _hazards, _faces
    cdef long long[::1] _rows, _edges, _lives, _order, _buckets, _places

    cpdef start(self)
    @cython.locals(struck=Py_ssize_t, life=Py_ssize_t, band=Py_ssize_t, last=Py_ssize_t, place=Py_ssize_t)
    @cython.locals(stretch=double, reached=double, slot=double, length=double)
    cdef Py_ssize_t _strike(self, double factor) except -1
    @cython.locals(at=Py_ssize_t, life=Py_ssize_t, count=Py_ssize_t, borne=double, age=double)
    cdef _find_deaths(self, Py_ssize_t struck)
    @cython.locals(buckets=Py_ssize_t, bucket=Py_ssize_t, at=Py_ssize_t, place=Py_ssize_t, hole=Py_ssize_t)
    @cython.locals(filled=Py_ssize_t, most=Py_ssize_t, size=Py_ssize_t, a_year=double, time=double)
    cdef _sort(self)
    @cython.locals(low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t)
    cdef double _age_at(self, double hazard) except? -1
    @cython.locals(years=double)
    cdef double _years_to_bear(self, double hazard, double force) except? -1
    cdef double _next_time(self) except? -1
    @cython.locals(count=Py_ssize_t, place=Py_ssize_t)
    cdef _line_up(self)
    @cython.locals(place=Py_ssize_t, quiet=Py_ssize_t, at=Py_ssize_t, face=double, now=double, claim=Claim)
    cpdef double ring(self) except? -1


cdef class ClaimsTally(Tally):
    cdef double _total

    cpdef reset(self)
    cpdef add(self, double time, double amount)
    cpdef double value(self, Py_ssize_t cell) except? -1
