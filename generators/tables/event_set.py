"""What event and year loss tables share: events, each with a loss or several, and their secondary uncertainty."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import field, frozen

from generators.tables.grouping import Labels, Wholes, tag_choices, tag_sets
from generators.tables.reading.layout import plain, warn
from timeline import codes
from timeline.guards import refuse
from timeline.kernel.event import TagSet
from timeline.report import Array
from timeline.terms.declaration import Declaration, Emission

if TYPE_CHECKING:
    from generators.tables.reading.table import Table

USUAL = {
    "event": "eventid eventno eventnumber eventkey > event > id",
    "loss": "meanloss mean perspvalue expectedloss loss grossloss grounduploss lossamount amount",
    "sd": "sd sdloss stddev stdev sdev std standarddeviation",
    "sd_independent": "sdevi stddevi stdevi sdi sdindependent independentsd stddevindependent independentstddev",
    "sd_correlated": "sdevc stddevc stdevc sdc sdcorrelated correlatedsd stddevcorrelated correlatedstddev",
    "exposure": "maxloss maximumloss > exposure exp expvalue exposurevalue exposedvalue tiv",
    "summary": "summaryid",
    "sample_type": "sampletype",
    "sample": "sampleid sidx sample",
    "perspective": "perspective perspcode financialperspective",
    "currency": "currency ccy currencycode",
}
SCALED = ("loss", "sd", "sd_independent", "sd_correlated", "exposure")
ANALYTICAL, SAMPLED = 1, 2  # Oasis's SampleType
# Oasis's quantiles of one loss, and Verisk's historical events and scenarios beside its stochastic ones.
_ALTERNATIVES = re.compile(r"quantile|catalogtype(code)?")


@frozen(eq=False, repr=False)
class EventSet:
    """Event `e` has the losses from `first[e]` up to `first[e + 1]`.

    A loss is `exposure` times a Beta(`alpha`, `beta`) draw; where `alpha` is 0 it is its `mean`, and where
    `alpha` is -1 it is all of `exposure` with the probability `beta`, or else nothing. `loading` is its
    correlation with the normal draw that its event's losses share. Without an `sd`, these are empty.
    `details` are figures of each event, such as its industry loss.
    """

    ids: Labels | None
    first: Wholes
    kinds: Wholes
    tag_sets: tuple[TagSet, ...]
    mean: Array
    details: Mapping[str, Array]
    exposure: Array = field(factory=lambda: np.empty(0))
    alpha: Array = field(factory=lambda: np.empty(0))
    beta: Array = field(factory=lambda: np.empty(0))
    loading: Array = field(factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.first) - 1

    @property
    def marked(self) -> bool:
        """Whether its events need a CAT and an END: to hold several losses together, or to publish details."""
        return len(self.mean) > len(self) or bool(self.details)

    def means(self) -> Array:
        """The mean of each event's losses together."""
        return np.bincount(np.repeat(np.arange(len(self)), np.diff(self.first)), self.mean, len(self)).astype(float)

    def declaration(self, owner: Any, marked: bool) -> Declaration:
        tags = tag_choices(owner, owner.tags, self.tag_sets)
        outputs = [Emission(codes.PAID_LOSS, tags=tags, also=codes.INCURRED_LOSS, whole=True)]
        if marked or self.marked:
            outputs += [Emission(code, tags=owner.tags) for code in (codes.CATASTROPHE, codes.CATASTROPHE_END)]
        return Declaration(tuple(outputs))


def check_flags(reader: str, **flags: object) -> None:
    for name, value in flags.items():
        if not isinstance(value, bool):
            refuse(reader, name, "be True or False", value)


