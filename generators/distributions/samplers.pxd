cimport cython
from libc cimport math

from timeline.kernel.stream cimport Stream


cdef class Sampler:
    cpdef double draw(self, Stream stream) except? -1


cdef class LognormalSampler(Sampler):
    cdef double _mu, _sigma
    cpdef double draw(self, Stream stream) except? -1


cdef class ExponentialSampler(Sampler):
    cdef double _mean
    cpdef double draw(self, Stream stream) except? -1


cdef class ParetoSampler(Sampler):
    cdef double _shape, _scale, _least
    cpdef double draw(self, Stream stream) except? -1


cdef class GammaSampler(Sampler):
    cdef double _shape, _scale, _d, _c
    @cython.locals(z=double, v=double)
    cpdef double draw(self, Stream stream) except? -1


cdef class TableSampler(Sampler):
    cdef double[::1] _values, _cumulative
    @cython.locals(u=double, low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t)
    cpdef double draw(self, Stream stream) except? -1


cdef class RejectionSampler(Sampler):
    cdef Sampler _sampler
    cdef double _low, _high
    @cython.locals(x=double)
    cpdef double draw(self, Stream stream) except? -1


cdef class InverseSampler(Sampler):
    cdef object _quantile
    cpdef double draw(self, Stream stream) except? -1
