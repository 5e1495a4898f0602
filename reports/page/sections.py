"""The parts of the page as plain data: tables of text, pictures and notes."""

import base64
import io
import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from attrs import Factory, define, frozen

from reports.export.contents import holds_ratios
from reports.plots.canvas import SIZE
from timeline.guards import import_extra, is_number

if TYPE_CHECKING:
    import pandas as pd

_ERRORS = (" se", " low", " high")


@frozen
class Cell:
    text: str
    doubt: str = ""


@frozen
class Grid:
    """The first `labels` columns are words. A table with a `fold` is closed under that caption until it is opened."""

    header: list[str]
    rows: list[list[Cell]]
    labels: int
    fold: str = ""


@frozen
class Picture:
    """`times` are those at the left and right edges of the whole picture."""

    address: str
    caption: str
    width: int
    times: tuple[float, float]


def picture(draw: Callable[..., object], size: tuple[float, float] = SIZE) -> Picture:
    """Drawn apart from pyplot and from the user's own style, and shown as an image, in which nothing can run."""
    style = import_extra("matplotlib.style", "plots")
    with style.context(["default", {"svg.fonttype": "none", "svg.hashsalt": "page"}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")  # the browser sets the text
        figure = import_extra("matplotlib.figure", "plots").Figure(size, layout="constrained")
        ax = figure.add_subplot()
        draw(ax=ax)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    place, (first, last) = ax.get_position(), ax.get_xlim()
    scale = (last - first) / place.width
    return Picture(
        "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode(),
        ax.get_title("left").replace(r"\$", "$"),
        round(100 * size[0]),
        (float(first - scale * place.x0), float(last + scale * (1 - place.x1))),
    )


def _text(value: Any, exact: bool = False, ratio: bool = False) -> str:
    from timeline.display.table import figure

    if not is_number(value):
        return "" if value is None else str(value)
    if math.isinf(value):
        return "unlimited" if value > 0 else "-unlimited"
    if ratio and not math.isnan(value):
        return f"{100 * value:.{12 if exact else 3}g}%"
    return f"{value:,.15g}" if exact else figure(float(value))


@define
class Section:
    """It takes `table` and `notes` as a sheet of the workbook does, so that one piece of code fills both."""

    title: str
    parts: list[Grid | Picture | str] = Factory(list)

    def notes(self, notes: Iterable[str]) -> None:
        worded = dict.fromkeys(note.replace("; se is a standard", "; ± is a standard") for note in notes)
        self.parts += [note for note in worded if note not in self.parts]

    def table(
        self, header: Sequence[Any], rows: Iterable[Sequence[Any]], labels: int = 1, exact: bool = False, fold: str = ""
    ) -> None:
        """A figure's error or interval, in the columns that follow it, goes beneath it."""
        names = [str(name or "") for name in header]
        groups: list[list[int]] = []
        for at, name in enumerate(names):
            may_follow = at > labels and not exact and len(groups[-1]) <= len(_ERRORS)
            if may_follow and name == names[groups[-1][0]] + _ERRORS[len(groups[-1]) - 1]:
                groups[-1].append(at)
            else:
                groups.append([at])
        cells = []
        for row in rows:
            ratio = holds_ratios(names, row)
            texts = [_text(value, exact or at < labels, ratio) for at, value in enumerate(row)]
            cells.append([_cell(*(texts[at] for at in group)) for group in groups])
        self.parts.append(Grid([names[group[0]] for group in groups], cells, labels, fold))

    def frame(self, table: "pd.DataFrame", fold: str = "") -> None:
        levels = table.index.nlevels
        rows = ([*(row[0] if levels > 1 else row[:1]), *row[1:]] for row in table.itertuples())
        self.table([*table.index.names, *table.columns], rows, levels, fold=fold)


def _cell(text: str, error: str = "0", low: str = "", high: str = "") -> Cell:
    if text == "n/a" or (not low and error in ("0", "0%", "n/a")):
        return Cell(text)
    return Cell(text, f"{low} to {high}".replace("unlimited", "∞") if low else f"± {error}")
