"""The timeline: a model, its realizations, and the door through which components act on them."""

from timeline.mode import COMPILED  # isort: skip  (first: it decides how the other modules are loaded)

from timeline import codes
from timeline.claims import Claim
from timeline.door.component import Component
from timeline.door.context import Context, Scheduled
from timeline.errors import ModelError, ModelWarning, RunawayError, WorkerError
from timeline.kernel.event import Event
from timeline.kernel.order import Phase
from timeline.model import Model
from timeline.report import Report
from timeline.results.digest import Digest
from timeline.results.results import Results
from timeline.run.history import History
from timeline.run.realization import Realization
from timeline.terms.declaration import Output
from timeline.terms.selection import Select

__all__ = [
    "COMPILED",
    "Claim",
    "Component",
    "Context",
    "Digest",
    "Event",
    "History",
    "Model",
    "ModelError",
    "ModelWarning",
    "Output",
    "Phase",
    "Realization",
    "Report",
    "Results",
    "RunawayError",
    "Scheduled",
    "Select",
    "WorkerError",
    "codes",
]
