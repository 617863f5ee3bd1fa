"""What the commands give back."""
from __future__ import annotations

import copy
import functools
import os
from typing import Any, Dict, Iterable

import numpy as np

from . import _core
from ._arrays import Array
from ._functions import Function
from ._messages import InputError, warn, with_keywords

# JSON writes a complex number as a pair. These keys hold arrays that may be
# complex, and have that many dimensions.
_DIMENSIONS = {"x": 1, "values": 1, "witness": 1, "swapped_witness": 1,
               "spectrum": 1, "coefficients": 1, "T": 2}
_INDICES = ("outliers", "outlier_lines", "unlearned_modes")


def _converted(key: str, value: Any) -> Any:
    if key in ("options", "vary") and isinstance(value, dict):
        return Record((name.replace("-", "_"), each)
                      for name, each in value.items())
    if isinstance(value, dict):
        return Record((name, _converted(name, each))
                      for name, each in value.items())
    if not isinstance(value, list):
        return value
    if key in _DIMENSIONS:
        array = np.array(value, dtype=float)
        is_complex = array.ndim > _DIMENSIONS[key]
        return array.view(complex)[..., 0] if is_complex else array
    if key in _INDICES:
        return np.array(value, dtype=int)
    return [_converted("", each) for each in value]


class Record(Dict[str, Any]):
    """A dictionary whose keys are also attributes.

    One that holds columns, such as a run's `curve`, is a table for pandas.
    """

    def __getattribute__(self, name: str) -> Any:
        if name in self:
            return self[name]
        return super().__getattribute__(name)

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self]


class _PickledReport:
    """What is left of a report in another process."""

    def __init__(self, report: _core.Report | _PickledReport) -> None:
        self._parts: dict[str, Any] = {
            part: getattr(report, part)()
            for part in ("summary", "json", "tables", "figures")}
        self._parts["html"] = None

    def __getattr__(self, part: str) -> Any:
        if part.startswith("_"):
            raise AttributeError(part)
        if part not in self._parts:
            raise InputError("a result must be written before it is pickled")
        return lambda: self._parts[part]


class Result:
    """The outcome of a command.

    The keys of the command's JSON are its attributes, and `keys` lists them.
    Lists of numbers are NumPy arrays, which are complex where the numbers are.
    A number that is missing or has overflowed is None, and within an array NaN
    or infinite.

    Printing it gives the summary. A notebook shows the whole report. After
    pickling, it has all but that report and `write`.
    """

    def __init__(self, report: _core.Report, **replaced: Any) -> None:
        self._report = report
        self._replaced = {
            **replaced,
            "warnings": list(map(with_keywords, report.warnings()))}
        warn(report.warnings())

    @functools.cached_property
    def _data(self) -> Record:
        data: Record = _converted(
            "", {**self._report.data(), **dict.fromkeys(self._replaced)})
        data.update(self._replaced)
        return data

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._replaced:
            return self._replaced[name]
        if name not in self._data:
            raise AttributeError(
                f"this result has no {name!r}, but: {', '.join(self._data)}")
        return self._data[name]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_data": self._data,
                "_report": _PickledReport(self._report)}

    def __deepcopy__(self, memo: Any) -> Result:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _data=copy.deepcopy(self._data, memo),
                          _replaced=copy.deepcopy(self._replaced, memo))
        return twin

    def __getitem__(self, key: str) -> Any:
        """Give the value of a key."""
        return self._data[key]

    def __contains__(self, key: str) -> bool:
        """Tell whether it has a key."""
        return key in self._data

    def __dir__(self) -> Iterable[str]:
        return [*super().__dir__(), *self._data]

    def keys(self) -> list[str]:
        """Give the keys. ``dict(result)`` holds them with their values."""
        return list(self._data)

    def __repr__(self) -> str:
        return with_keywords(self._report.summary()).rstrip()

    def _repr_html_(self) -> str:
        return self._report.html()

    def json(self) -> str:
        """Give the text that the command prints with --json."""
        return self._report.json()

    @property
    def tables(self) -> Record:
        """The report's tables by name. Each goes into pandas.DataFrame."""
        return Record(self._report.tables())

    @functools.cached_property
    def _figures(self) -> dict[str, dict[str, Any]]:
        return {figure["name"]: figure for figure in self._report.figures()}

    @property
    def figures(self) -> list[str]:
        """The names of the report's figures, for `plot`."""
        return list(self._figures)

    def plot(self, figure: Any = None, ax: Any = None) -> Any:
        """Draw a figure of the report, and return the Matplotlib axis.

        `figure` is one of `figures`, by default the first. Without `ax`, it
        gets a new axis.
        """
        from ._plotting import draw

        if ax is None and hasattr(figure, "get_xaxis"):
            figure, ax = None, figure
        name = next(iter(self._figures), None) if figure is None else figure
        if name not in self._figures:
            raise InputError(f"there is no figure {name!r}, but: "
                             + (", ".join(self._figures) or "none at all"))
        return draw(self._figures[name], ax)

    def write(self, folder: str | os.PathLike[str],
              overwrite: bool = False) -> None:
        """Store result.json, CSV tables, figures and report.html.

        An earlier report in the folder is replaced. A study's results, and
        files that no report wrote, are replaced only with `overwrite`.
        """
        warn(self._report.write(os.fspath(folder), bool(overwrite)))


class Learned(Result):
    """The outcome of `learn`.

    `function` is the learned Function of the samples' times. Where those were
    dates, it takes dates too. `outliers` are positions among the samples as
    they were given.
    """

    outliers: Array

    def __init__(self, report: _core.Report, function: _core.Function,
                 seconds_per_unit: float | None) -> None:
        self.function = Function._of(function, seconds_per_unit)
        super().__init__(report)
