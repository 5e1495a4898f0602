cimport cython
from libc.stdint cimport int64_t

from contracts.running.records cimport Book, File, Pool, Side, Stake
from contracts.running.section cimport Position
from contracts.running.treaty cimport Outlets, Treaty, Year
from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel
from timeline.kernel.event cimport Event, Kind

cdef str DPL, DIL, LAE, IAE, END
cdef double NOT_AGAIN


cdef class Register(Treaty):
    cdef readonly bint two_sided
    cdef bint _included, _pro_rata, _has_inuring, _hears_premium, is_pooled
    cdef Outlets _expenses
    cdef Side _paid, _incurred
    cdef object _indexation
    cdef public bint needs_waking
    cdef public list upstream
    cdef readonly dict files
    cdef list pools, _inbox, _moved, _listed

    cpdef start(self)
    @cython.locals(code=str)
    cpdef on_event(self, Event event)
    cpdef double ring(self) except? -1
    cpdef inure(self, Claim claim, Event cause, double paid, double incurred, double paid_expense, double incurred_expense)
    @cython.locals(other=Register)
    cdef catch_up(self, Event cause)
    @cython.locals(file=File, pool=Pool)
    cdef work_out(self, Event cause)
    cdef on_end(self, Event event)
    cdef double occurred(self, Claim claim) except? -1
    @cython.locals(claim=Claim, occurrence=int64_t)
    cdef place(self, File file)
    cdef list windows(self, list stakes)
    @cython.locals(pool=Pool)
    cdef Pool new_pool(self, Year year, double date, int64_t occurrence)
    cdef touch(self, Pool pool)
    @cython.locals(claim=Claim, kind=Kind, file=File)
    cdef enter(self, Event event)
    @cython.locals(occurred=double, part=double, year=Year, file=File)
    cdef File _new_file(self, Event event, Claim claim)
    cdef _note(self, File file)
    @cython.locals(file=File, paid=double, incurred=double, paid_expense=double, incurred_expense=double)
    cdef Event _take_inuring(self, Event cause)
    cdef _deduct(self, Stake stake, double loss, double expense)
    @cython.locals(paid=Stake, incurred=Stake)
    cdef _revalue(self, File file)
    cdef double _covered(self, Stake stake) noexcept
    @cython.locals(book=Book, windows=list, count=Py_ssize_t, at=Py_ssize_t, position=Position, stake=Stake)
    @cython.locals(subject=double, deflated=double)
    cdef _regroup(self, Pool pool, Side side)
    @cython.locals(pool=Pool)
    cdef _restate(self)
    @cython.locals(posted=bint, file=File)
    cdef _post_pool(self, Pool pool, Event cause)
    @cython.locals(paid=double, incurred=double, paid_expense=double, incurred_expense=double, worth=double)
    @cython.locals(wanted=bint, cession=Event, position=Position)
    cdef bint _post_file(self, Pool pool, File file, Event cause) except -1
    @cython.locals(claim=Claim, as_one=bint, channel=Channel, details=dict)
    cdef Event _cede(self, Outlets outlets, Pool pool, File file, double paid, double incurred, Event cause, bint wanted)
    @cython.locals(reached=bint, position=Position)
    cdef bint reaches_layer(self, Pool pool) except -1
    @cython.locals(first=list, file=File, stake=Stake, others=double)
    cdef _list_losses(self, dict details, Pool pool, Side side, Position position)
    @cython.locals(alone=bint, file=File, channel=Channel, details=dict, side=Side)
    cdef _decline(self, Pool pool, Event cause)
    @cython.locals(book=Book, mine=Stake, stake=Stake, position=Position, details=dict)
    @cython.locals(subject=double, inured=double, expense=double)
    cdef dict _arithmetic(self, Pool pool, File file, Side side)
