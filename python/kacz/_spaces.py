"""The function spaces."""
from __future__ import annotations

from . import _core
from ._functions import Function, FunctionLike
from ._measures import Measure
from ._messages import InputError
from ._values import period_of


class L2:
    """Functions of period T, with <x, y> the mean of x conj(y).

    With a measure, the mean is taken in that measure.
    """

    def __init__(self, period: float = 1,
                 measure: Measure | None = None) -> None:
        self.period = period_of(period)
        self.measure = measure
        if measure is None:
            self._core = _core.Space.l2(self.period)
        elif isinstance(measure, Measure):
            self._core = _core.Space.measured(measure._core, self.period)
        else:
            raise InputError(f"expected a kacz.Measure, got {measure!r:.60}")

    def inner(self, x: FunctionLike, y: FunctionLike) -> complex:
        """Give <x, y>, which is linear in x. It is a float for real ones."""
        f, g = Function(x, self.period), Function(y, self.period)
        product = self._core.inner(f._core, g._core)
        return product.real if f.is_real and g.is_real else product

    def norm(self, x: FunctionLike) -> float:
        """Give the root of <x, x>."""
        return self._core.norm(Function(x, self.period)._core)

    def __repr__(self) -> str:
        rest = ", measure=..." if self.measure else ""
        return f"kacz.L2(period={self.period:g}{rest})"


class C:
    """Continuous functions of period T, with the supremum norm."""

    def __init__(self, period: float = 1) -> None:
        self.period = period_of(period)
        self._core = _core.Space.c(self.period)

    def norm(self, x: FunctionLike) -> float:
        """Give sup |x|. It is found by refinement, not read off a grid."""
        return self._core.norm(Function(x, self.period)._core)

    def __repr__(self) -> str:
        return f"kacz.C(period={self.period:g})"
