"""Studies, from a file or from keywords."""
from __future__ import annotations

import json
import os
import re
from typing import Any, Iterable, Mapping, Sequence

from . import _core
from ._commands import Progress, with_own_period
from ._keywords import Keywords, is_path
from ._messages import InputError
from ._models import ModelLike, model_of
from ._repeat import repeatable
from ._results import Result
from ._values import expression_of


def _toml(value: Any) -> str:
    """Spell a value as a study file would, so that one reader checks both."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_toml(str(key))} = {_toml(each)}"
                               for key, each in value.items()) + "}"
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (str, bool)):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return repr(value) if isinstance(value, (int, float)) \
        else _toml(expression_of(value))


def _table(value: Any, keyword: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(
            f"{keyword}: expected a dictionary, got {value!r:.60}")
    return value


class _Writer:
    """Makes the tables of a study, in which inputs stand as their names."""

    def __init__(self, keywords: Keywords, defined: Iterable[str]) -> None:
        self._keywords, self._defined = keywords, set(defined)

    def name(self, keyword: str, value: Any = 0) -> str:
        return keyword if keyword in self._defined \
            else self._keywords.name(keyword, value)

    def settings(self, given: Mapping[str, Any]) -> dict[str, Any]:
        defined = {name: float(given[name])
                   for name in given if name in self._defined}
        return {**defined, **self._keywords.options(
            {name: given[name] for name in given if name not in defined})}

    def axes(self, vary: Mapping[str, Any]) -> dict[str, Any]:
        axes: dict[str, Any] = {}
        for keyword, values in vary.items():
            if isinstance(values, (str, Mapping)) or \
                    not isinstance(values, Iterable):
                axes[self.name(keyword)] = values
                continue
            values = list(values)
            names = {self.name(keyword, value) for value in values or [0]}
            if len(names) > 1:
                raise InputError(f"{keyword}: its values are of different "
                                 "kinds; give them as cases")
            name = names.pop()
            axes[name] = [self._keywords.value(name, each) for each in values]
        return axes


def _described(model: ModelLike, keys: dict[str, Any],
               options: dict[str, Any], stamped: bool
               ) -> tuple[str, _core.Model]:
    core, built_in = model_of(model, options)
    declare = _core.analyze_options if keys.get("task") == "analyze" \
        else _core.run_options
    keywords = Keywords(
        declare(core), with_own_period(options) if built_in else options,
        stamped)
    if not built_in:
        keywords.mark_unrepeatable()
    if isinstance(options.get("let"), Mapping):
        keys["let"] = options.pop("let")
    writer = _Writer(keywords, keys.get("let", ()))
    keys["options"] = keywords.options(options)
    keys["vary"] = writer.axes(_table(keys.get("vary", {}), "vary"))
    keys["marks"] = writer.settings(_table(keys.get("marks", {}), "marks"))
    keys["cases"] = {
        label: writer.settings(_table(case, "cases"))
        for label, case in _table(keys.get("cases", {}), "cases").items()}
    if "option" in _table(keys.get("find", {}), "find"):
        keys["find"] = {**keys["find"],
                        "option": writer.name(keys["find"]["option"])}
    keys = {"format": 1, "model": core.name, **keys}
    text = "".join(f"{key} = {_toml(each)}\n" for key, each in keys.items())
    return text, core.with_inputs(keywords.inputs)


@repeatable
def study(file: str | os.PathLike[str] | None = None, *,
          model: ModelLike | None = None, task: str | None = None,
          vary: Mapping[str, Any] | None = None, trials: int | None = None,
          find: Mapping[str, Any] | None = None,
          cases: Mapping[str, Mapping[str, Any]] | None = None,
          marks: Mapping[str, Any] | None = None,
          reference: Sequence[Mapping[str, str]] | None = None,
          published: Sequence[Mapping[str, Any]] | None = None,
          show: Sequence[str] | None = None, title: str | None = None,
          description: str | None = None, seed: int | None = None,
          threads: int | None = None,
          out: str | os.PathLike[str] | None = None, overwrite: bool = False,
          progress: Progress = True, **options: Any) -> Result:
    """Repeat runs or analyses over a grid of options and random trials.

    Give a study file, or else a model as `run` takes it. The keywords are the
    keys of a study file, and all further ones are its fixed options.

    task
        "run", which is the default, or "analyze".
    vary
        The values of each varied option. Every combination is run.
    trials
        How often each is repeated. A trial has the same seed at every one.
    find
        A search for the value of an option at which a quantity crosses a
        level: {"option": "epsilon", "from": 0, "to": 0.45, "quantity":
        "riesz_lower", "crosses": 0.1}. It gives the quantity `found`.
    cases
        A last axis, whose labels each stand for a dictionary of options.
    out
        A folder for the report, and for a journal from which an interrupted
        study resumes. Kacz cannot tell whether a System or a callable has
        changed, so a study of those never resumes, and needs `overwrite` to
        use its folder again.

    The result's `runs` has one record for each grid point, and
    ``tables.overview`` one row. The numbers do not depend on `threads`.

    >>> study(model="kadec", vary={"epsilon": [0.1, 0.2]}, signal="random",
    ...       trials=20).plot()
    """
    keys = {key: value for key, value in dict(
        task=task, vary=vary, trials=trials, find=find, cases=cases,
        marks=marks, reference=reference, published=published, show=show,
        title=title, description=description).items() if value is not None}
    if file is not None and not is_path(file) and model is None:
        file, model = None, file
    if (file is None) == (model is None) or file and (keys or options):
        raise InputError(
            "give either a study file alone, or a model with its options")
    folder = "" if out is None else os.fspath(out)
    control = Keywords(_core.solve_options(), {}).options(
        {"seed": seed, "threads": threads})
    if model is None:
        report = _core.study_file(os.fspath(file or ""), control, folder,
                                  bool(overwrite), progress)
    else:
        text, core = _described(model, keys, options, stamped=bool(folder))
        try:
            report = _core.study_text(text, core, control, folder,
                                      bool(overwrite), progress)
        except InputError as error:
            error.args = (re.sub(r"^, line \d+: ", "", str(error)),)
            raise
    result = Result(report)
    if folder:
        result.write(folder, overwrite)
    return result
