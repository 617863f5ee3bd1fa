"""run, analyze, solve and learn, and what tells their options."""
from __future__ import annotations

import datetime
import os
import re
import textwrap
from typing import Any, Callable, Union

import numpy as np

from . import _core
from ._arrays import warn_of_labels
from ._dates import evaluation_text, times_in, unit_seconds
from ._functions import Function
from ._keywords import Keywords, is_path
from ._messages import InputError, with_keywords
from ._models import ModelLike, model_of
from ._repeat import repeatable
from ._results import Learned, Result
from ._samples import columns_of, sample_table

Progress = Union[bool, Callable[[float], Any]]


def with_own_period(options: dict[str, Any]) -> dict[str, Any]:
    """Let a Function among the options set the period, where none is given."""
    for value in list(options.values()):
        if isinstance(value, Function) and options.get("period") is None:
            options["period"] = value.period
    return options


def prepared(model: ModelLike, options: dict[str, Any],
             declare: Callable[[_core.Model], _core.Declarations]
             ) -> tuple[_core.Model, dict[str, _core.Value]]:
    """Give the model with its inputs, and the options that name those."""
    core, built_in = model_of(model, options)
    keywords = Keywords(
        declare(core), with_own_period(options) if built_in else options)
    settings = keywords.options(options)
    return core.with_inputs(keywords.inputs), settings


@repeatable
def run(model: ModelLike, *, progress: Progress = True,
        **options: Any) -> Result:
    """Recover a known signal x, and measure the error on the way.

    The steps are x_(n+1) = x_n + relax f_n(x - x_n) psi_n, from x_0 = 0.

    model
        The name of a built-in model (see `models`), a System, or a function
        that gives a System, an array phi or a tuple (phi, psi) of arrays. That
        function's parameters need defaults, and become options. One that is
        called `seed` gets the seed of the run.
    options
        Those of `kacz run`, with _ for -. ``options(model)`` lists them. An
        array may stand for any file. `signal` may be an expression, a
        callable, a Function or an array; `kernel` a Kernel or a callable;
        `measure` a Measure; `schedule` a callable of n; `let` a dictionary.
    progress
        Whether long work shows a bar, or a callable that is told the fraction.

    The result has `error`, its rounding floor `error_floor`, `rate` and
    `curve`. With ``compare=True`` it also has those of the other methods. A
    rate's `value` is the p of n^-p, or the factor a step of a geometric law,
    over its `range` of steps. Its `slope` is that of the last decade on
    logarithmic axes.

    >>> run("kadec", epsilon=0.2, signal="abs(t)", compare=True).plot()
    """
    return Result(
        _core.run(*prepared(model, options, _core.run_options), progress))


@repeatable
def analyze(model: ModelLike, *, progress: Progress = True,
            **options: Any) -> Result:
    """Tell whether a pair recovers every x, and what it survives.

    The arguments are those of `run`, and ``options(model, "analyze")`` lists
    the options.

    For vectors, `effective` is proved wherever `certified` is true. The proof
    is about the numbers as given: Fractions, Decimals, whole numbers and texts
    such as "1/3" exactly, and floats as the doubles that they are. For
    functions, the figures come from finite sections, and are never proof about
    an infinite sequence.

    >>> analyze("matrix", phi=[[1, 0], [1, 1]], psi=[[1, 0], [0, 1]]).effective
    """
    return Result(_core.analyze(
        *prepared(model, options, _core.analyze_options), progress))


@repeatable
def solve(A: Any, b: Any = None, *, progress: Progress = True,
          **options: Any) -> Result:
    """Solve A x = b, row by row.

    Row i updates x += relax (b_i - a_i.x) conj(v_i) / (a_i.conj(v_i)), where
    V is `synthesis`, by default A.

    A and b are arrays, scipy.sparse matrices or file names; so are the options
    that take a file. Each column of b is one right-hand side. b may be left
    out where A's file holds it.

    The result has `x`, `residual`, and a `status` that is "converged" only
    where the tolerance was met. Any other end also gives a warning.
    """
    keywords = Keywords(_core.solve_options(), options)
    if b is None and not is_path(A):
        raise InputError("b is missing")
    warn_of_labels(A, b, options.get("weights"), options.get("synthesis"))
    arguments = [keywords.matrix(each, name)
                 for each, name in ((A, "A"), (b, "b")) if each is not None]
    report, x = _core.solve(
        keywords.options(options), arguments, keywords.inputs, progress)
    is_column = np.shape(b) == (np.shape(b) or (0,))[:1] + (1,)
    return Result(report, x=x if x.shape[1] > 1 or is_column else x[:, 0])


@repeatable
def learn(t: Any, y: Any = None, *, progress: Progress = True,
          **options: Any) -> Learned:
    """Learn a periodic function from scattered samples y_n = x(t_n) + noise.

    Each step adds relax (y_n - x_n(t_n)) h(. - t_n), for a kernel h. Unless an
    option sets the process, cross-validation chooses it.

    t and y are arrays or pandas columns. Alone, t is a file name, a Series
    whose index holds the times, or a DataFrame whose columns `time` and
    `value` name. Times may be dates, and `period` is then a duration, or a
    number of days or of `time_unit`. Samples with a NaN are skipped. `error`
    may be an array.

    >>> learn(t, y, period=1.0).function(np.linspace(0, 1))
    """
    unit = unit_seconds(options.get("time_unit"))
    if options.get("eval") is not None:
        options["eval"] = evaluation_text(options["eval"], unit)
    if isinstance(options.get("period"), (datetime.timedelta, np.timedelta64)):
        options["period"] = times_in(options["period"], unit)
        options.setdefault("time_unit", "days")  # which needs dates
    name, table = "<arrays>", None
    if is_path(t) and y is None:
        name = os.fspath(t)
    else:
        if y is None:
            t, y = columns_of(t, options)
        warn_of_labels(t, y, options.get("error"))
        table = sample_table(t, y, options)
    keywords = Keywords(_core.learn_options(), options)
    return Learned(*_core.learn(
        keywords.options(options), name, table, keywords.inputs, progress))


def models() -> dict[str, str]:
    """Give the name of each built-in model, with a line about it."""
    return _core.models()


def _help(declarations: _core.Declarations) -> str:
    def head(match: re.Match[str]) -> str:
        return f"  {match[1].replace('-', '_'):<{len(match[0]) - 2}}"

    return with_keywords(re.sub(r"(?m)^  --([\w-]+)(?: [A-Z][A-Z,.]*(?= ))?",
                                head, declarations.help()))


class _Text(str):
    def __repr__(self) -> str:
        return str(self)


def options(model: ModelLike, command: str = "run") -> str:
    """Describe the options of a model, for "run" or for "analyze"."""
    if command not in ("run", "analyze"):
        raise InputError('command: expected "run" or "analyze"')
    declare = _core.run_options if command == "run" else _core.analyze_options
    return _Text(_help(declare(model_of(model, {})[0])).rstrip())


for _command, _declared in ((solve, _core.solve_options()),
                            (learn, _core.learn_options())):
    _command.__doc__ = textwrap.dedent(f"    {_command.__doc__}") + \
        "\nOptions:\n" + _help(_declared)
