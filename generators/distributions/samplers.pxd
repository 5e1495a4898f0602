cimport cython
from libc cimport math

from timeline.kernel.block cimport Block
from timeline.kernel.channel cimport Posting
from timeline.kernel.process cimport Process
from timeline.kernel.stream cimport Stream

cdef double UNBOUNDED, LARGEST_EXPONENT, ROOT_HALF
cdef object standard_quantile

cpdef double grown(double exponent) noexcept
cdef double grown_less_one(double exponent) noexcept
cdef double hazard_at(double below, double above) noexcept
cpdef double normal_cdf(double z) noexcept
@cython.locals(z=double)
cpdef double normal_quantile(double below, double above) except? -1
@cython.locals(d=double, c=double, z=double, v=double, u=double)
cpdef double gamma_variate(Stream stream, double shape) except? -1
@cython.locals(x=double)
cpdef double log_gamma_variate(Stream stream, double shape) except? -1
@cython.locals(x=double)
cpdef double beta_variate(Stream stream, double a, double b) except? -1
@cython.locals(count=double, late=double, time=double, u=double, term=double, more=double)
cpdef double poisson_variate(Stream stream, double mean) except? -1
@cython.locals(count=double, rank=double, middle=double)
cpdef double binomial_variate(Stream stream, double trials, double probability) except? -1


cdef class Sampler:
    @cython.locals(at=Py_ssize_t)
    cdef fill(self, Stream stream, Block block)
    cpdef double draw(self, Stream stream) except? -1
    cpdef double invert(self, double u) except? -1
    cpdef double locate(self, double below, double above) except? -1


cdef class Parameter(Sampler):
    cdef readonly double value
    cpdef double draw(self, Stream stream) except? -1
    cpdef double locate(self, double below, double above) except? -1


cdef class ParameterDraw(Process):
    cdef readonly Parameter parameter
    cdef Posting _posting
    cdef Sampler _sampler
    cdef Stream _stream
    cdef list _checks
    @cython.locals(value=double)
    cpdef start(self)


cdef class DelegatingSampler(Sampler):
    cdef object _make
    cdef public Sampler current
    cdef Sampler _ready(self)
    cpdef double draw(self, Stream stream) except? -1
    cpdef double locate(self, double below, double above) except? -1


cdef class ExactSampler(Sampler):
    cdef object _exact
    cpdef double locate(self, double below, double above) except? -1


cdef class NormalSampler(Sampler):
    cdef double _mean, _sd
    cpdef double draw(self, Stream stream) except? -1
    cpdef double locate(self, double below, double above) except? -1


cdef class LognormalSampler(NormalSampler):
    @cython.locals(at=Py_ssize_t)
    cdef fill(self, Stream stream, Block block)
    cpdef double draw(self, Stream stream) except? -1
    cpdef double locate(self, double below, double above) except? -1


cdef class UniformSampler(Sampler):
    cdef double _low, _high
    cpdef double locate(self, double below, double above) except? -1


cdef class ExponentialSampler(Sampler):
    cdef double _mean
    cpdef double draw(self, Stream stream) except? -1
    cpdef double locate(self, double below, double above) except? -1


cdef class WeibullSampler(Sampler):
    cdef double _shape, _scale
    cpdef double draw(self, Stream stream) except? -1
    cpdef double locate(self, double below, double above) except? -1


cdef class ParetoSampler(Sampler):
    cdef double _per_hazard, _scale, _low, _high, _most, _within, _beyond
    @cython.locals(hazard=double)
    cpdef double draw(self, Stream stream) except? -1
    @cython.locals(hazard=double)
    cpdef double locate(self, double below, double above) except? -1


cdef class BurrSampler(Sampler):
    cdef double _shape, _power, _scale
    cpdef double draw(self, Stream stream) except? -1
    cpdef double locate(self, double below, double above) except? -1
    cdef double _size(self, double y) noexcept


cdef class DamageSampler(Sampler):
    cdef double _log_b, _g, _span
    @cython.locals(part=double)
    cpdef double locate(self, double below, double above) except? -1


cdef class GammaSampler(Sampler):
    cdef double _shape, _scale
    cdef bint _reciprocal
    cdef Sampler _inverse
    @cython.locals(x=double)
    cpdef double draw(self, Stream stream) except? -1
    cpdef double locate(self, double below, double above) except? -1


cdef class VariateSampler(Sampler):
    cdef double _first, _second
    cdef Sampler _inverse
    cpdef double locate(self, double below, double above) except? -1


cdef class BetaSampler(VariateSampler):
    cpdef double draw(self, Stream stream) except? -1


cdef class BinomialSampler(VariateSampler):
    cpdef double draw(self, Stream stream) except? -1


cdef class MixedPoissonSampler(VariateSampler):
    @cython.locals(mean=double)
    cpdef double draw(self, Stream stream) except? -1


cdef class TableSampler(Sampler):
    cdef double[::1] _values, _cumulative
    cdef long long[::1] _guide
    cdef double _cells, _start, _end
    cdef Sampler _outside
    @cython.locals(u=double)
    cpdef double draw(self, Stream stream) except? -1
    cpdef double locate(self, double below, double above) except? -1
    @cython.locals(at=Py_ssize_t, slot=Py_ssize_t)
    cdef double _search(self, double u) noexcept


cdef class CurveSampler(Sampler):
    cdef double[::1] _edges, _coefficients
    cdef long long[::1] _guide
    cdef double _reach, _density, _low, _high
    cdef Sampler _outside
    @cython.locals(z=double, x=double, slot=Py_ssize_t, cell=Py_ssize_t, power=Py_ssize_t)
    cpdef double locate(self, double below, double above) except? -1


cdef class AffineSampler(Sampler):
    cdef Sampler _base
    cdef double _factor, _shift, _cap
    cpdef double draw(self, Stream stream) except? -1
    @cython.locals(x=double)
    cpdef double locate(self, double below, double above) except? -1


cdef class RangeSampler(Sampler):
    cdef Sampler _base
    cdef double _low, _high, _under, _within, _over
    @cython.locals(x=double)
    cpdef double draw(self, Stream stream) except? -1
    @cython.locals(x=double)
    cpdef double locate(self, double below, double above) except? -1


cdef class MixtureSampler(Sampler):
    cdef list _parts
    cdef double[::1] _cumulative
    cdef Sampler _inverse
    @cython.locals(u=double, at=Py_ssize_t, part=Sampler)
    cpdef double draw(self, Stream stream) except? -1
    cpdef double locate(self, double below, double above) except? -1


cdef class SpliceSampler(Sampler):
    cdef Sampler _body, _tail
    cdef double _probability
    cpdef double draw(self, Stream stream) except? -1
    @cython.locals(tail=double)
    cpdef double locate(self, double below, double above) except? -1
