"""Rows written to Parquet or CSV a block at a time, so that memory does not grow with the file."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from timeline.guards import refuse
from timeline.storage.atomic import FilePath, atomic_write, check_path
from timeline.storage.results_file import unique_names

BLOCK = 32_768  # rows

Columns = Sequence[tuple[str, str]]  # names, and pyarrow's names for their types


def _inert(texts: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, even in quotes. An apostrophe keeps it text."""
    import pyarrow.compute as pc

    guarded = pc.replace_substring_regex(texts, r"^(\s*[=+\-@]|[\t\r])", r"'\1")
    return pc.if_else(pc.match_substring_regex(texts, r"^-\d+$"), texts, guarded)


def in_blocks(rows: Iterable[Sequence[Any]]) -> Iterator[list[Any]]:
    """Rows, as blocks of columns."""
    rows = iter(rows)
    while block := list(islice(rows, BLOCK)):
        yield list(zip(*block, strict=True))


def write_blocks(
    owner: str, path: FilePath, columns: Columns, blocks: Iterable[Sequence[Any]], facts: Mapping[str, str]
) -> None:
    """The kind of file goes by the ending of `path`. Parquet keeps `facts` in its metadata."""
    import pyarrow as pa
    import pyarrow.csv
    import pyarrow.parquet

    ending = check_path(owner, path).suffix.lower()
    if ending not in (".csv", ".parquet"):
        refuse(owner, "path", "end in .parquet or .csv", str(path))
    names = unique_names(name for name, _ in columns)
    if ending == ".csv":
        names = _inert(pa.array(names)).to_pylist()
    schema = pa.schema([(name, pa.type_for_alias(kind)) for name, (_, kind) in zip(names, columns, strict=True)], facts)
    writer = pyarrow.csv.CSVWriter if ending == ".csv" else pyarrow.parquet.ParquetWriter
    with atomic_write(path) as scratch, writer(str(scratch), schema) as file:
        for block in blocks:
            arrays = [pa.array(values, kind) for values, kind in zip(block, schema.types, strict=True)]
            if ending == ".csv":
                arrays = [_inert(array) if pa.types.is_string(array.type) else array for array in arrays]
            file.write_batch(pa.record_batch(arrays, schema=schema))
