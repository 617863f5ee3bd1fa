"""Pairs of one's own."""
from __future__ import annotations

from typing import Any, Callable, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, one_dimensional, reals
from ._callables import OfTime, of_index
from ._functions import Function, FunctionLike
from ._measures import Kernel
from ._messages import InputError
from ._operators import Contract, Operator
from ._spaces import L2, C
from ._values import Let, definitions, whole

Members = Union[str, Callable[[int, Array], Any], Sequence[FunctionLike]]

_TRIAL_MEMBERS = 4  # by which a callable counts as real or complex


def frequency(n: Any) -> Any:
    """Give the frequency k = 0, 1, -1, 2, -2, ... of pair n = 0, 1, 2, ....

    n is a whole number, or an array of them.
    """
    if not isinstance(n, int) and np.ndim(n) > 0:
        return np.vectorize(frequency, otypes=[int])(n)
    return _core.frequency(whole(n, "n"))


def _members(given: Any, name: str, period: float, length: int | None,
             names: _core.Definitions) -> _core.Members:
    if isinstance(given, str):
        try:
            members = _core.Members.written(given, period, names)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    elif isinstance(given, Function):
        raise InputError(f"{name} needs one function for each n: give a list")
    elif callable(given):
        trials = [(n,) for n in range(_TRIAL_MEMBERS)][:length]
        checked = OfTime(given, name, period, trials)
        members = _core.Members.sampled(checked, checked.real, period)
    elif (isinstance(given, (list, tuple)) and given
          and not isinstance(given[0], (list, tuple, np.ndarray))):
        members = _core.Members.listed(
            [Function(each, period)._core for each in given])
    else:
        raise InputError(
            f"{name} must be an expression, a callable of n and t, or a list "
            'of functions; vectors go to the model "matrix"')
    return members if length is None else members.first(length)


def _listed_points(point: Any) -> Array:
    points = one_dimensional(reals(point, "point"), "point")
    if points.size == 0 or not np.isfinite(points).all():
        raise InputError("the points must be finite, and at least one")
    return points


def _evaluating(point: Any, psi: Any, period: float, length: int | None,
                names: _core.Definitions) -> _core.System:
    if psi is None or isinstance(psi, str) and psi == "dual":
        raise InputError("with point, psi must be given")
    if isinstance(psi, Kernel):
        if isinstance(point, str) or callable(point):
            raise InputError("the shifts of a kernel need an array of points")
        vectors = _core.Members.shifts(
            psi._core, _listed_points(point)[:length], period)
    else:
        vectors = _members(psi, "psi", period, length, names)
    if isinstance(point, str):
        points = _core.Evaluations.written(point, period, names)
    elif callable(point):
        points = _core.Evaluations.called(
            of_index(point, "point", real=True), period)
    else:
        points = _core.Evaluations.listed(
            _listed_points(point)[:length], period)
    return _core.System.evaluating(points, vectors)


class System:
    """A pair: functionals f_n and vectors psi_n, for n = 0, 1, 2, ....

    A step is x_(n+1) = x_n + f_n(x - x_n) psi_n, and assumes f_n(psi_n) = 1.
    `run`, `analyze`, `study` and `Kaczmarz` take a System as their model.

    phi
        The functions of f_n = <., phi_n>: an expression in t, n and the
        frequency k; a callable of one n and an array of t; or a list of
        functions. By default they are exp(2 pi i k t / T).
    psi
        Likewise. By default it is phi_n / |phi_n|^2, which is the classical
        algorithm. "dual" is the dual basis of a finite list.
    point
        In place of phi, the t_n of f_n(x) = x(t_n): an array, an expression in
        n and k, or a callable of n. With an array, psi may be a Kernel.
    space
        An L2 or a C, whose norm measures the error. By default it is L2(), and
        with `point` it is C().
    length, modes
        These make it a finite list of `length` or 2 `modes` + 1 pairs, which
        further steps repeat.
    normalize
        This rescales psi so that f_n(psi_n) = 1.
    let, seed
        These serve the expressions.

    A callable is only sampled, so a feature of a member that is narrower than
    T/500 and leaves no trace around it can be missed. It must give the same
    values every time, and may be called on other threads.

    >>> System(lambda n, t: np.exp(2j * np.pi * frequency(n) * (t + t**3 / 9)),
    ...        "dual", modes=16)
    """

    def __init__(self, phi: Members | None = None,
                 psi: Members | Kernel | None = None, *,
                 point: ArrayLike | Callable[[int], float] | None = None,
                 space: L2 | C | None = None, length: int | None = None,
                 modes: int | None = None, normalize: bool = False,
                 let: Let = None, seed: int = 1) -> None:
        if space is None:
            space = L2() if point is None else C()
        if not isinstance(space, (L2, C)):
            raise InputError(
                f"space: expected a kacz.L2 or a kacz.C, got {space!r:.60}")
        if modes is not None:
            if length is not None:
                raise InputError("give length or modes, not both")
            length = 2 * whole(modes, "modes") + 1
        elif length is not None:
            length = whole(length, "length", 1)
        self.space = space
        core = self._build(phi, psi, point, length, definitions(let, seed))
        self._core = core.normalized() if normalize else core

    def _build(self, phi: Any, psi: Any, point: Any, length: int | None,
               names: _core.Definitions) -> _core.System:
        space, period = self.space._core, self.space.period
        if point is not None:
            if phi is not None or not isinstance(self.space, C):
                raise InputError("point takes the place of phi, and needs C")
            return _evaluating(point, psi, period, length, names)
        if phi is None:
            phi = "exp(2*pi*i*k*t" + (")" if period == 1 else f"/{period!r})")
        first = _members(phi, "phi", period, length, names)
        if psi is None:
            return _core.System.classical(space, first)
        if isinstance(psi, str) and psi == "dual":
            return _core.System.with_dual_basis(space, first)
        return _core.System.paired(
            space, first, _members(psi, "psi", period, length, names))

    def _beside(self, core: _core.System) -> System:
        system = System.__new__(System)
        system.space, system._core = self.space, core
        return system

    @property
    def length(self) -> int | None:
        """The number of pairs, or None for an infinite sequence."""
        return self._core.size()

    def measure(self, n: int, x: FunctionLike) -> complex:
        """Give the measurement f_n(x)."""
        signal = Function(x, self.space.period)
        return self._core.measure(whole(n, "n"), signal._core)

    def vector(self, n: int) -> Function:
        """Give psi_n."""
        return Function._of(self._core.vector(whole(n, "n")))

    def first(self, count: int) -> System:
        """Give the finite list of the first pairs."""
        return self._beside(self._core.first(whole(count, "count", 1)))

    def swapped(self) -> System:
        """Give the pair (psi_n, phi_n)."""
        return self._beside(self._core.swapped())

    def transformed(self, operator: Operator | str) -> System:
        """Give (T phi_n, T^-* psi_n), which is effective if this pair is."""
        if not isinstance(operator, Operator):
            operator = Operator(operator, self.space.period)
        return self._beside(self._core.transformed(operator._core))

    def check(self, count: int = 16) -> Contract:
        """Try whether the first pairs are repeatable, with f_n(psi_n) = 1."""
        return Contract(self._core.check(whole(count, "count", 1)))

    def __repr__(self) -> str:
        length = self.length or "infinitely many"
        return f"<kacz.System of {length} pairs in {self.space!r}>"
