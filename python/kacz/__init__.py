"""The dual Kaczmarz algorithm in function spaces.

It recovers x from the measurements <x, phi_n> by the steps

    x_(n+1) = x_n + <x - x_n, phi_n> psi_n,    x_0 = 0.

``run``, ``analyze``, ``study``, ``solve`` and ``learn`` are the five commands.
``System`` makes a pair (phi_n, psi_n) of your own, and ``Kaczmarz`` takes its
measurements one at a time. ``models`` and ``options`` tell what is built in.

>>> mine = System(phi=lambda n, t: np.cos(np.pi * n * (t + 0.5)))
>>> run(mine, signal=np.abs, steps=64).plot()
"""
from . import _core
from ._commands import analyze, learn, models, options, run, solve
from ._functions import Function
from ._measures import Kernel, Measure
from ._messages import InputError, KaczWarning
from ._operators import Contract, Operator
from ._results import Learned, Record, Result
from ._spaces import L2, C
from ._stepwise import Kaczmarz
from ._studies import study
from ._systems import System, frequency

__version__: str = _core.version

__all__ = [
    "C", "Contract", "Function", "InputError", "KaczWarning", "Kaczmarz",
    "Kernel", "L2", "Learned", "Measure", "Operator", "Record", "Result",
    "System", "analyze", "frequency", "learn", "models", "options", "run",
    "solve", "study",
]

for _name in __all__:
    globals()[_name].__module__ = __name__
