"""How much of a year's premium a cancelled contract keeps."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from contracts.clauses.premium import Cancellation
from timeline import ModelError, codes
from timeline.kernel.tally import Series
from timeline.run.port import Port


def earning(
    clause: Cancellation | None, years: Sequence[tuple[float, float, float]], port: Port
) -> tuple[Callable[[int], float], list[float]]:
    """The part kept for each year, and the times at which the years' accounts close and it can be asked for."""
    closings = [ends for _, _, ends in years]
    opens, closes, ends = years[-1]
    if clause is None or ends == closes:
        return lambda year: 1.0, closings
    exposure: Callable[[float], float]  # from the opening of the last year up to a time
    if clause.exposure is None:
        exposure = lambda time: time - opens  # noqa: E731
    elif not isinstance(clause.exposure, str):
        weights = clause.exposure
        exposure = lambda time: _weighted(weights, (time - opens) / (closes - opens))  # noqa: E731
    elif (intensity := intensity_of(port.model, clause.exposure)) is not None:
        exposure = lambda time: intensity.integral(time) - intensity.integral(opens)  # noqa: E731
    else:
        series = port.series(codes.EXPOSURE, clause.exposure)
        exposure = lambda time: _under_steps(series, opens, time)  # noqa: E731
        closings[-1] = closes  # the rest of the year's exposure is not known before then

    def earned(year: int) -> float:
        if year < len(years) - 1:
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


def _weighted(weights: Sequence[float], part_of_year: float) -> float:
    return sum(weight * min(max(part_of_year * len(weights) - at, 0.0), 1.0) for at, weight in enumerate(weights))


def _under_steps(series: Series, opens: float, until: float) -> float:
    times = [opens, *(time for time in series.times if opens < time < until), until]
    return sum(series.as_of(start, math.nan) * (end - start) for start, end in pairwise(times))
