"""Periodic functions."""
from __future__ import annotations

import numbers
from typing import Any, Callable, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, doubles, one_dimensional, reals
from ._callables import OfTime, label
from ._dates import times_in
from ._messages import InputError
from ._values import Let, definitions, period_of, real, whole

FunctionLike = Union["Function", str, complex, Callable[[Array], Any]]


class Function:
    """A real or complex function, read on [-T/2, T/2) and repeated.

    `f` is an expression in t, a number, or a callable that is given an array
    of t and returns the values there. It may have jumps, and poles that leave
    it in L2. `let` and `seed` serve an expression.

    Norms and coefficients are those of the function itself, not of a grid. An
    expression shows its narrow features. In a callable, one that is narrower
    than T/4096 and leaves no trace around it can be missed. A callable must
    give the same values every time, and may be called on other threads.

    Functions are immutable. They can be called, added, subtracted and
    multiplied.

    >>> x = Function("abs(t)") * Function(lambda t: np.cos(2 * np.pi * t))
    """

    __array_ufunc__ = None
    _seconds_per_unit: float | None = None  # where it takes dates

    def __init__(self, f: FunctionLike, period: float = 1, *, let: Let = None,
                 seed: int = 1) -> None:
        period = period_of(period)
        self._core: _core.Function
        self._label: str = f if isinstance(f, str) else label(f)
        if isinstance(f, Function):
            vars(self).update(vars(f))
            if f.period != period:
                raise InputError(
                    f"the periods {f.period:g} and {period:g} differ")
        elif isinstance(f, str):
            self._core = _core.Function.written(
                f, period, definitions(let, seed))
        elif isinstance(f, numbers.Number):
            self._core = Function.from_samples([complex(f)] if np.imag(f)
                                               else [np.real(f)], period)._core
            self._label = str(f)
        elif callable(f):
            checked = OfTime(f, self._label, period)
            self._core = _core.Function.sampled(checked, checked.real, period)
        else:
            raise InputError("a function is an expression, a number or a "
                             f"callable, not {f!r:.60}")

    @staticmethod
    def _of(core: _core.Function,
            seconds_per_unit: float | None = None) -> Function:
        function = Function.__new__(Function)
        function._core, function._label = core, "function"
        function._seconds_per_unit = seconds_per_unit
        return function

    def _derived(self, core: _core.Function, *others: Function) -> Function:
        units = {f._seconds_per_unit for f in (self, *others)} - {None}
        return Function._of(core, units.pop() if len(units) == 1 else None)

    @staticmethod
    def from_samples(values: ArrayLike, period: float = 1) -> Function:
        """Interpolate N values at t = j T / N by a Fourier series."""
        samples = one_dimensional(doubles(values, "values"), "values")
        make = _core.Function.complex_samples if np.iscomplexobj(samples) \
            else _core.Function.real_samples
        return Function._of(make(samples, period_of(period)))

    @staticmethod
    def from_coefficients(c: ArrayLike, period: float = 1) -> Function:
        """Make the sum of c_k exp(2 pi i k t / T), for k = -K, ..., K."""
        series = one_dimensional(doubles(c, "c"), "c")
        if not np.isfinite(series).all():
            raise InputError("the coefficients must be finite")
        is_real = np.array_equal(series, series[::-1].conj())
        make = _core.Function.real_series if is_real \
            else _core.Function.complex_series
        return Function._of(make(series, period_of(period)))

    @staticmethod
    def from_polygon(t: ArrayLike, values: ArrayLike,
                     period: float = 1) -> Function:
        """Join the values by lines, for ascending t in [-T/2, T/2)."""
        points = one_dimensional(reals(t, "t"), "t")
        heights = one_dimensional(doubles(values, "values"), "values")
        if not (np.isfinite(points).all() and np.isfinite(heights).all()):
            raise InputError("the corners of a polygon must be finite")
        make = _core.Function.complex_polygon if np.iscomplexobj(heights) \
            else _core.Function.real_polygon
        return Function._of(make(points, heights, period_of(period)))

    def __call__(self, t: ArrayLike) -> Any:
        """Give the values at t, in the shape of t.

        A function that was learned from dates takes dates too.
        """
        points = reals(times_in(t, self._seconds_per_unit), "t")
        return self._core.values(points).reshape(points.shape)[()]

    @property
    def period(self) -> float:
        """The period T."""
        return self._core.period()

    @property
    def is_real(self) -> bool:
        """Whether it is known to be real."""
        return self._core.is_real()

    @property
    def is_bounded(self) -> bool:
        """False where it has a pole."""
        return self._core.is_bounded()

    @property
    def degree(self) -> int | None:
        """The degree of the Fourier series that gives it to rounding."""
        return self._core.degree()

    @property
    def resolution_error(self) -> float:
        """The estimated L2 error of what its integrals are taken from."""
        return self._core.resolution_error()

    @property
    def jumps(self) -> Array:
        """Where in [-T/2, T/2) it jumps."""
        return np.array(self._core.jumps())

    @property
    def singularities(self) -> Array:
        """Where in [-T/2, T/2) it jumps, or has a kink or a cusp."""
        return np.array(self._core.singularities())

    @property
    def real(self) -> Function:
        """The real part."""
        return self._derived(self._core.real())

    @property
    def imag(self) -> Function:
        """The imaginary part."""
        return self._derived(self._core.imag())

    def coefficients(self, degree: int) -> Array:
        """Give the Fourier coefficients for k = -degree, ..., degree.

        c_k is the mean of f(t) exp(-2 pi i k t / T), free of aliasing.
        """
        return self._core.coefficients(whole(degree, "degree"))

    def truncation_error(self, degree: int) -> float:
        """Give the L2 norm of the modes beyond the degree."""
        return self._core.truncation_error(whole(degree, "degree"))

    def conjugate(self) -> Function:
        """Give the complex conjugate."""
        return self._derived(self._core.conjugate())

    def shifted(self, by: float) -> Function:
        """Give t -> f(t - by)."""
        return self._derived(self._core.shifted(real(by, "by")))

    def with_period(self, period: float) -> Function:
        """Give the same shape over another period."""
        return Function._of(self._core.with_period(period_of(period)))

    def __add__(self, other: FunctionLike) -> Function:
        """Give the pointwise sum."""
        addend = Function(other, self.period)
        return self._derived(self._core.plus(addend._core), addend)

    def __mul__(self, other: FunctionLike) -> Function:
        """Give the pointwise product."""
        factor = Function(other, self.period)
        return self._derived(self._core.times(factor._core), factor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Function:
        """Give -f."""
        return self * -1

    def __sub__(self, other: FunctionLike) -> Function:
        """Give the pointwise difference."""
        return self + -Function(other, self.period)

    def __rsub__(self, other: FunctionLike) -> Function:
        """Give other - f."""
        return -self + other

    def __truediv__(self, number: complex) -> Function:
        """Divide by a number."""
        return self * (1 / number)

    def __deepcopy__(self, memo: Any) -> Function:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if self.degree is None:
            raise TypeError("only a smooth Function can be pickled")
        return (Function.from_coefficients,
                (self.coefficients(self.degree), self.period),
                {"_seconds_per_unit": self._seconds_per_unit})

    def __repr__(self) -> str:
        return f"<kacz.Function {self._label}, period {self.period:g}>"


def function_of(f: FunctionLike, period: float | None) -> Function:
    """Give a Function. Without a period, it has its own, or else 1."""
    if period is None:
        period = f.period if isinstance(f, Function) else 1
    return Function(f, period)


def real_function(f: Function, name: str) -> _core.Function:
    """Refuse a complex function."""
    if not f.is_real:
        raise InputError(f"{name} must be real")
    return f._core
