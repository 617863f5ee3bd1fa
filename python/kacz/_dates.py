"""Dates and durations as numbers."""
from __future__ import annotations

import datetime
from typing import Any

import numpy as np

from ._arrays import Array, plain_array
from ._messages import InputError

_UNIT_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
_EPOCH = datetime.datetime(1970, 1, 1)


def is_missing(cell: Any) -> bool:
    """Tell None, NaN, NaT and pandas' NA, which has no truth value."""
    return cell is None or type(cell).__name__ == "NAType" or cell != cell


def _seconds_of(cell: Any) -> float:
    if is_missing(cell):
        return np.nan
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if not isinstance(cell, datetime.datetime):
        cell = datetime.datetime.combine(cell, datetime.time())
    zone = datetime.timezone.utc if cell.tzinfo else None
    return float((cell - _EPOCH.replace(tzinfo=zone)).total_seconds())


def time_array(times: Any) -> Array:
    """Give times as an array, and those of pandas in UTC."""
    if hasattr(times, "to_timestamp") and "period" in str(times.dtype):
        times = getattr(times, "dt", times).to_timestamp()
    if getattr(getattr(times, "dtype", None), "tz", None) is not None:
        times = getattr(times, "dt", times).tz_convert(None)
    return plain_array(times, "the times")


def seconds(times: Any) -> Array | None:
    """Give dates as seconds since 1970-01-01 UTC, and anything else as None.

    Durations count from that date too.
    """
    array = time_array(times)
    if array.dtype.kind in "Mm":
        if np.datetime_data(array.dtype)[0] in "YM":
            array = array.astype(f"{array.dtype.kind}8[s]")
        if array.dtype.kind == "M":
            array = array - np.datetime64("1970-01-01")
        return np.asarray(array / np.timedelta64(1, "s"))
    if array.dtype.kind != "O":
        return None
    cells = [cell for cell in array.flat if not is_missing(cell)]
    kinds = datetime.date, datetime.timedelta
    if not (cells and all(isinstance(cell, kinds) for cell in cells)):
        return None
    if len({getattr(cell, "tzinfo", None) is None for cell in cells}) > 1:
        raise InputError("some times have a time zone and others none")
    return np.reshape([_seconds_of(cell) for cell in array.flat], array.shape)


def times_in(times: Any, seconds_per_unit: float | None) -> Any:
    """Give dates in the unit of a learned function, and numbers unchanged."""
    dates = seconds(times)
    if dates is None:
        return times
    if seconds_per_unit is None:
        raise InputError("only a function that was learned from dates takes "
                         "dates or durations")
    return dates / seconds_per_unit


def unit_seconds(time_unit: Any) -> float:
    """Give the length of a unit of time. The library refuses a wrong one."""
    return _UNIT_SECONDS.get(time_unit, _UNIT_SECONDS["days"])


def evaluation_text(times: Any, seconds_per_unit: float) -> str:
    """Give times or dates as the option `eval` spells them."""
    if isinstance(times, str):
        return times
    numbers = times_in(times, seconds_per_unit)
    return ",".join(map(str, np.ravel(numbers).tolist()))
