"""A model: components, a horizon and a calendar."""

import secrets
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime
from os import PathLike
from typing import Any

from attrs import evolve, field, frozen

from timeline import codes
from timeline.batch.checkpoint import saved_seed
from timeline.batch.plan import Plan
from timeline.batch.simulation import Options, Workers, run_batch
from timeline.display.terms import model_html, model_text
from timeline.door.component import Component, require_hooks_are_called
from timeline.guards import WholeRule, positive, refuse, suggest, whole
from timeline.kernel.sampling import SAMPLINGS
from timeline.report import Report
from timeline.results.digest import Digest, Sketches
from timeline.results.results import Results, Rows
from timeline.run.realization import Realization
from timeline.terms.calendar import Calendar, Moment, check_moment
from timeline.terms.catalogue import Catalogue
from timeline.terms.declaration import Declaration, Emission
from timeline.terms.parts import uncertain_terms

_index = WholeRule("be a whole number from 0 to 2**53", lambda x: 0 <= x <= 2**53)
_count = WholeRule("be a whole number from 1 to 2**53", lambda x: 1 <= x <= 2**53)


def _sampling(sampling: str) -> str:
    if sampling not in SAMPLINGS:
        refuse("Model", "sampling", f"be one of {', '.join(map(repr, SAMPLINGS))}", sampling)
    return sampling


def _seed(seed: int | None, checkpoint: str | PathLike[str] | None = None) -> int:
    if seed is None and checkpoint is not None:
        seed = saved_seed(checkpoint)
    return secrets.randbits(53) if seed is None else whole.check("Model", "seed", seed)


def _flatten(components: Any) -> list[Component]:
    """Lists may be nested, so that a tower of layers goes in as it is."""
    if isinstance(components, Component):
        if not isinstance(components.name, str) or not components.name.strip():
            refuse(type(components).__name__, "name", "be text that is not blank", components.name)
        return [components]
    if isinstance(components, (type, str | Mapping)) or not isinstance(components, Iterable):
        hint = f" (did you mean {components.__name__}()?)" if isinstance(components, type) else ""
        refuse("Model", "each component", "be a Component, such as Losses(...)", components, hint)
    return [component for each in components for component in _flatten(each)]


@frozen(init=False, repr=False)
class Model:
    """Components on one timeline.

    Running a model never changes it, and the order in which its components are listed does not matter.

    horizon: nothing new occurs at or after this time or date; what is already set off runs off.
    start: the date of time zero, which lets dates stand wherever times do.
    max_events, max_cascade: the most events in a realization, and in one immediate cascade.
    """

    components: tuple[Component, ...]
    horizon: float
    calendar: Calendar
    max_events: int
    max_cascade: int
    catalogue: Catalogue = field(eq=False)
    _declared: dict[str, Declaration] = field(eq=False)

    def __init__(
        self,
        components: Iterable[Component | Iterable[Component]],
        horizon: Moment = 1,
        *,
        start: Moment | None = None,
        max_events: int = 5_000_000,
        max_cascade: int = 500_000,
    ) -> None:
        def keep(name: str, value: object) -> None:
            object.__setattr__(self, name, value)

        first_day = None if start is None else check_moment("Model", "start", start)
        if not isinstance(first_day, datetime | None):
            refuse("Model", "start", "be a date", start)
        years = Calendar(first_day, horizon=0.0).time(horizon, "Model", "horizon")
        keep("horizon", positive.check("Model", "horizon", years))
        keep("calendar", Calendar(first_day, self.horizon))
        keep("max_events", _count.check("Model", "max_events", max_events))
        keep("max_cascade", _count.check("Model", "max_cascade", max_cascade))
        keep("components", tuple(sorted(_flatten(components), key=lambda component: component.name)))
        for name, count in Counter(component.name for component in self.components).items():
            if count > 1:
                refuse("Model", "each component's name", "be unique", name, f" {count} times (a duplicate name)")
        owners = {component.name: component for component in self.components}
        keep("_declared", {})
        keep("catalogue", Catalogue({name: self.declaration_of(each) for name, each in owners.items()}, owners))
        for component in self.components:
            component.check_against(self)

    def declaration_of(self, component: Component) -> Declaration:
        """What one of its components declares. Each is asked once, so another's `declare_in` may use this."""
        if component.name not in self._declared:
            self._declared[component.name] = self._declaration(component)
        return self._declared[component.name]

    def _declaration(self, component: Component) -> Declaration:
        require_hooks_are_called(component)
        declaration = component.declare_in(self)
        if terms := uncertain_terms(component):
            names = next((term.parameter_names(component) for term in terms if hasattr(term, "parameter_names")), ())
            drawn = Emission(codes.PARAMETER, inherits=False, tags={"parameter": names} if names else {})
            return evolve(declaration, outputs=(*declaration.outputs, drawn))
        return declaration

    def __getitem__(self, name: str) -> Component:
        """The component of this name."""
        for component in self.components:
            if component.name == name:
                return component
        refuse("Model", "a name", "be that of a component", name, suggest(name, self.catalogue.declarations))

    @property
    def start(self) -> datetime | None:
        return self.calendar.start

    def realize(self, seed: int | None = None, index: int = 0, *, sampling: str = "random") -> Realization:
        """Realization `index` of `seed`, at time zero. With no seed, one is drawn and kept as `.seed`."""
        return Realization(self, _seed(seed), _index.check("Model", "index", index), _sampling(sampling))

    def simulate(
        self,
        realizations: int,
        reports: Mapping[str, Report],
        *,
        seed: int | None = None,
        workers: Workers = None,
        progress: bool | None = None,
        sampling: str = "random",
        checkpoint: str | PathLike[str] | None = None,
        self_check: bool = True,
    ) -> Results:
        """Run realizations 0, 1, 2, ... and keep the value of each report in each.

        seed: with none, one is drawn and kept as `results.seed`.
        workers: a number of local processes, or a Dask client. By default every core is used, if the job is long
            enough to repay starting them. The results do not depend on it.
        progress: by default, a bar appears once a run has taken two seconds.
        sampling: 'random', or the quasi-random 'sobol' or 'latin', which can make means more precise.
        checkpoint: a folder in which finished realizations are saved, and from which the same call resumes.
        self_check: run a few realizations again alone, and refuse the results if they differ.
        """
        plan = Plan(self, reports, _seed(seed, checkpoint), _sampling(sampling))
        rows = Rows(plan, _count.check("Model.simulate", "realizations", realizations))
        return run_batch(rows, Options(workers, progress, checkpoint, self_check))

    def summarize(
        self,
        realizations: int,
        reports: Mapping[str, Report],
        *,
        seed: int | None = None,
        workers: Workers = None,
        progress: bool | None = None,
        checkpoint: str | PathLike[str] | None = None,
        self_check: bool = True,
    ) -> Digest:
        """`simulate` in constant memory: keep only summaries, and which realizations were the most extreme."""
        plan = Plan(self, reports, _seed(seed, checkpoint))
        sketches = Sketches(plan, _count.check("Model.summarize", "realizations", realizations))
        return run_batch(sketches, Options(workers, progress, checkpoint, self_check))

    def __repr__(self) -> str:
        return model_text(self)

    def _repr_html_(self) -> str:
        return model_html(self)
