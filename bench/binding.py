"""The Python package against what it wraps, and against a NumPy loop.

Each piece of work prints its best seconds of a few repetitions.
"""
import sys
import time
from typing import Any, Callable

import numpy as np

import kacz

STEPS = 1024
Member = Callable[[int, Any], Any]


def frequency(n: int) -> int:
    return (n + 1) // 2 if n % 2 else -(n // 2)


def warped(n: int, t: Any) -> Any:
    clock = t + 0.05 * np.sin(2 * np.pi * t)
    return np.exp(2j * np.pi * frequency(n) * clock)


def shifted(n: int, t: Any) -> Any:
    return np.exp(2j * np.pi * (frequency(n) + 0.2 * (-1)**n) * t)


def kinked(n: int, t: Any) -> Any:
    return np.exp(2j * np.pi * frequency(n) * (t + 0.1 * np.abs(t)))


def signal(t: Any) -> Any:
    return np.exp(np.sin(2 * np.pi * t))


def by_kacz(phi: Member) -> float:
    return float(kacz.run(kacz.System(phi), signal=signal, steps=STEPS).error)


def by_loop(phi: Member, t: Any, w: Any) -> float:
    error = signal(t).astype(complex)
    for n in range(STEPS):
        vector = phi(n, t)
        weighted = w * vector
        error -= (np.vdot(weighted, error) / np.vdot(weighted, vector).real
                  * vector)
    return float(np.sqrt(w @ np.abs(error) ** 2))


def gauss(size: int) -> tuple[Any, Any]:
    nodes, weights = np.polynomial.legendre.leggauss(32)
    panels = size // 32
    t = (np.arange(panels)[:, None] + (nodes + 1) / 2) / panels - 0.5
    return t.ravel(), np.tile(weights / (2 * panels), panels)


def trapezoid(size: int) -> tuple[Any, Any]:
    return np.arange(size) / size - 0.5, np.full(size, 1 / size)


def loop(phi: Member, rule: Callable[[int], Any]) -> Callable[[], Any]:
    """Give the loop on the least grid that agrees with Kacz to 12 digits."""
    wanted = by_kacz(phi)
    for size in (base << shift for shift in range(9, 13) for base in (2, 3)):
        grid = rule(size)
        if abs(by_loop(phi, *grid) - wanted) <= 1e-12 * wanted:
            return lambda: by_loop(phi, *grid)
    raise SystemExit("no grid agrees with Kacz")


def solve(folder: str) -> Callable[[], Any]:
    a, b = (np.ascontiguousarray(np.load(f"{folder}/{name}.npy"))
            for name in "ab")
    return lambda: kacz.solve(a, b, threads=1)


def prepared(kind: str, name: str) -> Callable[[], Any]:
    if kind == "solve":
        return solve(name)
    phi = {"warped": warped, "shifted": shifted, "kinked": kinked}[name]
    if kind == "kacz":
        return lambda: by_kacz(phi)
    return loop(phi, {"gauss": gauss, "trapezoid": trapezoid}[kind])


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


if __name__ == "__main__":
    chosen = prepared(*sys.argv[1:])
    print(min(seconds(chosen) for _ in range(int(0.3 / seconds(chosen)) + 1)))
