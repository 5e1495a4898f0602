"""Correlation matrices: checking them, with the reason for a refusal, and taking their square roots."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import frozen

from generators.distributions.base import ParameterRule
from generators.distributions.numerics import Array
from timeline.guards import Rule, finite, listed, refuse

ROUNDING = 1e-9
coefficient = Rule("be between -1 and 1", lambda x: -1 <= x <= 1)


@frozen(repr=False)
class Matrix:
    """A square matrix, with the names of its variables if it came with them."""

    rows: tuple[tuple[float, ...], ...]
    labels: tuple[str, ...] | None = None

    def in_order(self, owner: object, names: Sequence[str] | None) -> Array:
        if self.labels is None or names is None:
            return np.array(self.rows)
        if sorted(self.labels) != sorted(map(str, names)):
            refuse(owner, "the matrix's labels", f"be the names of the variables, {list(names)}", list(self.labels))
        order = [self.labels.index(str(name)) for name in names]
        return np.array(self.rows)[np.ix_(order, order)]

    def __repr__(self) -> str:
        labels = "" if self.labels is None else f" for {list(self.labels)}"
        return f"{[list(row) for row in self.rows]}{labels}"


def symmetric_matrix(owner: object, term: str, value: Any) -> Matrix:
    """From nested lists, an array or a DataFrame."""
    if isinstance(value, Matrix):
        return value
    labels = None
    if hasattr(value, "columns") and hasattr(value, "loc"):
        if list(value.columns) != list(range(len(value.columns))):
            if set(value.index) == set(value.columns) and value.index.is_unique:
                value = value.loc[list(value.columns)]
            elif list(value.index) != list(range(len(value))):
                refuse(owner, term, f"have its rows labelled as its columns, {list(value.columns)}", list(value.index))
            labels = tuple(map(str, value.columns))
        value = value.to_numpy()
    rows = tuple(finite.check_each(owner, f"{term}[{at}]", row) for at, row in enumerate(listed(owner, term, value)))
    if not rows or any(len(row) != len(rows) for row in rows):
        refuse(owner, term, "be a square matrix", f"{len(rows)} rows, of lengths {[len(row) for row in rows]}")
    matrix = np.array(rows)
    sizes = np.sqrt(np.abs(np.outer(matrix.diagonal(), matrix.diagonal())))
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > ROUNDING * sizes):
        refuse(owner, term, "be symmetric", rows[i][j], f" at [{i}][{j}] but {rows[j][i]} at [{j}][{i}]")
    return Matrix(rows, labels)


class Correlations(ParameterRule):
    """The validator of a matrix, or of one coefficient for every pair, which may be uncertain."""

    def check(self, owner: object, term: str, value: Any) -> Any:
        if not isinstance(value, Matrix | list | tuple) and not getattr(value, "ndim", 0):
            return super().check(owner, term, value)
        checked = symmetric_matrix(owner, term, value)
        matrix = np.array(checked.rows)
        for (i,) in np.argwhere(np.abs(matrix.diagonal() - 1) > ROUNDING):
            refuse(owner, term, "have 1 all along its diagonal", matrix[i, i], f" at [{i}][{i}]")
        for i, j in np.argwhere(np.abs(matrix) > 1 + ROUNDING):
            coefficient.check(owner, f"{term}[{i}][{j}]", matrix[i, j])
        require_consistent(owner, term, matrix, "")
        return checked


correlations = Correlations(coefficient)


def require_consistent(owner: object, term: str, matrix: Array, when: str) -> None:
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < -ROUNDING:
        involved = sorted(np.argsort(-np.abs(vectors[:, 0]))[:3].tolist())
        hint = f" as its least eigenvalue: no variables have all these correlations at once (look first at {involved})"
        refuse(owner, term, f"be positive semi-definite{when}", float(f"{values[0]:.3g}"), hint)


def square_root(matrix: Array) -> list[float]:
    """Cholesky's lower triangle, row by row. A variable that the earlier ones settle gets no noise of its own."""
    root = np.zeros_like(matrix)
    for at in range(len(matrix)):
        # Summed without BLAS, whose rounding depends on the machine.
        left = matrix[at:, at] - (root[at:, :at] * root[at, :at]).sum(axis=1)
        if left[0] > ROUNDING:
            root[at:, at] = left / math.sqrt(left[0])
    root /= np.sqrt((root * root).sum(axis=1))[:, None]
    return root[np.tril_indices(len(matrix))].tolist()  # type: ignore[no-any-return]
