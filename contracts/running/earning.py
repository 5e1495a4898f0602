"""How much of a year's premium a cancelled contract keeps."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from contracts.clauses.premium import Cancellation
from contracts.years import Years
from timeline import ModelError, codes
from timeline.kernel.tally import Series
from timeline.run.port import Port


def earning(clause: Cancellation | None, dates: Years, port: Port) -> tuple[Callable[[int], float], list[float]]:
    """The part kept for each year, and the times at which the years' accounts close and it can be asked for."""
    years, last = dates.spans, len(dates.spans) - 1
    closings = [ends for _, _, ends in years]
    opens, closes, ends = years[-1]
    if clause is None or ends == closes:
        return lambda year: 1.0, closings
    exposure: Callable[[float], float]  # from the opening of the last year up to a time
    if clause.exposure is None:
        turn, stretch = dates.leap(last)
        exposure = lambda time: min(time, turn) - opens + stretch * max(time - turn, 0.0)  # noqa: E731
    elif not isinstance(clause.exposure, str):
        exposure = partial(_weighted, clause.exposure, [*dates.parts(last, len(clause.exposure)), closes])
    elif (intensity := intensity_of(port.model, clause.exposure)) is not None:
        exposure = lambda time: intensity.integral(time) - intensity.integral(opens)  # noqa: E731
    else:
        series = port.series(codes.EXPOSURE, clause.exposure)
        exposure = lambda time: _under_steps(series, opens, time)  # noqa: E731
        closings[-1] = closes  # the rest of the year's exposure is not known before then

    def earned(year: int) -> float:
        if year < last:
            return 1.0
        if not 0 < (whole := exposure(closes)) < math.inf:
            raise ModelError(
                f"{port.label}: the exposure in the year of its Cancellation must be positive, got {whole}"
            )
        return exposure(ends) / whole

    return earned, closings


def intensity_of(model: Any, name: str) -> Any:
    """The season and trend of a line of losses, or None for a component that has none."""
    component = model[name]
    return component.arrival_intensity(model) if hasattr(component, "arrival_intensity") else None


def _weighted(weights: Sequence[float], edges: list[float], time: float) -> float:
    parts = (min(max((time - start) / (end - start), 0.0), 1.0) for start, end in pairwise(edges))
    return sum(weight * part for weight, part in zip(weights, parts, strict=True))


def _under_steps(series: Series, opens: float, until: float) -> float:
    times = [opens, *(time for time in series.times if opens < time < until), until]
    return sum(series.as_of(start, math.nan) * (end - start) for start, end in pairwise(times))
