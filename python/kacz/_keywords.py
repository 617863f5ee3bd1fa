"""From keywords to the library's options, by its own declarations."""
from __future__ import annotations

import numbers
import os
import uuid
from typing import Any, Mapping

import numpy as np

from . import _core
from ._arrays import Matrix, one_dimensional, reals
from ._callables import label, of_index
from ._functions import Function
from ._measures import Kernel
from ._messages import InputError
from ._values import expression_of, let_text

_FUNCTIONS = ("signal", "multiplier", "kernel-expression")
_EXACT = ("phi", "psi")


def is_path(value: Any) -> bool:
    """Tell a file's name from an array."""
    return isinstance(value, (str, os.PathLike))


def _plain(value: Any, keyword: str) -> _core.Value:
    if isinstance(value, (np.generic, np.ndarray)) and value.ndim == 0:
        value = value.item()
    if isinstance(value, (bool, str)):
        return value
    if isinstance(value, numbers.Integral) and abs(int(value)) < 2**63:
        return int(value)
    entries = one_dimensional(reals(value, keyword), keyword)
    return float(entries[0]) if np.ndim(value) == 0 else list(entries)


class Keywords:
    """Turns the keywords of one call into options.

    Arrays and callables become inputs, which the options then name.
    """

    def __init__(self, declarations: _core.Declarations,
                 given: Mapping[str, Any], stamped: bool = False) -> None:
        self._declarations = declarations
        self._types = declarations.types()
        self._labels: set[str] = set()
        self._stamped = stamped
        self.inputs = _core.Inputs()
        self._period = given.get("period")

    def mark_unrepeatable(self) -> None:
        """Nothing tells whether a callable has changed since the last time."""
        self.inputs.stamp += uuid.uuid4().hex

    def options(self, given: Mapping[str, Any]) -> dict[str, _core.Value]:
        """Convert them all. None stands for the default."""
        options: dict[str, _core.Value] = {}
        for keyword, value in given.items():
            if isinstance(value, Kernel) and keyword == "kernel":
                parts = self.options(value._options)
            elif value is not None:
                name = self.name(keyword, value)
                parts = {name: self.value(name, value)}
            else:
                continue
            for name in parts.keys() & options.keys():
                raise InputError(f"{name.replace('-', '_')} is given twice")
            options.update(parts)
        return options

    def name(self, keyword: str, value: Any) -> str:
        """Give the option that a keyword stands for."""
        name = str(keyword).replace("_", "-")
        if name == "kernel" and callable(value):
            return "kernel-expression"
        is_array = not (callable(value)
                        or isinstance(value, (str, numbers.Number)))
        return "signal-file" if name == "signal" and is_array else name

    def value(self, name: str, value: Any) -> _core.Value:
        """Convert the value of one option."""
        kind, keyword = self._types.get(name), name.replace("-", "_")
        if kind == "file":
            return self.matrix(value, keyword, exact=name in _EXACT)
        if name == "let":
            return let_text(value)
        if callable(value) and kind == "text":
            return self._callable(name, value)
        if kind == "text" and isinstance(value, numbers.Number):
            return expression_of(value)
        if kind is None and not isinstance(value, (str, numbers.Real)):
            return ""  # the library refuses the name
        return _plain(value, keyword)

    def matrix(self, value: Any, keyword: str, exact: bool = False) -> str:
        """Give the name of a file, or of an array as an input."""
        if is_path(value):
            return str(os.fspath(value))
        matrix = Matrix(value, keyword, exact)
        if self._stamped:
            self.inputs.stamp += matrix.digest()
        name = self._unique(matrix.label)
        self.inputs.take_array(name, matrix.core)
        return name

    def _callable(self, option: str, f: Any) -> str:
        self.mark_unrepeatable()
        name = self._unique(
            f"<{f._label if isinstance(f, Function) else label(f)}>")
        if option == "schedule":
            self.inputs.add_schedule(name, of_index(f, option, real=True))
        elif option in _FUNCTIONS:
            period = self._usual_period() if self._period is None \
                else self._period
            if period is None:
                raise InputError("period: it is required")
            self.inputs.add_function(name, Function(f, period)._core)
        else:
            raise InputError(
                f"{option}: expected an expression; callables go into a "
                "kacz.System or a kacz.Measure")
        return name

    def _usual_period(self) -> Any:
        return next((each["default"] for each in self._declarations.listed()
                     if each["name"] == "period"), None)

    def _unique(self, name: str) -> str:
        unique, count = name, 1
        while unique in self._labels:
            count += 1
            unique = f"{name[:-1]} {count}>"
        self._labels.add(unique)
        return unique
