"""From whatever holds numbers to the library's arrays."""
from __future__ import annotations

import hashlib
import numbers
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._messages import InputError, warn

Array = NDArray[Any]

_LARGEST_EXACT = 2**53


def plain_array(value: Any, name: str) -> Array:
    """Give the value as an array of any dtype. A masked entry is NaN."""
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        kind = complex if np.iscomplexobj(value) else float
        return np.where(value.mask, np.nan, value.data.astype(kind))
    if isinstance(value, (list, tuple)) and value and all(
            isinstance(row, (list, tuple, np.ndarray)) for row in value):
        if len({len(row) for row in value}) > 1:
            raise InputError(f"the rows of {name} differ in length")
    try:
        return np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} is no array: {error}") from None


def doubles(value: Any, name: str) -> Array:
    """Give real or complex doubles, without a copy where there is no need."""
    array = plain_array(value, name)
    if array.dtype.kind in "biufc":
        kind = complex if array.dtype.kind == "c" else float
        with np.errstate(over="ignore"):
            return array.astype(kind, copy=False)
    if array.dtype.kind in "Mm":
        raise InputError(f"{name} must hold numbers, not dates or durations")
    cells = array.ravel().tolist()
    for cell in cells:
        if not isinstance(cell, (numbers.Number, np.bool_)):
            raise InputError(f"{name} must hold numbers, not {cell!r:.60}")
    try:
        kind = complex if any(map(np.iscomplexobj, cells)) else float
        return array.astype(kind)
    except OverflowError:
        raise InputError(f"{name} holds a number beyond 1e308") from None


def reals(value: Any, name: str) -> Array:
    """Give real doubles."""
    array = doubles(value, name)
    if array.dtype.kind == "c":
        raise InputError(f"{name} must be real")
    return array


def one_dimensional(array: Array, name: str) -> Array:
    """Give a single row or column as a vector."""
    if array.size != max(array.shape, default=1) and array.size > 0:
        raise InputError(
            f"{name} must be one row or column, not of shape {array.shape}")
    return array.reshape(-1)


def _written(cell: Any) -> str:
    if isinstance(cell, str):
        return '"' + cell.replace('"', '""') + '"'
    if isinstance(cell, (numbers.Rational, Decimal)):
        return str(cell + 0 if isinstance(cell, bool) else cell)
    if isinstance(cell, np.longdouble) and np.isfinite(cell):
        return "{}/{}".format(*cell.as_integer_ratio())
    if isinstance(cell, numbers.Real):
        return str(Decimal(float(cell)))
    if isinstance(cell, numbers.Complex):
        return f"{Decimal(cell.real)}{Decimal(cell.imag):+}j"
    return _written(repr(cell))


def _needs_text(array: Array) -> bool:
    """Tell whether doubles would round the entries."""
    if array.dtype.kind in "iu":
        return max(int(array.max()), -int(array.min())) > _LARGEST_EXACT
    if array.dtype == np.longdouble:
        return bool((array != doubles(array, "")).any())
    return array.dtype.kind in "OU"


def _as_given(value: Any, name: str) -> Array:
    """Give an array in which no entry was rounded to suit the others."""
    array = plain_array(value, name)
    is_large = array.dtype.kind in "fc" and bool(
        (np.abs(array) >= _LARGEST_EXACT).any())
    if hasattr(value, "iloc") and is_large:
        return np.asarray(value.astype(object))
    if isinstance(value, (list, tuple)) and (
            is_large or array.dtype.kind == "U"):
        return np.array(value, dtype=object)
    return array


def warn_of_labels(*columns: Any) -> None:
    """Say where pandas would align what is paired by position here."""
    labels = [each.index for each in columns if hasattr(each, "iloc")]
    if any(not labels[0].equals(each) for each in labels[1:]):
        warn(["the pandas indexes differ, and the entries are paired by "
              "position, not by label"])


class Matrix:
    """A dense or sparse array for the library. A vector is one column."""

    def __init__(self, value: Any, name: str, exact: bool = False) -> None:
        self._parts: list[Array]
        if hasattr(value, "tocoo"):
            value = value.tocoo(copy=True)
            if not (exact and value.nnz and _needs_text(value.data)):
                self._from_sparse(value, name)
                return
            value = value.toarray()
        array = _as_given(value, name) if exact else plain_array(value, name)
        if array.ndim not in (1, 2) or array.size == 0:
            raise InputError(
                f"{name} must be a file name, or an array of one or two "
                f"dimensions with entries; got {value!r:.60}")
        array = array.reshape(len(array), -1)
        self.label = self._label(name, array.shape)
        if exact and _needs_text(array):
            text = "".join(",".join(map(_written, row)) + "\n"
                           for row in array.tolist())
            self._parts = [np.array(text)]
            self.core = _core.Array.written(self.label, text)
            return
        array = doubles(array, name)
        self._parts = [array]
        make = _core.Array.complex if np.iscomplexobj(array) \
            else _core.Array.real
        self.core = make(self.label, array)

    def _from_sparse(self, matrix: Any, name: str) -> None:
        if len(matrix.shape) == 1:
            matrix = matrix.reshape((-1, 1))
        self.label = self._label(name, matrix.shape)
        values = doubles(matrix.data, name)
        self._parts = [matrix.row, matrix.col, values]
        make = _core.Array.complex_sparse if np.iscomplexobj(values) \
            else _core.Array.real_sparse
        self.core = make(self.label, matrix.shape, *self._parts)

    @staticmethod
    def _label(name: str, shape: tuple[int, ...]) -> str:
        return f"<{name}: {shape[0]} x {shape[1]}>"

    def digest(self) -> str:
        """Give a checksum of the entries."""
        total = hashlib.sha256()
        for part in self._parts:
            total.update(np.ascontiguousarray(part).tobytes())
        return total.hexdigest()
