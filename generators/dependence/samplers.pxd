cimport cython
from libc cimport math
from libc.stdint cimport uint64_t

from generators.distributions.samplers cimport Parameter, Sampler, gamma_variate, log_gamma_variate, normal_cdf
from timeline.kernel.channel cimport Channel
from timeline.kernel.clock cimport Clock
from timeline.kernel.process cimport Process
from timeline.kernel.stream cimport Stream

cdef double EDGE, HALF_TURN
cdef int UNIFORM, EXPONENTIAL, DOUBLE_EXPONENTIAL

@cython.locals(ahead=double, behind=double, value=double, m=double, term=double)
cdef double beta_fraction(double a, double b, double x) noexcept


cdef class CopulaSampler:
    cdef readonly Py_ssize_t size
    cdef bint _flipped
    cdef double[::1] _uniforms
    @cython.locals(at=Py_ssize_t)
    cpdef draw(self, Stream stream)
    @cython.locals(u=double)
    cpdef double uniform(self, Py_ssize_t at) except? -1


cdef class RedrawnCopulaSampler(CopulaSampler):
    cdef public CopulaSampler current
    cpdef draw(self, Stream stream)
    cpdef double uniform(self, Py_ssize_t at) except? -1


cdef class NormalCopulaSampler(CopulaSampler):
    cdef double[::1] _factor, _normals
    @cython.locals(at=Py_ssize_t)
    cpdef draw(self, Stream stream)
    @cython.locals(place=Py_ssize_t, row=Py_ssize_t, column=Py_ssize_t, total=double)
    cdef _correlate(self, Stream stream)


cdef class StudentCopulaSampler(NormalCopulaSampler):
    cdef double _shape, _log_beta
    @cython.locals(at=Py_ssize_t, chi_squared=double, z=double, tail=double)
    cpdef draw(self, Stream stream)
    @cython.locals(a=double, x=double, front=double)
    cpdef double tail(self, double ratio) except? -1


cdef class ClaytonSampler(CopulaSampler):
    cdef double _theta
    @cython.locals(at=Py_ssize_t, frailty=double, y=double)
    cpdef draw(self, Stream stream)


cdef class GumbelSampler(ClaytonSampler):
    @cython.locals(at=Py_ssize_t, alpha=double, angle=double, frailty=double)
    cpdef draw(self, Stream stream)


cdef class BlendSampler(CopulaSampler):
    cdef int _base
    cdef bint _opposed
    cdef double _c, _narrow, _wide
    @cython.locals(first=double, blend=double, second=double)
    cpdef draw(self, Stream stream)
    cdef double _variate(self, double u) noexcept
    @cython.locals(a=double, b=double, near=double, far=double, tail=double, extra=double)
    cdef double _cdf(self, double x) noexcept


cdef class SharedDraw:
    cdef CopulaSampler _copula
    cdef Stream _stream
    cdef Clock _clock
    cdef bint _drawn
    cdef uint64_t _index
    cdef double uniform(self, Py_ssize_t at) except? -1


cdef class MemberSampler(Sampler):
    cdef SharedDraw _shared
    cdef Py_ssize_t _at
    cdef Sampler _marginal
    cpdef double draw(self, Stream stream) except? -1


cdef class PeriodDraws(Process):
    cdef double[::1] _times
    cdef CopulaSampler _copula
    cdef Stream _stream
    cdef list _lines, _contributions
    cdef Py_ssize_t _period
    cpdef start(self)
    @cython.locals(at=Py_ssize_t, channel=Channel, marginal=Sampler, planned=Parameter)
    cpdef double ring(self) except? -1
    cdef _post(self, Channel channel, double amount)
