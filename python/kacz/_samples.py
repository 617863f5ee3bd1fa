"""Columns of samples for `learn`."""
from __future__ import annotations

import csv
import io
from typing import Any

import numpy as np

from . import _core
from ._arrays import Array, one_dimensional, plain_array, reals
from ._dates import is_missing, seconds, time_array
from ._messages import InputError


def _column(values: Any, name: str) -> Array:
    array = one_dimensional(plain_array(values, name), name)
    if array.dtype.kind == "O":
        array = np.array([np.nan if is_missing(cell) else cell
                          for cell in array], dtype=object)
    return reals(array, name)


def _text_table(times: Array, columns: list[Array]) -> _core.SampleTable:
    """Leave times that are written out to the reader of files."""
    if any(len(column) != len(times) for column in columns):
        raise InputError(f"there are {len(times)} times, but "
                         f"{len(columns[-1])} values or errors")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(
        ("NaN" if is_missing(cell) or cell == "" else cell for cell in times),
        *(column.tolist() for column in columns)))
    return _core.SampleTable.of_text(text.getvalue())


def _name(column: Any, otherwise: str) -> str:
    name = getattr(column, "name", None)
    return otherwise if name is None else str(name)


def _frame_column(frame: Any, name: Any, keyword: str) -> Any:
    if name in frame.columns:
        return frame[name]
    if name == frame.index.name:
        return frame.index
    raise InputError(f"{keyword}: there is no column {name!r}, only "
                     + ", ".join(map(repr, frame.columns)))


def columns_of(table: Any, options: dict[str, Any]) -> tuple[Any, Any]:
    """Give the times and values of a DataFrame, a Series or a 2-D array.

    The options that chose them are taken out.
    """
    if not hasattr(table, "iloc"):
        array = plain_array(table, "the samples")
        if array.ndim != 2 or array.shape[1] != 2:
            raise InputError("give the times and the values, or a table whose "
                             "two columns they are")
        return array[:, 0], array[:, 1]
    if table.ndim == 1:
        return table.index, table
    time, value = options.pop("time", None), options.pop("value", None)
    if isinstance(options.get("error"), str):
        options["error"] = _frame_column(table, options["error"], "error")
    others = [name for name in table.columns if name not in (time, value)]
    if time is None and seconds(table.index[:1]) is None and others:
        time = others.pop(0)
    if value is None and len(others) != 1:
        raise InputError("name the DataFrame's columns with time and value")
    return (table.index if time is None
            else _frame_column(table, time, "time"),
            _frame_column(table, others[0] if value is None else value,
                          "value"))


def sample_table(times: Any, values: Any,
                 options: dict[str, Any]) -> _core.SampleTable:
    """Give the samples. Errors are taken out of the options."""
    for keyword in ("time", "value", "where"):
        if options.get(keyword) is not None:
            raise InputError(f"{keyword}: it chooses among a file's columns "
                             "or rows, and these samples are no file")
    errors = options.pop("error", None)
    columns = [_column(values, "the values")]
    if errors is not None:
        columns.append(_column(
            np.full(len(columns[0]), errors) if np.ndim(errors) == 0
            else errors, "error"))
    dates = seconds(times)
    array = one_dimensional(
        time_array(times) if dates is None else dates, "the times")
    if array.dtype.kind in "UO" and any(isinstance(c, str) for c in array):
        options.update(time="1", value="2",
                       error=None if errors is None else "3")
        table = _text_table(array, columns)
    else:
        table = _core.SampleTable.of_numbers(
            _column(array, "the times"), dates is not None, columns[0],
            None if errors is None else columns[1])
    table.time_name = _name(times, "time")
    table.value_name = _name(values, "value")
    return table
