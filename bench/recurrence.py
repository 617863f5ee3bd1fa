"""The baseline for formulas: the recurrence as an analyst writes it in NumPy.

It takes 2048 classical steps with exp(2 pi i k (t + 0.05 sin 2 pi t)) on a
quadrature grid that resolves them, and prints the error for exp(sin 2 pi t).
"""
import numpy as np

STEPS = 2048
PANELS = 256


def last_error() -> float:
    nodes, weights = np.polynomial.legendre.leggauss(32)
    t = ((np.arange(PANELS)[:, None] + (nodes + 1) / 2) / PANELS - 0.5).ravel()
    w = np.tile(weights / (2 * PANELS), PANELS)
    clock = t + 0.05 * np.sin(2 * np.pi * t)
    error = np.exp(np.sin(2 * np.pi * t)).astype(complex)
    for n in range(STEPS):
        k = (n + 1) // 2 if n % 2 else -(n // 2)
        phi = np.exp(2j * np.pi * k * clock)
        weighted = w * phi
        error -= np.vdot(weighted, error) / np.vdot(weighted, phi).real * phi
    return float(np.sqrt(w @ np.abs(error) ** 2))


if __name__ == "__main__":
    print(last_error())
