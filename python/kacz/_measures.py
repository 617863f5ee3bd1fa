"""Measures, and the kernels of the learning process."""
from __future__ import annotations

from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, one_dimensional, reals
from ._callables import of_index
from ._functions import Function, FunctionLike, function_of, real_function
from ._messages import InputError
from ._values import Let, definitions, period_of, real, whole


def _numbers(values: ArrayLike, name: str) -> list[float]:
    return list(one_dimensional(reals(values, name), name))


class Measure:
    """A probability measure mu on [-1/2, 1/2]. Its static methods make one.

    Its moments are the integrals of exp(-2 pi i n t). A function is read over
    its own period, scaled to that interval.

    >>> run("stationary", measure=Measure.self_similar(0.25, [-0.375, 0.375]))
    """

    def __init__(self, core: _core.Measure) -> None:
        if not isinstance(core, _core.Measure):
            raise InputError("make a measure with Measure.density, "
                             "Measure.cantor or another static method")
        self._core = core

    @staticmethod
    def lebesgue() -> Measure:
        """Make dt."""
        return Measure(_core.Measure.lebesgue())

    @staticmethod
    def cantor() -> Measure:
        """Make the middle-thirds Cantor measure."""
        return Measure(_core.Measure.cantor())

    @staticmethod
    def self_similar(ratio: float, offsets: ArrayLike,
                     probabilities: ArrayLike = ()) -> Measure:
        """Make the measure that the maps t -> ratio t + offset reproduce.

        They are taken with these probabilities, by default equal ones.
        """
        return Measure(_core.Measure.self_similar(
            real(ratio, "ratio"), _numbers(offsets, "offsets"),
            _numbers(probabilities, "probabilities")))

    @staticmethod
    def density(w: FunctionLike, period: float | None = None, *,
                let: Let = None, seed: int = 1) -> Measure:
        """Make w(t) dt, scaled to mass 1, for a w that is nowhere negative.

        An expression may have any pole that can be integrated; a callable
        must lie in L2.
        """
        if isinstance(w, str):
            return Measure(_core.Measure.written_density(
                w, period_of(1 if period is None else period),
                definitions(let, seed)))
        return Measure(_core.Measure.density(
            real_function(function_of(w, period), "a density")))

    @staticmethod
    def poisson(r: float) -> Measure:
        """Make the measure with the moments r^|n|, for 0 <= r < 1."""
        return Measure(_core.Measure.poisson(real(r, "r")))

    @staticmethod
    def atoms(points: ArrayLike, weights: ArrayLike | None = None) -> Measure:
        """Make point masses. Their weights are scaled to sum to 1."""
        places = _numbers(points, "points")
        return Measure(_core.Measure.atoms(places, _numbers(
            np.ones(len(places)) if weights is None else weights, "weights")))

    @staticmethod
    def from_moments(moment: str | Callable[[int], Any], *, let: Let = None,
                     seed: int = 1) -> Measure:
        """Make the measure with these moments for n >= 0; the first is 1.

        `moment` is an expression in n, or a callable of one n. Moments
        determine the integrals of continuous functions only.
        """
        if isinstance(moment, str):
            return Measure(_core.Measure.written_moments(
                moment, definitions(let, seed)))
        return Measure(_core.Measure.called_moments(
            of_index(moment, "moment", real=False)))

    def with_lebesgue(self, share: float) -> Measure:
        """Give (1 - share) mu + share dt."""
        return Measure(self._core.with_lebesgue(real(share, "share")))

    def moments(self, count: int) -> Array:
        """Give the moments for n = 0, ..., count - 1."""
        return self._core.moments(whole(count, "count", 1))

    @property
    def dimension(self) -> int | None:
        """The dimension of L2(mu), where it is finite."""
        return self._core.dimension()


class Kernel:
    """The function h of the learning process, with psi_n = h(. - t_n).

    It is real and continuous, with h(0) = 1. `h` is an expression in t, a
    callable or a Function. `Kernel.named` gives a built-in one, which has
    faster paths.

    >>> run("learning", kernel=Kernel(lambda t: np.cos(np.pi * t) ** 8))
    """

    def __init__(self, h: FunctionLike, period: float | None = None) -> None:
        function = function_of(h, period)
        self._core = _core.Kernel.of(real_function(function, "a kernel"))
        self._options: dict[str, Any] = {"kernel_expression": function}
        self._period = function.period

    @staticmethod
    def named(name: str, shape: float | None = None) -> Kernel:
        """Make a built-in kernel of period 1, with its shape.

        dirichlet and fejer take their degree, poisson the r of its spectrum
        r^|k|, von-mises the kappa of exp(kappa (cos 2 pi t - 1)), hat its
        half width, and spline the m of its spectrum |k|^-2m.
        """
        kernel = Kernel.__new__(Kernel)
        shape = _core.Kernel.usual_shape(name) if shape is None \
            else real(shape, "shape")
        kernel._core = _core.Kernel.named(name, shape)
        kernel._options, kernel._period = {"kernel": name, "shape": shape}, 1
        return kernel

    @property
    def function(self) -> Function:
        """h as a Function."""
        return Function._of(self._core.function().with_period(self._period))

    def spectrum(self, degree: int) -> Array:
        """Give the Fourier coefficients of h, for k = 0, ..., degree."""
        return self._core.spectrum(whole(degree, "degree"))

    def unlearned_modes(self, degree: int) -> Array:
        """Give the k up to the degree whose coefficients are known to be 0."""
        return self._core.unlearned_modes(whole(degree, "degree"))
