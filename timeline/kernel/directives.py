"""A stand-in for the few things that Cython cannot be told in a .pxd: class directives, casts, `compiled`.

Cython is needed to build and not to run, so a module that uses them imports it for the compiler and the type
checker alone, and gives the interpreter this under the same name.
"""

from types import SimpleNamespace


def _unchanged(decorated: object) -> object:
    return decorated


STAND_IN = SimpleNamespace(
    compiled=False,
    cast=lambda kind, value: value,
    final=_unchanged,
    cclass=_unchanged,
    trashcan=lambda _: _unchanged,
    nonecheck=lambda _: _unchanged,
    freelist=lambda _: _unchanged,
)
