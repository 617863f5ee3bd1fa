"""Checks of single arguments."""
from __future__ import annotations

import math
import numbers
from typing import Any, Mapping, Union

from . import _core
from ._messages import InputError

#: Names for an expression: "a = 1; g = a*t", or {"a": 1, "g": "a*t"}.
Let = Union[str, Mapping[str, Any], None]


def whole(value: Any, name: str, least: int = 0) -> int:
    """Give a whole number that is at least `least`."""
    if not (isinstance(value, numbers.Real) and least <= float(value) < 2**53
            and float(value).is_integer()):
        raise InputError(f"{name}: expected a whole number of at least "
                         f"{least}, got {value!r:.60}")
    return int(float(value))


def real(value: Any, name: str) -> float:
    """Give a finite real number."""
    if not (isinstance(value, numbers.Real) and math.isfinite(value)):
        raise InputError(f"{name}: expected a number, got {value!r:.60}")
    return float(value)


def period_of(value: Any) -> float:
    """Give a period."""
    if not 1e-100 <= real(value, "period") <= 1e100:
        raise InputError(
            f"period: expected a number in [1e-100, 1e100], got {value}")
    return float(value)


def expression_of(value: Any) -> str:
    """Give a text as it is, and a number as an expression."""
    if isinstance(value, (str, numbers.Rational)):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, numbers.Complex):
        return f"({float(value.real)!r}+({float(value.imag)!r})*i)"
    raise InputError(f"expected an expression or a number, got {value!r:.60}")


def let_text(let: Let) -> str:
    """Give definitions as the option `let` spells them."""
    if isinstance(let, Mapping):
        return "; ".join(
            f"{name} = {expression_of(value)}" for name, value in let.items())
    return "" if let is None else expression_of(let)


def definitions(let: Let, seed: int) -> _core.Definitions:
    """Give what an expression may use beyond its variables."""
    return _core.Definitions(let_text(let), whole(seed, "seed"))
