"""Public names that are imported when first used, so that neither a script nor a worker pays for the rest."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def exports(package: str, names: Mapping[str, str]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`. `names` gives each of its modules' names, parted by spaces."""
    modules = {name: f"{package}.{module}" for module, listed in names.items() for name in listed.split()}
    namespace = vars(sys.modules[package])

    def find(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=sys.modules[package])
        namespace[name] = getattr(import_module(modules[name]), name)
        return namespace[name]

    return find, lambda: sorted({*namespace, *modules})
