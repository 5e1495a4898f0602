"""What a fit returns."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from hashlib import blake2b
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import field, frozen

from generators.distributions.base import Distribution
from timeline.guards import refuse
from timeline.report import Array

if TYPE_CHECKING:
    import pandas as pd


def name_for(owner: str, name: str | None, title: str, *data: Any) -> str:
    """The name of a fit's unknowns. By default it comes from the data, so that two fits in one model differ."""
    if name is None:
        digest = blake2b(b"".join(np.asarray(each, "<f8").tobytes() for each in data), digest_size=4)
        return f"{title} {digest.hexdigest()}"
    if not isinstance(name, str) or not name.strip():
        refuse(owner, "name", "be text that is not blank", name)
    return name


@frozen(eq=False, repr=False, kw_only=True)
class Fit:
    """`best` has the estimates as its parameters. `with_uncertainty` draws them once a realization.

    Either goes straight into a model. `covariance` is in the order of `parameters`.
    """

    title: str
    best: Any
    parameters: Mapping[str, float]
    covariance: Array
    log_likelihood: float
    observations: int
    note: str = ""
    data: Any = None  # what was observed, for `plot_fit`
    _draw: Callable[[], Any] = field()

    @cached_property
    def with_uncertainty(self) -> Any:
        return self._draw()

    @property
    def standard_errors(self) -> dict[str, float]:
        return dict(zip(self.parameters, np.sqrt(self.covariance.diagonal()).tolist(), strict=True))

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return len(self.parameters) * math.log(max(self.observations, 1)) - 2 * self.log_likelihood

    def to_frame(self) -> "pd.DataFrame":
        """A row for each parameter."""
        import pandas as pd

        return pd.DataFrame({"estimate": self.parameters, "standard error": self.standard_errors})

    def __repr__(self) -> str:
        return f"<{self.title} fit: use its .with_uncertainty or .best in a model>"

    def __str__(self) -> str:
        head = f"{self.title} fit to {self.observations:,} claims: log-likelihood {self.log_likelihood:,.2f}"
        lines = [f"{head}, AIC {self.aic:,.2f}"]
        for name, error in self.standard_errors.items():
            lines.append(f"  {name} = {self.parameters[name]:,.7g}" + (f" ± {error:,.3g}" if error > 0 else ""))
        return "\n".join(lines + [self.note] * bool(self.note))


@frozen(eq=False, repr=False, kw_only=True)
class ConjugateFit(Fit):
    """`posterior` is that of the parameter. `predictive` is that of one more year's count, or one more claim."""

    posterior: Distribution
    predictive: Distribution
