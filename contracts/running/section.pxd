cimport cython
from libc.stdint cimport int64_t

cdef double UNLIMITED, ROUNDING, SLACK

cdef double in_layer(double loss, double retention, double limit) noexcept
@cython.locals(dust=double)
cdef double passed(double change, double moved, double total) noexcept


@cython.final
cdef class Erosion:
    cdef Erosion following
    cdef double retention, limit, corridor_from, corridor_width, burnt, used, recovered, reinstated, posted, premium


@cython.final
cdef class Position:
    cdef readonly Py_ssize_t year
    cdef int64_t occurrence
    cdef list stakes
    cdef public bint eligible
    cdef public double subject, date, payout
    cdef readonly double used, posted
    cdef double factor, unexpired, change, burnt_before, left_before, left_after, to_layer, worth, spilled, displaced
    cdef Position below

    cdef fill(self, Py_ssize_t year, int64_t occurrence)
    cdef clear(self)
    cdef follow(self, Position other)


@cython.final
cdef class Section:
    cdef object _terms
    cdef readonly double retention, limit, threshold
    cdef double _lowest, _franchise, _event_limit, _retained, _term_retention, _term_limit, _term_burnt
    cdef double _term_posted, change, burnt_before, left_before, worth
    cdef bint _has_term, _backup, _is_plain, _is_annual_layer, reinstates
    cdef tuple _rates
    cdef dict _events
    cdef Section below
    cdef list years
    cdef Erosion _first

    @cython.locals(erosion=Erosion)
    cpdef rescale(self, Py_ssize_t year, object premium)
    @cython.locals(erosion=Erosion)
    cdef reset(self, bint afresh)
    @cython.locals(at=Py_ssize_t, mine=Erosion, theirs=Erosion)
    cdef follow(self, Section other)
    cpdef double to_layer(self, double subject) noexcept
    @cython.locals(recovery=double)
    cdef double take(self, Erosion erosion, double subject, double share) except? -1
    cdef double trimmed(self, double so_far, double amount, double ceiling) except? -1
    cpdef double post(self, Erosion erosion, double amount, double share) except? -1
    @cython.locals(used=double, recovery=double, before=double)
    cdef double absorb(self, Erosion erosion, double change) noexcept
    @cython.locals(cover=double, before=double, after=double, worth=double, floor=double, rate=double)
    cdef double reinstate(self, Erosion erosion) except? -1
    @cython.locals(sound=bint, in_full=bint, erosion=Erosion, excess=double, offered=double, change=double)
    @cython.locals(beyond=double, recovery=double, slack=double, low=double, high=double)
    cpdef bint move(self, Position position, double subject) except -1
    @cython.locals(left=double)
    cdef double left(self, Erosion erosion) noexcept
    @cython.locals(erosion=Erosion, factor=double)
    cpdef arithmetic(self, Position position, dict details)
    @cython.locals(erosion=Erosion)
    cpdef dict standing(self, Py_ssize_t year)
    cdef object _retention_left(self, Erosion erosion, double burnt)
    cdef double _past_corridor(self, Erosion erosion, double burnt) noexcept
    @cython.locals(burnt=double)
    cdef double _in_term(self) noexcept
    @cython.locals(annual=double)
    cdef double _beyond(self, Erosion erosion) noexcept
    @cython.locals(before=double, after=double)
    cdef double _within_event_limit(self, int64_t occurrence, double change) except? -1


@cython.final
cdef class Proportion:
    cdef double _kept, _capacity, _share
    cdef list _inuring

    @cython.locals(net=double)
    cpdef double part(self, double sum_insured) except? -1
    cpdef double ceded(self, double sum_insured) except? -1
    @cython.locals(net=double, other=Proportion)
    cdef double _net(self, double sum_insured) except? -1
