"""Errors, warnings and progress, in Python's own terms."""
from __future__ import annotations

import functools
import os
import re
import sys
import warnings
from types import FrameType
from typing import Iterable

from . import _core


class InputError(ValueError):
    """Bad input. The message names the cause.

    Failure to converge is never an error: it is a result, with a warning.
    """


class KaczWarning(UserWarning):
    """Something that bears on what the numbers of a result are worth."""


@functools.lru_cache(maxsize=None)
def _choices() -> frozenset[tuple[str, str]]:
    declared = [_core.solve_options(), _core.learn_options()]
    for model in map(_core.Model.built_in, _core.models()):
        declared += [_core.run_options(model), _core.analyze_options(model)]
    return frozenset(
        (option["name"], choice) for each in declared
        for option in each.listed() for choice in option["choices"])


def with_keywords(message: str) -> str:
    """Spell the command's flags as keywords."""
    def respelt(match: re.Match[str]) -> str:
        flag, word = match.groups()
        keyword = flag.replace("-", "_")
        if word is None:
            return keyword
        if (flag, word) in _choices():
            return f'{keyword}="{word}"'
        return keyword + ("=" if word[0].isdigit() else " ") + word

    return re.sub(r"(?<![^ (\n])--([a-z][a-z0-9-]+)(?: ([\w-]+))?", respelt,
                  message)


def warn(messages: Iterable[str]) -> None:
    """Issue each message at the first line outside this package."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(with_keywords(message), KaczWarning, stacklevel=level)


def can_redraw() -> bool:
    """Tell whether a progress bar can overwrite itself."""
    is_terminal = getattr(sys.stderr, "isatty", bool)
    return "ipykernel" in sys.modules or bool(is_terminal())


def show(text: str) -> None:
    """Write a piece of a progress bar."""
    if sys.stderr is not None:
        print(text, end="", file=sys.stderr, flush=True)
