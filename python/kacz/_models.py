"""From what a user names as the model to the library's."""
from __future__ import annotations

import inspect
import numbers
from typing import Any, Callable, Union

from . import _core
from ._arrays import Matrix
from ._callables import label
from ._measures import Measure
from ._messages import InputError
from ._systems import System

ModelLike = Union[str, System, Callable[..., Any]]


def _parameters(family: Callable[..., Any]) -> dict[str, Any]:
    """Give the keywords of a family, with their defaults."""
    defaults = {}
    for name, parameter in inspect.signature(family).parameters.items():
        default = parameter.default
        if not isinstance(default, (str, numbers.Real)):
            raise InputError(
                "each parameter of a model's function needs a number or a "
                f"text as its default, and {name} has none")
        if not isinstance(default, (str, bool)):
            # A default of 0 or 1 is often meant as a real number.
            is_whole = isinstance(default, numbers.Integral) and \
                parameter.annotation not in (float, "float")
            default = int(float(default)) if is_whole else float(default)
        defaults[name] = default
    return defaults


def _vectors(built: Any) -> tuple[_core.Array, _core.Array | None]:
    if not isinstance(built, tuple):
        return Matrix(built, "phi", exact=True).core, None
    if len(built) != 2:
        raise InputError("a model's function must give a System, the array "
                         "phi, or the tuple (phi, psi)")
    return (Matrix(built[0], "phi", exact=True).core,
            Matrix(built[1], "psi", exact=True).core)


def _kind(system: Any) -> tuple[Any, ...]:
    if not isinstance(system, System):
        return ()
    return type(system.space), system.space.period, system.length is None


def _family(family: Callable[..., Any]) -> _core.Model:
    defaults = _parameters(family)
    seeded = defaults.pop("seed", None) is not None
    keywords = {name.replace("_", "-"): name for name in defaults}
    declared = {option: defaults[name] for option, name in keywords.items()}
    prototype = family()

    def build(values: dict[str, Any], seed: int) -> Any:
        given = {keywords[option]: value for option, value in values.items()}
        built = family(**given, **({"seed": seed} if seeded else {}))
        if _kind(built) != _kind(prototype):
            raise InputError(
                "a model's function must always give the same kind of pair: "
                "in one space, and either finite or not")
        return built._core if isinstance(built, System) else _vectors(built)

    if isinstance(prototype, System):
        return _core.Model.of_systems(
            label(family), prototype._core, declared, build)
    return _core.Model.of_vectors(label(family), declared, build)


def model_of(model: ModelLike,
             options: dict[str, Any]) -> tuple[_core.Model, bool]:
    """Give the model, and whether it is built in.

    A Measure among the options is taken out, and becomes part of the model.
    """
    if isinstance(options.get("measure"), Measure):
        if model != "stationary":
            raise InputError(
                'measure: only "stationary" takes a Measure; for another '
                "pair, make a System with space=L2(measure=...)")
        return _core.Model.stationary(options.pop("measure")._core), False
    if isinstance(model, str):
        return _core.Model.built_in(model), True
    if isinstance(model, System):
        return _core.Model.of_system("system", model._core), False
    if callable(model):
        return _family(model), False
    raise InputError("a model is a name, a System, or a function that gives "
                     f"a pair; got {model!r:.60}")
