"""Reads states from arrays, frames and dicts, and turns actions into labels and back."""

import contextlib
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._predict import Array
from ._run import Error

# Rows of numbers, a data frame, or columns by their names.
Columns = ArrayLike | Mapping[str, ArrayLike]


def numbered(count: int) -> list[str]:
    return [f"x_{i}" for i in range(count)]


def is_named(X: object) -> bool:
    """Report whether columns have names. Those of a frame that was made from an array have only numbers."""
    return isinstance(X, Mapping) or any(isinstance(name, str) for name in getattr(X, "columns", ()))


def columns_of(X: Any, what: str, names: Sequence[str] = ()) -> dict[str, Array]:
    """Return columns of one length by their names. Those of an array get the given names, or else x_0, x_1, ..."""
    if is_named(X):
        keys = list(getattr(X, "columns", X))
        columns = {str(key): np.asarray(X[key]) for key in keys}
    else:
        rows = np.asarray(X)
        if rows.shape == (0,):
            rows = rows.reshape(0, max(len(names), 1))
        if rows.ndim != 2:
            raise Error(f"{what} has the shape {rows.shape}, want a row for each state and a column for each variable")
        if (keys := list(names) or numbered(rows.shape[1])) and len(keys) != rows.shape[1]:
            raise Error(f"{what} has {rows.shape[1]} columns, want {len(keys)}: {', '.join(keys)}")
        columns = dict(zip(keys, rows.T, strict=True))
    if len(columns) < len(keys):
        raise Error(f"{what} has two columns of one name")
    if len({column.shape for column in columns.values()}) != 1 or next(iter(columns.values())).ndim != 1:
        raise Error(f"{what} needs one or more columns of the same length")
    return columns


def numbers_of(column: ArrayLike, what: str) -> Array:
    """Return finite numbers, with booleans as 0 and 1."""
    own = np.asarray(column)
    try:
        own = own.astype(np.int64 if own.dtype.kind in "bi" else np.float64)
    except (TypeError, ValueError) as cause:
        raise Error(f"{what} must have numbers: {cause}") from None
    if not np.isfinite(own).all():
        place = np.argwhere(~np.isfinite(own))[0].tolist()
        raise Error(f"{what} is {own[tuple(place)]} at {place}")
    return own


def label_of(action: Hashable) -> str:
    """Return the label of a name, a number or a vector."""
    return "(" + ", ".join(map(str, action)) + ")" if isinstance(action, tuple) else str(action)


def meaning_of(label: str) -> Hashable:
    """Return the number or the vector that a label spells, or else the label."""
    if label.startswith("(") and label.endswith(")") and "," in label:
        return tuple(meaning_of(part.strip()) for part in label[1:-1].split(","))
    if label[-1:] in "0123456789." and "_" not in label:  # Python would also read nan, inf and 1_0 as numbers
        for number in (int, float):
            with contextlib.suppress(ValueError):
                return number(label)
    return label
