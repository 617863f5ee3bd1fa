"""The algorithm, one measurement at a time."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, doubles, one_dimensional, reals
from ._commands import prepared
from ._messages import InputError, warn
from ._models import ModelLike, model_of

# These need a known signal, or the whole list of measurements.
_OF_RUNS = ("signal", "signal_file", "noise", "outliers", "compare", "order",
            "sweeps", "schedule", "average_from", "quantile", "at", "target",
            "eval")


class Kaczmarz:
    """Takes measurements b_n = f_n(x) as they come, and never sees x.

    From x_0 = 0, each one adds c psi_n to the iterate, where
    c = relax (b_n - f_n(iterate)).

    The model and its options are those of `run`, such as `method` and `relax`.
    For an infinite sequence, `steps` is the number of pairs to prepare.

    >>> solver = Kaczmarz("matrix", phi=[[1, 0], [1, 1]])
    >>> for b in [3, 7] * 20:
    ...     solver.step(b)
    >>> solver.x
    """

    def __init__(self, model: ModelLike, **options: Any) -> None:
        declared = _core.run_options(model_of(model, dict(options))[0])
        types = declared.types()
        for keyword in _OF_RUNS:
            own = f"run-{keyword}".replace("_", "-") in types
            if options.get(keyword) is not None and not own:
                raise InputError(f"{keyword}: it applies only to run")
        if isinstance(options.get("points"), str) and \
                options["points"] == "greedy":
            raise InputError("points: greedy ones need a known signal")
        self._of_vectors = types.get("signal") == "choice"
        if not self._of_vectors:
            options["signal"] = "1"  # the pair does not depend on it
        self._core = _core.Stream(*prepared(model, options, _core.run_options))
        warn(self._core.warnings())

    def step(self, b: ArrayLike, n: ArrayLike | None = None) -> Any:
        """Take one measurement or an array of them, and give each step's c.

        `n` are the indices of their pairs. Without them, step j uses pair j,
        and a finite list starts over at its end. Long arrays are quicker.
        """
        measurements = doubles(b, "b")
        indices = None if n is None else one_dimensional(reals(n, "n"), "n")
        if indices is not None and not np.array_equal(
                indices, np.clip(np.round(indices), -2.0**62, 2.0**62)):
            raise InputError("n must hold whole numbers")
        c = self._core.step(indices, one_dimensional(measurements, "b"))
        return c.reshape(measurements.shape)[()]

    @property
    def steps(self) -> int:
        """The number of steps taken."""
        return self._core.steps()

    @property
    def x(self) -> Array:
        """A copy of the iterate, for a model of vectors."""
        if not self._of_vectors:
            raise InputError("the iterate is a function: call the solver at t")
        return self._core.values(np.empty(0))

    def __call__(self, t: ArrayLike) -> Any:
        """Give the iterate's values at t, for a model of functions."""
        if self._of_vectors:
            raise InputError("the iterate is a vector: see x")
        points = reals(t, "t")
        return self._core.values(points).reshape(points.shape)[()]

    def __repr__(self) -> str:
        return (f"<kacz.Kaczmarz on {self._core.size()} pairs, after "
                f"{self.steps} steps>")
