"""Runs a user's Python file, for the model and reports that it defines."""

import sys
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType

from timeline import Model, ModelError, Report

MODULE = "__model__"


class ModelFile:
    """The file runs as a script would, except that what is under `if __name__ == "__main__":` does not."""

    def __init__(self, path: str, variable: str) -> None:
        self.path = path
        self._names = _run(path)
        models = [name for name, value in self._names.items() if isinstance(value, Model)]
        if variable not in models:
            found = f"it is a {type(self._names[variable]).__name__}" if variable in self._names else "it has none"
            hint = f" (choose with --model: {', '.join(models)})" if models else ""
            raise ModelError(f"{path}: it must define `{variable} = Model(...)` at its top level, but {found}{hint}")
        self.model: Model = self._names[variable]  # type: ignore[assignment]

    @property
    def has_reports(self) -> bool:
        # `import reports` binds the name too.
        return not isinstance(self._names.get("reports"), ModuleType | None)

    @property
    def reports(self) -> dict[str, Report]:
        reports = self._names.get("reports")
        if isinstance(reports, Mapping) and reports:
            wrong = [name for name in reports if not (isinstance(name, str) and isinstance(reports[name], Report))]
            if not wrong:
                return dict(reports)
            found = f"it has {wrong[0]!r}: {reports[wrong[0]]!r}"
        else:
            found = f"it is {reports!r}" if self.has_reports else "it has none"
        example = "`reports = {'gross': Total('DPL')}`"
        raise ModelError(f"{self.path}: it must name its reports at its top level, as {example}, but {found:.200}")


def _run(path: str) -> dict[str, object]:
    source = Path(path).read_bytes()
    if b"\0" in source:
        raise ModelError(f"{path}: it must be a Python file that defines a model, but it is not text")
    code = compile(source, path, "exec", dont_inherit=True)
    module = ModuleType(MODULE)
    module.__file__ = str(Path(path).absolute())
    sys.path.insert(0, str(Path(path).resolve().parent))  # and it stays: workers import the file's neighbours too
    arguments, sys.argv = sys.argv, [path]
    sys.modules[MODULE] = module
    try:
        exec(code, vars(module))
    except SystemExit as leaving:
        raise ModelError(f"{path}: it must run to its end, but it called exit({leaving.code!r})") from None
    finally:
        sys.argv = arguments
        # The classes of a module that cannot be imported are sent to workers whole, like those of a script.
        del sys.modules[MODULE]
    return vars(module)
