"""The files that the command writes, chosen by their endings."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from reports.export.loss_tables import write_year_loss_table
from reports.export.workbook import write_workbook
from reports.page.writing import write_page
from timeline import ModelError, Results
from timeline.guards import import_extra

WRITERS: dict[str, Callable[[Results, str, str], object]] = {
    ".parquet": lambda results, path, title: results.save(path),
    ".csv": lambda results, path, title: write_year_loss_table(results, path),
    ".xlsx": lambda results, path, title: write_workbook(results, path),
    ".html": lambda results, path, title: write_page(results, path, title=title),
}
_EXTRAS = {".xlsx": [("openpyxl", "files")], ".html": [("jinja2", "plots"), ("matplotlib", "plots")]}


def ending(path: str) -> str:
    return Path(path).suffix.lower()


def check_writable(paths: Iterable[str], inputs: Iterable[str]) -> None:
    """Refuse now what would otherwise fail after a long run."""
    for path in paths:
        target = Path(path).expanduser().resolve()
        if target.is_dir():
            raise ModelError(f"cannot write {path}: it is a folder")
        if not target.parent.is_dir():
            raise ModelError(f"cannot write {path}: there is no folder {target.parent}")
        if not os.access(target.parent, os.W_OK):
            raise ModelError(f"cannot write {path}: the folder {target.parent} is read-only")
        if target in [Path(each).expanduser().resolve() for each in inputs]:
            raise ModelError(f"cannot write {path}: it is the file being read")
        for module, extra in _EXTRAS.get(ending(path), ()):
            import_extra(module, extra)
