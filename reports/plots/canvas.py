"""What every plot shares: its axes, colours and scales, and the care that a user's names need."""

import math
import re
from typing import TYPE_CHECKING, Any

from timeline.guards import import_extra, refuse
from timeline.terms.calendar import Calendar

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's, which stay apart for readers who are colour-blind.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5b3f8f", "#8c6d31")
GREY, PALE = "#5c6670", "#b9c0c7"
SIZE = (8.0, 4.5)
UNITS = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def axes(owner: str, ax: "Axes | None", size: tuple[float, float] = SIZE) -> "Axes":
    if ax is None:
        new: Axes = import_extra("matplotlib.pyplot", "plots").subplots(figsize=size, layout="constrained")[1]
        ax = new
    elif not issubclass(type(ax), import_extra("matplotlib.axes", "plots").Axes):
        refuse(owner, "ax", "be one matplotlib Axes", ax)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=PALE, alpha=0.4, linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def literal(name: object, most: int = 48) -> str:
    """Matplotlib reads text between dollar signs as mathematics, and hides a label that starts with an underscore."""
    text = re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", str(name))
    if len(text) > most:
        text = f"{text[: most - most // 3 - 1]}…{text[-(most // 3) :]}"
    return "\u200b" * text.startswith("_") + text.replace("$", r"\$")


def brief(amount: float, digits: int = 3) -> str:
    """1.25m for 1,250,000."""
    if math.isinf(amount):
        return "unlimited"
    amount = float(f"{amount:.{digits}g}") + 0.0
    unit, suffix = next((each for each in UNITS if abs(amount) >= each[0]), (1.0, ""))
    return f"{amount / unit:,.{max(digits, 6)}g}{suffix}"


def as_amounts(axis: Any) -> None:
    axis.set_major_formatter(lambda amount, _: brief(amount, 9))


def as_percentages(axis: Any) -> None:
    axis.set_major_formatter(lambda part, _: f"{100 * part:.6g}%")


def as_logarithmic(axis: Any, low: float, high: float) -> None:
    """Round numbers, written out, in place of powers of ten."""
    steps = (1, 2, 5) if high < 2000 * low else (1,)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = [tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high]
    axis.set_ticks(ticks[:: len(ticks) // 12 + 1] if len(ticks) > 1 else sorted({low, high}))
    axis.set_ticks([], minor=True)
    axis.set_major_formatter(lambda number, _: f"{number:,.0f}" if 1000 <= number < 10_000 else brief(number))


def as_time(ax: "Axes", calendar: Calendar, end: float) -> None:
    """Dates along the bottom if the model has a start, and else years."""
    if calendar.start is None or not 0.2 < end < 500:
        ax.set_xlabel("Time, in years")
        return
    grid = calendar.every("month" if end <= 1.1 else "quarter" if end <= 2.5 else "year")
    times = grid.before(end + 1e-9)
    times = times[:: len(times) // 14 + 1]
    labels, year = [], None
    for date in map(calendar.date, times):
        day = f"{date:%b}" if date.day == 1 else f"{date.day} {date:%b}"
        if end > 2.5 and (date.month, date.day) == (1, 1):
            labels.append(str(date.year))
        else:
            labels.append(day if date.year == year else f"{day}\n{date.year}")
        year = date.year
    ax.set_xticks(times, labels)


def heading(ax: "Axes", title: str, note: str = "") -> None:
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold", pad=19 if note else 8)
    if note:
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        ax.annotate(note, (0, 1), (0, 6), fontsize=8.5, color=GREY, **place).set_in_layout(False)


def legend(ax: "Axes", outside: bool = False) -> None:
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.0, 1.0)} if outside else {"loc": "best"}
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=not outside, edgecolor="none", fontsize=9, **place)
