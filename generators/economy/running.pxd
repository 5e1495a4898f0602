cimport cython
from libc cimport math

from generators.distributions.samplers cimport Parameter, gamma_variate
from timeline.kernel.channel cimport Channel
from timeline.kernel.process cimport Process
from timeline.kernel.stream cimport Stream

cdef double NO_TICK


cdef class Ticker(Process):
    cdef object terms, _grid
    cdef Stream stream
    cdef Channel _channel
    cdef list _times
    cdef double _floor, _before
    cdef Py_ssize_t ticks

    cpdef start(self)
    @cython.locals(now=double, amount=double)
    cpdef double ring(self) except? -1
    cdef double next_time(self) except? -1
    cdef double begin(self) except? -1
    cdef double move(self, double now, double step) except? -1
    cdef dict details(self)


cdef class PathTicker(Ticker):
    cdef list _values

    cdef double begin(self) except? -1
    cdef double move(self, double now, double step) except? -1


cdef class BrownianTicker(Ticker):
    cdef Parameter _initial, _trend, _volatility
    cdef double _brownian

    cdef double begin(self) except? -1
    cdef double noise(self, double step) except? -1
    cdef double move(self, double now, double step) except? -1


cdef class IndexTicker(BrownianTicker):
    cdef double _drift

    cdef double begin(self) except? -1
    @cython.locals(exponent=double)
    cdef double move(self, double now, double step) except? -1


cdef class SquareRootTicker(Ticker):
    cdef Parameter _initial, _mean, _reversion, _volatility
    cdef double _spread, _force

    cdef double begin(self) except? -1
    @cython.locals(pull=double, scale=double, degrees=double, noncentrality=double, shifted=double)
    cdef double move(self, double now, double step) except? -1
    cdef dict details(self)


cdef class AutoregressiveTicker(Ticker):
    cdef object _past
    cdef list _recent, _coefficients
    cdef Parameter _mean, _volatility

    cdef double begin(self) except? -1
    @cython.locals(value=double, lag=Py_ssize_t, coefficient=Parameter, earlier=double)
    cdef double move(self, double now, double step) except? -1


cdef class DiffusionTicker(Ticker):
    cdef object _drift, _volatility, _slope
    cdef Parameter _initial
    cdef double _value, _brownian
    cdef Py_ssize_t _steps

    cdef double begin(self) except? -1
    @cython.locals(length=double, done=Py_ssize_t, time=double, shock=double, volatility=double, change=double)
    cdef double move(self, double now, double step) except? -1
    cdef double _ask(self, object function, str term, double time) except? -1
    cdef dict details(self)


@cython.final
cdef class State:
    cdef object label
    cdef double amount, total
    cdef list successors, cumulative


cdef class ChainTicker(Ticker):
    cdef dict _states
    cdef State _entrance, _state

    cdef _forget(self)
    cdef _link(self, State state, list ways)
    @cython.locals(target=double, low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t, bound=double)
    cdef double _leave(self, State state) except? -1
    cdef double begin(self) except? -1
    cdef double move(self, double now, double step) except? -1
    cdef double next_time(self) except? -1
    cdef dict details(self)
