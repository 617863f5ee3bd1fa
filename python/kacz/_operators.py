"""Operators on L2."""
from __future__ import annotations

import cmath
import numbers
from typing import Any, Callable

from . import _core
from ._arrays import Array
from ._callables import OfTime, of_index
from ._functions import Function, FunctionLike, function_of, real_function
from ._messages import InputError
from ._values import Let, definitions, period_of, real, whole


class Contract:
    """What Kacz assumes of an object, and how well each assumption was met.

    It is true if all were. The check tries a few members and random inputs,
    so it can show that a contract is broken, and never that it holds.
    """

    def __init__(self, core: _core.Contract) -> None:
        self._core = core

    def __bool__(self) -> bool:
        return self._core.holds()

    def __repr__(self) -> str:
        return self._core.summary().rstrip()


class Operator:
    """A bounded linear map T of L2, the functions of one period.

    `expression` is built from I, numbers, + - *, adjoint(...), inverse(...),
    multiply(g), shift(a), convolve(h), modes(m), integral(K) and warp(gamma).
    The static methods make the same from callables.

    ``T(x)`` applies it, and ``S @ T`` applies T first. Operators can be added,
    subtracted and multiplied by numbers. A number in a sum stands for that
    multiple of the identity.

    >>> T = 1 + 0.3 * Operator.multiplication(np.sign) @ Operator.shift(0.1)
    """

    __array_ufunc__ = None

    def __init__(self, expression: str = "I", period: float = 1, *,
                 let: Let = None, seed: int = 1) -> None:
        if not isinstance(expression, str):
            raise InputError("an operator is an expression; for callables, "
                             "see Operator.from_maps and its neighbours")
        self._core = _core.Operator.written(
            expression, period_of(period), definitions(let, seed))

    @staticmethod
    def _of(core: _core.Operator) -> Operator:
        operator = Operator.__new__(Operator)
        operator._core = core
        return operator

    @staticmethod
    def from_maps(apply: Callable[[Function], FunctionLike],
                  adjoint: Callable[[Function], FunctionLike],
                  period: float = 1) -> Operator:
        """Make any operator from x -> T x and y -> T* y; see `check`."""
        def lifted(f: Callable[[Function], FunctionLike]) -> Any:
            return lambda x: Function(f(Function._of(x)), period)._core

        return Operator._of(_core.Operator.called(
            lifted(apply), lifted(adjoint), period_of(period)))

    @staticmethod
    def multiplication(g: FunctionLike,
                       period: float | None = None) -> Operator:
        """Make x -> g x, whose norm is sup |g|."""
        return Operator._of(
            _core.Operator.multiplication(function_of(g, period)._core))

    @staticmethod
    def convolution(h: FunctionLike, period: float | None = None) -> Operator:
        """Make x -> the mean over s of h(. - s) x(s)."""
        return Operator._of(
            _core.Operator.convolution(function_of(h, period)._core))

    @staticmethod
    def shift(by: float, period: float = 1) -> Operator:
        """Make x -> x(. - by)."""
        return Operator._of(
            _core.Operator.shift(real(by, "by"), period_of(period)))

    @staticmethod
    def fourier_multiplier(m: Callable[[int], complex],
                           period: float = 1) -> Operator:
        """Multiply the Fourier coefficient k by m(k), for a bounded m."""
        return Operator._of(_core.Operator.fourier_multiplier(
            of_index(m, "m", real=False), period_of(period)))

    @staticmethod
    def integral(kernel: Callable[[Any, Any], Any],
                 period: float = 1) -> Operator:
        """Make x -> the mean over s of kernel(., s) x(s).

        The kernel is bounded, and may break along t = s only. One of its two
        arguments is an array, and the other a number. One that breaks is far
        quicker as an expression.
        """
        period = period_of(period)
        trials = [(0.3 * period,)]
        rows = OfTime(kernel, "kernel", period, trials)
        columns = OfTime(lambda s, t: kernel(t, s), "kernel", period, trials)
        return Operator._of(_core.Operator.integral(rows, columns, period))

    @staticmethod
    def warp(gamma: Callable[[Array], Any], slope: FunctionLike,
             period: float = 1) -> Operator:
        """Make x -> x(gamma(.)), where gamma' = slope stays away from 0.

        It has an inverse where gamma covers exactly one period.
        """
        derivative = real_function(Function(slope, period), "slope")
        return Operator._of(
            _core.Operator.warp(OfTime(gamma, "gamma", period), derivative))

    @property
    def period(self) -> float:
        """The period of the functions that it acts on."""
        return self._core.period()

    def __call__(self, x: FunctionLike) -> Function:
        """Give T x."""
        return Function._of(self._core.apply(Function(x, self.period)._core))

    def adjoint(self) -> Operator:
        """Give T*, with <T x, y> = <x, T* y>."""
        return Operator._of(self._core.adjoint())

    def inverse(self) -> Operator:
        """Give the inverse, or raise InputError where there is none.

        Without a closed form, it is found by iteration each time that it is
        applied. What is left counts in the result's `resolution_error`.
        """
        return Operator._of(self._core.inverse())

    def norm(self) -> tuple[float, float]:
        """Give a lower and an upper bound on the norm."""
        return self._core.norm()

    def section(self, rows: int, columns: int | None = None) -> Array:
        """Give the leading part of its matrix in an orthonormal basis.

        The basis is 1, sqrt(2) cos 2 pi t, sqrt(2) sin 2 pi t, and so on.
        """
        return self._core.section(
            whole(rows, "rows", 1),
            whole(rows if columns is None else columns, "columns", 1))

    def check(self) -> Contract:
        """Try whether it is linear, and whether its adjoint is right."""
        return Contract(self._core.check())

    def _operand(self, other: Operator | complex) -> _core.Operator:
        if isinstance(other, Operator):
            return other._core
        return (Operator._of(_core.Operator.identity(self.period))
                * other)._core

    def __add__(self, other: Operator | complex) -> Operator:
        """Give the sum."""
        return Operator._of(self._core.plus(self._operand(other)))

    def __mul__(self, number: complex) -> Operator:
        """Multiply by a number."""
        if not (isinstance(number, numbers.Complex)
                and cmath.isfinite(number)):
            raise InputError(
                f"expected a finite number, got {number!r:.60}; S @ T "
                "composes, and Operator.multiplication takes a function")
        return Operator._of(self._core.scaled(complex(number)))

    __radd__ = __add__
    __rmul__ = __mul__

    def __matmul__(self, other: Operator) -> Operator:
        """Compose: the right operand acts first."""
        return Operator._of(self._core.after(self._operand(other)))

    def __neg__(self) -> Operator:
        """Give -T."""
        return self * -1

    def __sub__(self, other: Operator | complex) -> Operator:
        """Give the difference."""
        return self + -other

    def __rsub__(self, other: complex) -> Operator:
        """Give other - T."""
        return -self + other

    def __truediv__(self, number: complex) -> Operator:
        """Divide by a number."""
        return self * (1 / number)

    def __repr__(self) -> str:
        return f"<kacz.Operator on L2, period {self.period:g}>"
