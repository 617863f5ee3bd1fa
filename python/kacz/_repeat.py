"""Puts the call that made a result into its report."""
from __future__ import annotations

import functools
import os
from typing import Any, Callable, TypeVar, cast

import numpy as np

from ._results import Result

_Command = TypeVar("_Command", bound=Callable[..., Result])
_LONGEST = 32  # items of a list that is written out


def _source(value: Any) -> str:
    """Write a plain value out, and name any other in angle brackets."""
    if isinstance(value, np.generic) and value.dtype.kind in "biufc":
        value = value.item()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if value is None or isinstance(value, (str, int, float, complex)):
        return repr(value)
    if isinstance(value, (list, tuple)) and len(value) <= _LONGEST:
        return f"[{', '.join(map(_source, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_source(key)}: {_source(each)}"
                               for key, each in value.items()) + "}"
    return f"<your {getattr(value, '__name__', type(value).__name__)}>"


def repeatable(command: _Command) -> _Command:
    """Make a command record its calls."""
    @functools.wraps(command)
    def recorded(*arguments: Any, **options: Any) -> Result:
        result = command(*arguments, **options)
        words = [*map(_source, arguments),
                 *(f"{name}={_source(value)}"
                   for name, value in options.items() if name != "progress")]
        result._report = result._report.repeated_by(
            f"kacz.{command.__name__}({', '.join(words)})")
        return result

    return cast(_Command, recorded)
