cimport cython
from libc cimport math

from generators.arrivals.running cimport Factor
from generators.claims.settlement cimport Settlement
from generators.distributions.samplers cimport Parameter, Sampler
from timeline.kernel.channel cimport Channel
from timeline.kernel.event cimport Event
from timeline.kernel.process cimport Process
from timeline.kernel.stream cimport Stream
from timeline.kernel.tally cimport Series

cdef double NO_MORE


cdef class Entry:
    cdef readonly double time
    cdef double weight
    cdef Sampler share
    cdef Entry following


cdef class PremiumEntry(Entry):
    cdef double end, written_so_far, moment_so_far
    cdef public PremiumEntry expired


cdef class Periodic(Process):
    cdef Stream stream
    cdef Parameter mean
    cdef Entry _first, _next
    cdef object _entries

    cdef _put_first(self, Entry entry)
    cpdef start(self)
    @cython.locals(entry=Entry)
    cpdef double ring(self) except? -1
    cdef post(self, Entry entry)


cdef class ExposureLevels(Periodic):
    cdef Parameter _growth, _cv, _persistence
    cdef double _novelty, _sigma, _deviation
    cdef Channel _channel

    @cython.locals(planned=double, level=double)
    cdef post(self, Entry entry)


cdef class Amounts(Periodic):
    cdef Series _exposure
    cdef Factor _checked

    @cython.locals(amount=double)
    cdef double amount(self, Entry entry) except? -1


cdef class BulkAmounts(Amounts):
    cdef Settlement _settlement

    cpdef start(self)
    @cython.locals(amount=double)
    cdef post(self, Entry entry)


cdef class PremiumAmounts(Amounts):
    cdef double _term, _opening, _written_so_far, _moment_so_far, _earned_so_far
    cdef Parameter _expense_ratio, _fixed_expenses
    cdef Channel _written, _earned, _spent

    @cython.locals(written=double, cause=Event)
    cdef post(self, Entry entry)
    cdef _put(self, Channel channel, double amount, Event cause)
    @cython.locals(in_force=double, moment=double, unearned=double, earned=double)
    cdef _earn(self, PremiumEntry entry, double written)
