cimport cython
from libc cimport math
from libc.stdint cimport int64_t

from timeline.claims cimport Claim
from timeline.kernel.event cimport Event
from timeline.kernel.tally cimport Tally

cdef int BY_CALENDAR, BY_ACCIDENT, BY_REPORT, BY_POLICY


cdef class Sum(Tally):
    cdef double _opens, _closes, _force, _value

    cpdef reset(self)
    cpdef add(self, double time, double amount)
    cpdef double value(self, Py_ssize_t cell) except? -1
    cdef inline double _discounted(self, double time, double amount) noexcept


cdef class Counter(Sum):
    cpdef add(self, double time, double amount)


cdef class Maximum(Sum):
    cdef bint _empty

    cpdef reset(self)
    cpdef add(self, double time, double amount)


cdef class Discount(Tally):
    cdef object _owner
    cdef list _ends, _forces
    cdef Py_ssize_t _span
    cdef double _since, _until, _force, _accrued

    cpdef reset(self)
    cpdef add(self, double time, double amount)
    cdef double factor(self, double time) except? -1
    cdef double _accrued_at(self, double time) except? -1


@cython.final
cdef class Axis:
    cdef object _owner
    cdef double[::1] edges
    cdef Py_ssize_t _count, stride, _earlier
    cdef double first, last, density
    cdef readonly int basis
    cdef readonly Axis following

    @cython.locals(period=Py_ssize_t)
    cdef inline Py_ssize_t place(self, double time) except -1
    cdef _refuse_early(self, double time)


cdef class Ledger(Tally):
    cdef double[::1] cells
    cdef double _blank
    cdef readonly Discount discount
    cdef public object route

    @cython.locals(cell=size_t, width=size_t)
    cpdef reset(self)
    @cython.locals(amount=double)
    cpdef double value(self, Py_ssize_t cell) except? -1
    cpdef bint is_used(self, Py_ssize_t cell) except -1


cdef class Totals(Ledger):
    @cython.locals(cell=size_t, width=size_t)
    cpdef reset(self)
    cpdef double value(self, Py_ssize_t cell) except? -1


@cython.final
cdef class Sieve:
    cdef object _owner
    cdef double opens, closes, _occurred_from, _occurred_to, _reported_from, _reported_to
    cdef bint _by_occurrence
    cdef Axis axis
    cdef readonly bint needs_events, has_one_axis

    @cython.locals(axis=Axis, cell=Py_ssize_t)
    cdef Py_ssize_t place(self, double time) except -2
    @cython.locals(axis=Axis, cell=Py_ssize_t, claim=Claim, occurred=double, reported=double)
    cpdef Py_ssize_t locate(self, Event event, double time) except -2
    @cython.locals(claim=Claim)
    cdef double _inception(self, Event event, double time) except? -1


cdef class Entry(Tally):
    cdef Ledger ledger
    cdef Sieve sieve
    cdef Py_ssize_t offset

    @cython.locals(cell=Py_ssize_t)
    cpdef add(self, double time, double amount)
    @cython.locals(cell=Py_ssize_t)
    cpdef observe(self, Event event)
    cdef inline double worth(self, double time, double amount) except? -1
    cdef int post(self, Py_ssize_t cell, double amount) except -1


cdef class PeriodEntry(Entry):
    cdef double _opens, _closes, _first, _density
    cdef double[::1] _edges, _cells
    cdef size_t _stride, _base

    cdef _take_from(self, Axis axis, Ledger ledger, Py_ssize_t offset)
    @cython.locals(guess=Py_ssize_t, period=size_t, after=size_t, cell=size_t)
    cpdef add(self, double time, double amount)
    cpdef observe(self, Event event)


cdef class CountEntry(Entry):
    cdef int post(self, Py_ssize_t cell, double amount) except -1


cdef class LargestEntry(Entry):
    cdef int post(self, Py_ssize_t cell, double amount) except -1


cdef class SpreadEntry(Entry):
    cdef list _shifts, _signs

    @cython.locals(cell=Py_ssize_t)
    cpdef take_part(self, Event event, double part, double when)
    @cython.locals(at=Py_ssize_t, shift=Py_ssize_t, sign=double)
    cdef int post(self, Py_ssize_t cell, double amount) except -1


cdef class DepositEntry(SpreadEntry):
    cdef object _divide
    cdef dict _parts

    @cython.locals(parts=list, when=double, part=double, cell=Py_ssize_t)
    cpdef add(self, double time, double amount)
    cpdef observe(self, Event event)


@cython.final
cdef class Lot:
    cdef Py_ssize_t cell
    cdef double total


cdef class Lots(Ledger):
    cdef dict by_key, by_claim
    cdef bint by_occurrence, counting, stale

    cpdef reset(self)
    @cython.locals(lot=Lot, each=Py_ssize_t, so_far=double)
    cpdef double value(self, Py_ssize_t cell) except? -1
    @cython.locals(lot=Lot)
    cdef Lot lot(self, int64_t id, Py_ssize_t offset)


cdef class LotEntry(Entry):
    cdef Lots lots

    @cython.locals(cell=Py_ssize_t, claim=Claim, lot=Lot, occurrence=Event, id=int64_t)
    cpdef observe(self, Event event)


cdef class RecoveryEntry(LotEntry):
    @cython.locals(claim=Claim, lot=Lot, occurrence=Event)
    cpdef observe(self, Event event)


@cython.locals(claim=Claim)
cdef Event catastrophe_of(Event event)