def choose_alternative(table: "Table", analytical: bool) -> None:
    """Oasis's tables of moments hold each event twice: as worked out analytically, and as sampled."""
    table.require_one_kind(_ALTERNATIVES)
    names = [plain(name) for name in table.header]
    # Its older tables call the column just 'type', which in anyone else's is more likely a peril.
    if "summary" in table.places and "type" in names and not table.names("sample_type"):
        table.places.setdefault("sample_type", names.index("type"))
    if "sample_type" in table:
        types = table.wholes("sample_type", ANALYTICAL, SAMPLED)
        if analytical and ANALYTICAL not in types:
            table.refuse("sample_type", 0, "be 1 in some rows, for analytical=True")
        table.keep(types == (ANALYTICAL if analytical else types.max()))
    elif analytical and "sample" not in table:
        refuse(table.place, "analytical", "go with a SampleId or SampleType column", analytical)


def row_tags(table: "Table") -> tuple[tuple[TagSet, ...], Wholes]:
    summaries = {"summary": table.labels("summary")} if "summary" in table else {}
    return tag_sets(table.place, summaries | table.tags(), len(table))


def event_set(
    table: "Table",
    ids: Labels | None,
    rows: Wholes,
    first: Wholes,
    tags: tuple[tuple[TagSet, ...], Wholes],
    drawn: bool,
) -> EventSet:
    """`rows` are the table's rows that count, event by event. `ids` and `tags` are given for every row."""
    spreads = {name: name in table and drawn for name in ("sd", "sd_independent", "sd_correlated")}
    mean = table.numbers("loss")
    leaders, details = rows[first[:-1]], {}
    for name in [each for each in sorted(table.places) if each.startswith("detail ")]:
        figures, agree = table.numbers(name), np.ones(len(table), bool)
        agree[rows] = figures[rows] == np.repeat(figures[leaders], np.diff(first))
        table.require(name, agree, "be the same in every row of an event")
        details[name.removeprefix("detail ")] = figures[leaders]
    known = (None if ids is None else ids[leaders], first, tags[1][rows], tags[0], mean[rows], details)
    if not any(spreads.values()):
        return EventSet(*known)
    whole, independent, correlated = (
        table.numbers(name, least=0) if given else np.zeros(len(table)) for name, given in spreads.items()
    )
    sd = whole if spreads["sd"] else independent + correlated
    if not sd.any():
        return EventSet(*known)
    if "exposure" not in table:
        hint = ". Name one with columns={'exposure': ...}, or give secondary_uncertainty=False"
        table.refuse(next(filter(spreads.get, spreads)), int(np.argmax(sd > 0)), "go with a column of exposure", hint)
    exposure = table.numbers("exposure", least=0)
    table.require("loss", (sd == 0) | (mean >= 0), "be 0 or more, as it has a standard deviation")
    table.require("exposure", (sd == 0) | (mean <= exposure * (1 + 1e-6)), "be no less than the mean loss")
    uncertain = (sd > 0) & (mean > 0) & (mean < exposure)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratio = mean / exposure
        size = mean * (exposure - mean) / sd**2 - 1  # alpha + beta
        uncertain &= np.isfinite(size)
        alpha = np.where(uncertain, np.where(size > 0, ratio * size, -1), 0)
        beta = np.where(uncertain, np.where(size > 0, (1 - ratio) * size, ratio), 0)
    if len(too_wide := np.flatnonzero((alpha < 0) & (size < -1e-9))):
        at = int(too_wide[0])
        warn(
            f"{table.place}, row {table.row(at)}{f' and {len(too_wide) - 1:,} more' if len(too_wide) > 1 else ''}: no "
            f"loss with mean {mean[at]:,g} and exposure {exposure[at]:,g} has an sd as large as {sd[at]:,g}. It is "
            "drawn as all of the exposure or nothing, which keeps its mean and has the largest sd there can be"
        )
    loading = np.zeros(len(rows))
    if len(first) - 1 < len(rows):
        loading = np.minimum(np.divide(correlated, sd, out=np.zeros(len(sd)), where=uncertain), 1)[rows]
        events = np.repeat(np.arange(len(first) - 1), np.diff(first))
        loading[np.bincount(events, loading > 0)[events] < 2] = 0  # nothing to be correlated with
    return EventSet(*known, exposure[rows], alpha[rows], beta[rows], loading)
