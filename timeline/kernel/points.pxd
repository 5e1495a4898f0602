cimport cython
from libc.stdint cimport uint64_t

cdef uint64_t DIMENSIONS, DEPTH, WORD
cdef uint64_t[4] SCRAMBLERS

cdef uint64_t _reversed(uint64_t word) noexcept
@cython.locals(at=int)
cdef uint64_t _scrambled(uint64_t word, uint64_t seed) noexcept


@cython.final
cdef class Points:
    cdef readonly bint sobol
    cdef uint64_t[1024] _directions

    @cython.locals(digits=uint64_t, k=uint64_t)
    cdef uint64_t coordinate(self, uint64_t position, uint64_t dimension, uint64_t order_seed, uint64_t value_seed) noexcept
