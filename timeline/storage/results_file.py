"""Results as a Parquet file: a column for each report or cell, and a JSON header. See docs/saved-results.md."""

import hashlib
import json
import math
import warnings
from collections.abc import Hashable, Iterable, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from timeline.batch.plan import Column
from timeline.errors import ModelError, ModelWarning
from timeline.guards import refuse
from timeline.report import Array
from timeline.storage.atomic import FilePath, atomic_write, check_path
from timeline.storage.description import fingerprint
from timeline.storage.differences import require_same_model

if TYPE_CHECKING:
    from timeline.model import Model
    from timeline.results.results import Results

FORMAT = 1
HEADER_KEY = b"timeline-sim"


def library_versions() -> dict[str, str]:
    """The versions that the numbers in a result can depend on."""
    import platform
    from importlib import metadata

    versions = {"python": platform.python_version()}
    for name in ("timeline-sim", "numpy", "scipy"):
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:  # run from a checkout
            versions[name] = "unknown"
    return versions


def unique_names(names: Iterable[str]) -> list[str]:
    """The names, with a number on any that has come before."""
    taken: dict[str, None] = {}
    for name in names:
        free, count = name, 1
        while free in taken:
            count += 1
            free = f"{name} ({count})"
        taken[free] = None
    return list(taken)


def save_results(results: "Results", path: FilePath, extras: Mapping[str, Any] | None = None) -> None:
    """`extras` are JSON data, which `load_results` hands back to `Results` as keywords."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    target = check_path("Results.save", path)
    described = results.description
    labelled = [(label, sample.values) for label, _, sample in results.samples()]
    if results.weights is not None:
        labelled.append(("weight", results.weights))
    header = {
        "format": FORMAT,
        "seed": results.seed,
        "realizations": results.realizations,
        "versions": results.versions,
        "reports": [_column_entry(name, results.columns[name]) for name in results],
        "weighted": results.weights is not None,
        "model": described,
        "fingerprint": None if described is None else fingerprint(described),
        "extras": dict(extras or {}),
    }
    columns = [values for _, values in labelled]
    header["checksum"] = _checksum(header, columns)
    table = pa.table(columns, names=unique_names(label for label, _ in labelled))
    with atomic_write(target) as scratch:
        stamped = table.replace_schema_metadata({HEADER_KEY: json.dumps(header, allow_nan=False)})
        pq.write_table(stamped, scratch, compression="zstd", use_dictionary=False)


def load_results(path: FilePath, model: "Model | None" = None) -> "Results":
    """With the `model` that gave them, the results can be replayed. Any other is refused, with the differences."""
    from timeline.model import Model
    from timeline.results.results import Results

    if not isinstance(model, Model | None):
        refuse("Results.load", "model", "be a Model", model)
    header, values = _read(check_path("Results.load", path))
    if model is not None:
        if header["model"] is None:
            raise ModelError(f"Results.load: {path} does not describe its model, so it cannot be given one")
        require_same_model("Results.load", header["model"], model)
        if (then := header["versions"]["timeline-sim"]) != (now := library_versions()["timeline-sim"]):
            message = f"{path} was made by timeline-sim {then}, and this is {now}: a replay may not match it"
            warnings.warn(f"Results.load: {message}", ModelWarning, stacklevel=3)
    columns = {entry["name"]: _column(entry) for entry in header["reports"]}
    weights = values.pop() if header["weighted"] else None
    arrays = {}
    for name, column in columns.items():
        own, values = values[: column.width], values[column.width :]
        arrays[name] = np.column_stack(own) if own else np.empty((header["realizations"], 0))
    results = Results(arrays, columns, header["seed"], model, weights, **header["extras"])
    results.description, results.versions = header["model"], header["versions"]
    return results


def _read(path: Path) -> tuple[dict[str, Any], list[Array]]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    damaged = f"Results.load: {path} is damaged"
    with path.open("rb") as stream:
        if stream.read(4) != b"PAR1":
            raise ModelError(f"Results.load: {path} is not a file of saved results: it is empty, or not Parquet")
        try:
            file = pq.ParquetFile(stream)
            stamp = (file.metadata.metadata or {}).get(HEADER_KEY)
            if stamp is None:
                raise ModelError(f"Results.load: {path} is a Parquet file, but Results.save did not write it")
            header = json.loads(stamp)
            if header["format"] > FORMAT:
                raise ModelError(
                    f"Results.load: {path} is in format {header['format']}, from a newer timeline-sim. "
                    f"This one reads up to format {FORMAT}: upgrade it"
                )
            values = [np.asarray(column.to_numpy(), dtype=float) for column in file.read().columns]
        except (ModelError, MemoryError):
            raise
        except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
            raise ModelError(f"{damaged} or truncated, as by a copy that did not finish ({error})") from None
    if header.pop("checksum", None) != _checksum(header, values):
        raise ModelError(f"{damaged}, or was changed by another program: its checksum does not match")
    return header, values


def _checksum(header: Mapping[str, Any], columns: Iterable[Array]) -> str:
    digest = hashlib.sha256(json.dumps(header, separators=(",", ":")).encode())
    for values in columns:
        digest.update(np.ascontiguousarray(values, dtype="<f8").data)
    return digest.hexdigest()


def _column_entry(name: str, column: Column) -> dict[str, Any]:
    return {
        "name": name,
        "description": column.description,
        "cells": None if column.cells is None else [_written(cell) for cell in column.cells],
        "tail_index": None if column.tail_index == math.inf else column.tail_index,
        "summarized": column.summarized,
        "caveats": list(column.caveats),
    }


def _column(entry: Mapping[str, Any]) -> Column:
    cells = None if entry["cells"] is None else tuple(map(_label, entry["cells"]))
    tail_index = math.inf if entry["tail_index"] is None else entry["tail_index"]
    return Column(entry["description"], cells, tail_index, entry["summarized"], tuple(entry["caveats"]))


def _written(cell: object) -> Any:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, tuple):
        return [_written(part) for part in cell]
    if isinstance(cell, date):
        return {"datetime" if isinstance(cell, datetime) else "date": cell.isoformat()}
    if isinstance(cell, float) and not math.isfinite(cell):
        return {"float": repr(cell)}
    if not isinstance(cell, str | int | float | None):
        refuse("Results.save", "a cell's label", "be text, a number, a date or a tuple of them", cell)
    return cell


def _label(written: Any) -> Hashable:
    if isinstance(written, list):
        return tuple(map(_label, written))
    if isinstance(written, dict):
        [(kind, text)] = written.items()
        return float(text) if kind == "float" else (date if kind == "date" else datetime).fromisoformat(text)
    return written  # type: ignore[no-any-return]
