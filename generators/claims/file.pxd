cimport cython
from libc cimport math
from libc.stdint cimport int64_t

from generators.claims.settlement cimport Settlement
from generators.distributions.samplers cimport Parameter
from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel
from timeline.kernel.clock cimport Clock
from timeline.kernel.event cimport Event
from timeline.kernel.schedule cimport Alarm
from timeline.kernel.stream cimport Stream
from timeline.kernel.tally cimport Series

cdef double CLOSED, UNCAPPED, UNKNOWN, ROUNDING, SAME_TIME
cdef int IN_FLOW, RUNS_OFF, MOST_SPARES, PAY, BILL, REVISE, CLOSE, RECOVER

cdef class ClaimFile


@cython.final
cdef class Step:
    cdef double time, value
    cdef int action
    cdef Step following


cdef class Planner:
    cdef Stream stream
    cdef Planner following

    cdef plan(self, ClaimFile file)


@cython.final
cdef class Prices:
    cdef str _source
    cdef Series _series
    cdef double _base
    cdef Parameter _rate
    cdef double _rate_seen, _force
    cdef Prices following

    cdef Prices chained(self, Prices following)
    @cython.locals(latest=double, base=double)
    cdef double level(self, double now) except? -1


@cython.final
cdef class Books:
    cdef Channel paid, incurred, paid_expense, incurred_expense
    cdef str opening_code
    cdef dict _heirs

    @cython.locals(heir=Books)
    cdef Books under(self, Event cause)
    cdef bint watched(self) except -1


cdef class Handling(Settlement):
    cdef Books books
    cdef Clock clock
    cdef bint whole
    cdef Planner planners
    cdef ClaimFile _spare
    cdef int _spares

    cdef _put_first(self, Planner planner)
    cpdef open(self, double size)
    @cython.locals(paid=Channel, file=ClaimFile, planner=Planner, time=double)
    cdef open_claim(self, double size, Event cause, double policy_limit, double policy_inception)
    cdef void put_away(self, ClaimFile file) noexcept


cdef class ClaimFile(Alarm):
    cdef ClaimFile next_spare
    cdef Handling handling
    cdef Clock clock
    cdef Books books
    cdef Event latest
    cdef Claim claim
    cdef Prices prices
    cdef Step step, last_step
    cdef int64_t steps
    cdef bint is_open, is_watched, expense_is_inside, expense_is_billed
    cdef double occurred, reported, planned_to, policy_limit, policy_inception, cap, deflated_cap, deflator, price
    cdef double unpaid, paid, reserve, adequacy, won_below
    cdef double expense_ratio, unpaid_expense, paid_expense, expense_reserve

    cdef begin(self, double size, Event cause, double policy_limit, double policy_inception)
    cdef cap_at(self, double limit)
    cdef double capped_size(self) noexcept
    cdef pay_after(self, double delay, double share)
    cdef bill_after(self, double delay, double share)
    cdef recover_after(self, double delay, double share)
    cdef close_after(self, double delay)
    @cython.locals(step=Step)
    cdef Step revise_at(self, double time, double factor, Step earlier)
    cdef bint is_open_after(self, double time) noexcept
    cdef _then(self, double delay, int action, double value)
    @cython.locals(step=Step)
    cdef Step _insert(self, Step previous, double time, int action, double value)
    cdef double later(self, double time, double delay) except? -1
    @cython.locals(now=double, step=Step)
    cpdef double ring(self) except? -1
    @cython.locals(prices=Prices)
    cdef _look_up_prices(self)
    cdef _report(self)
    @cython.locals(amount=double)
    cdef _take(self, int action, double value)
    cdef double _loss_outstanding(self) noexcept
    @cython.locals(taken=double)
    cdef double _room_for_loss(self) noexcept
    @cython.locals(room=double)
    cdef double _expense_outstanding(self) noexcept
    @cython.locals(needed=double, change=double)
    cdef _book_loss(self, double payment, str reason)
    @cython.locals(needed=double, change=double)
    cdef _book_expense(self, double payment, str reason)
    cdef _emit(self, Channel channel, double amount, str reason)
    @cython.locals(claim=Claim, cause=Event)
    cdef _make_claim(self)
    @cython.locals(details=dict)
    cdef dict _details(self, str reason)
