"""The user's callables, with their results checked."""
from __future__ import annotations

from typing import Any, Callable, Sequence

import numpy as np

from ._arrays import Array, doubles
from ._messages import InputError


class OfTime:
    """A callable whose last argument is an array of t.

    It counts as real if it gives real values, of a real dtype, at the trial
    arguments.
    """

    def __init__(self, f: Callable[..., Any], name: str, period: float,
                 trials: Sequence[tuple[Any, ...]] = ((),)) -> None:
        self._f, self._name = f, name
        self.real = False
        t = period * np.array([-0.41, -0.17, 0.09, 0.23, 0.47])
        with np.errstate(all="ignore"):
            tried = [self(*leading, t.copy()).copy() for leading in trials]
            again = self(*trials[-1], t.copy())
        if not np.array_equal(again, tried[-1], equal_nan=True):
            raise InputError(
                f"{name} gave other values for the same t; draw random "
                "numbers outside it, or see the option noise")
        self.real = not any(map(np.iscomplexobj, tried))

    def __call__(self, *arguments: Any) -> Array:
        shape = arguments[-1].shape
        values: Array = self._f(*arguments)
        if type(values) is not np.ndarray or values.dtype.char not in "dD":
            values = doubles(values, f"the result of {self._name}")
        if values.shape != shape:
            if values.ndim > 0:
                raise InputError(
                    f"{self._name} must give one value for each t; for "
                    f"{shape[0]} of them it gave the shape {values.shape}")
            values = np.full(shape, values)
        if self.real and values.dtype.kind == "c" and values.imag.any():
            raise InputError(
                f"{self._name} gave real values at first, and now complex "
                "ones; add 0j to say that it is complex")
        return values


def of_index(f: Callable[[int], Any], name: str,
             real: bool) -> Callable[[int], complex]:
    """Check that a callable gives one number for a whole number."""
    def checked(n: int) -> complex:
        value = f(n)
        if isinstance(value, float):
            return value
        array = doubles(value, f"the result of {name}")
        if array.size != 1 or real and array.imag.any():
            raise InputError(
                f"{name} must give one {'real ' * real}number; at {n} it gave "
                f"{value!r:.60}")
        number: complex = array.item()
        return number.real if real else number

    return checked


def label(f: Any) -> str:
    """Give a callable's name, for reports."""
    return str(getattr(f, "__name__", type(f).__name__)).strip("<>")
