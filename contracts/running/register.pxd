cimport cython
from libc.stdint cimport int64_t

from contracts.running.arithmetic cimport Arithmetic
from contracts.running.records cimport Book, File, Ledger, Pool, Side, Stake
from contracts.running.section cimport Position
from contracts.running.treaty cimport Outlets, Treaty, Year
from timeline.claims cimport Claim
from timeline.kernel.channel cimport Channel
from timeline.kernel.event cimport Event, Kind

cdef str DPL, DIL, LAE, IAE, END
cdef double NOT_AGAIN


cdef class Register(Treaty):
    cdef readonly bint two_sided
    cdef bint _included, _pro_rata, _hears_premium, has_hours
    cdef Py_ssize_t few, _unsettled
    cdef Arithmetic arithmetic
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
    cdef drifted(self, Pool pool)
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
    @cython.locals(book=Book, windows=list, count=Py_ssize_t, at=Py_ssize_t, position=Position, stake=Stake)
    @cython.locals(subject=double, deflated=double, ledger=Ledger)
    cdef _regroup(self, Pool pool, Side side)
    cdef _move(self, Pool pool, Side side, Position position, double subject, double deflated)
    @cython.locals(movers=list, file=File)
    cdef list _movers(self, Pool pool, Side side)
    @cython.locals(count=Py_ssize_t)
    cdef _update(self, Pool pool)
    @cython.locals(files=list, movers=list, takers=list, side=Side, ledger=Ledger, stake=Stake)
    cdef list _share(self, Pool pool)
    @cython.locals(amount=double)
    cdef double _expense_to_post(self, Pool pool, Side side, Stake stake) except? -1
    @cython.locals(pool=Pool)
    cdef _restate(self)
    @cython.locals(pool=Pool, count=Py_ssize_t, changed=bint)
    cdef _reconcile(self)
    @cython.locals(posted=bint, file=File)
    cdef _post_pool(self, Pool pool, Event cause)
    @cython.locals(paid=double, incurred=double, paid_expense=double, incurred_expense=double, worth=double)
    @cython.locals(wanted=bint, cession=Event, position=Position)
    cdef bint _post_file(self, Pool pool, File file, Event cause) except -1
    @cython.locals(claim=Claim, as_one=bint, channel=Channel, details=dict)
    cdef Event _cede(self, Outlets outlets, Pool pool, File file, double paid, double incurred, Event cause, bint wanted)
    @cython.locals(reached=bint, position=Position)
    cdef bint reaches_layer(self, Pool pool) except -1
    @cython.locals(alone=bint, file=File, channel=Channel, details=dict, side=Side)
    cdef _decline(self, Pool pool, Event cause)
