cimport cython
from libc cimport math, stdint
from libc.stdint cimport int64_t, uint64_t

from timeline.kernel.block cimport Block
from timeline.kernel.points cimport Points

cdef uint64_t POINTS_EACH, REPLICATES, POSITION_BITS, GOLDEN, MIX_FIRST, MIX_SECOND
cdef Py_ssize_t BLOCK_CAPACITY
cdef double ULP, NORMAL_EDGE, EXPONENTIAL_EDGE
cdef double[257] NORMAL_WIDTHS, NORMAL_HEIGHTS, EXPONENTIAL_WIDTHS, EXPONENTIAL_HEIGHTS
cdef double[257] NORMAL_STEPS, EXPONENTIAL_STEPS
cdef double[2] SIGNS

@cython.locals(tail=double, t=double, x=double, step=double)
cdef double _normal_quantile(double u) noexcept
cdef uint64_t _mix(uint64_t word) noexcept


@cython.final
cdef class Stream:
    cdef uint64_t _key_a, _key_b, _key_c, _a, _b, _c, _counter
    cdef Points _points
    cdef uint64_t _points_left, _position, _scramble

    @cython.locals(word=uint64_t)
    cpdef void restart(self, uint64_t index) noexcept
    @cython.locals(word=uint64_t)
    cpdef uint64_t bits(self) noexcept
    @cython.locals(odd=int64_t)
    cpdef double uniform(self) noexcept
    cpdef double exponential(self) noexcept
    cpdef double normal(self) noexcept
    @cython.locals(word=uint64_t, layer=int64_t, odd=int64_t, x=double)
    cdef double _exponential(self) noexcept
    @cython.locals(word=uint64_t, layer=int64_t, odd=int64_t, x=double)
    cdef double _normal(self) noexcept
    @cython.locals(at=Py_ssize_t)
    cdef void fill_normal(self, Block block) noexcept
    @cython.locals(count=Py_ssize_t)
    cdef double fill_poisson_times(self, Block block, double time, double mean_wait, double end) noexcept
    @cython.locals(dimension=uint64_t, seed=uint64_t, order=uint64_t)
    cdef uint64_t _next_point(self) noexcept
    @cython.locals(low=double, inside=bint)
    cdef double _exponential_edge(self, int64_t layer, double x) noexcept
    @cython.locals(low=double, inside=bint)
    cdef double _normal_edge(self, int64_t layer, double x) noexcept
