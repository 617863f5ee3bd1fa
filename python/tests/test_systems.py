"""Callables against closed forms, and against the same as expressions."""
import numpy as np
import pytest
from numpy import cos, exp, pi, sign, sin, sqrt
from scipy.special import iv

import kacz
from kacz import Function, Operator, System


def wave(n, t):
    return exp(2j * pi * kacz.frequency(n) * t)


def agree(ours, theirs, most=1e-10):
    assert ours.error_floor < most
    floor = ours.error_floor + theirs.error_floor
    assert np.abs(ours.curve.error - theirs.curve.error).max() <= floor


def test_the_fourier_tail_of_a_kink():
    result = kacz.run(System(wave), signal=np.abs, steps=201)
    tail = 2 * sum((pi * np.arange(101, 10**6, 2.0)[::-1])**-4)
    assert abs(result.error - sqrt(tail)) <= result.error_floor < 1e-11
    assert result.rate.value == pytest.approx(1.5, abs=0.05)


def cosine(n, t):
    return cos(pi * n * (t + 0.5))


def test_a_basis_that_is_not_periodic_has_its_own_tail():
    """The cosine series of t has the terms -4 / (pi n)^2, for odd n."""
    points = np.array([-0.5, -0.49998, -0.47, 0.1, 0.499999])
    odd = np.arange(1, 10**6, 2.0)
    terms = -4 / (pi * odd)**2
    for t in points, points[1:4]:
        result = kacz.run(System(cosine), signal="t", steps=300, eval=t)
        assert abs(result.error - sqrt(sum(terms[:149:-1]**2) / 2)) \
            <= result.error_floor < 1e-11
        assert result.values == pytest.approx(
            terms[:150] @ cosine(odd[:150, None], t), abs=1e-12)


@pytest.mark.parametrize("signal", [
    "sign(t-0.47)", "abs(t+0.4999)^0.3", "exp(-(1e4*(t-0.45))^2)",
    "sqrt(0.25-t^2)", "abs(t)^-0.2", "exp(900*i*t)"])
def test_members_that_are_not_periodic_meet_any_signal(signal):
    agree(kacz.run(System(cosine, lambda n, t: (2 - (n == 0)) * cosine(n, t)),
                   signal=signal, steps=40),
          kacz.run("formula", phi="cos(pi*n*(t+0.5))", signal=signal,
                   steps=40))


WAVE = "exp(2*pi*i*k*t)"
PAIRS = {
    "smooth": (lambda n, t: wave(n, t + 0.05 * sin(2 * pi * t)),
               "exp(2*pi*i*k*(t+0.05*sin(2*pi*t)))"),
    "not periodic": (lambda n, t: wave(n, t) * exp(0.4j * pi * (-1)**n * t),
                     "exp(2*pi*i*(k+0.2*(-1)^n)*t)"),
    "real": (lambda n, t: cos(2 * pi * n * t + n), "cos(2*pi*n*t+n)"),
    "powers": (lambda n, t: (t + 0.5)**(n / 2), "(t+0.5)^(n/2)"),
    "a kink near an end": (lambda n, t: cosine(n, t) + abs(t - 0.4999),
                           "cos(pi*n*(t+0.5))+abs(t-0.4999)"),
    "moving jumps": (lambda n, t: t < 0.4 * sin(n), "t<0.4*sin(n)"),
    "a jump beside an edge": (lambda n, t: wave(n, t) * (1 + (t > 1e-7)),
                              WAVE + "*(1+(t>1e-7))"),
    "kinks": (lambda n, t: abs(t - 0.4 * sin(n)), "abs(t-0.4*sin(n))"),
    "a narrow bump": (lambda n, t: wave(n, t) + exp(-(4e3 * (t - 0.1003))**2),
                      WAVE + "+exp(-(4e3*(t-0.1003))^2)"),
    "a band": (lambda n, t: exp(2j * pi * (-7)**(n % 5) * t + cos(2 * pi * t)),
               "exp(2*pi*i*(-7)^mod(n,5)*t+cos(2*pi*t))"),
    "a pole": (lambda n, t: wave(n, t) * abs(t)**-0.3, WAVE + "*abs(t)^-0.3"),
    "an aliased mode": (lambda n, t: exp(1024j * pi * n * t) + wave(1, t),
                        "exp(1024*i*pi*n*t)+exp(2*pi*i*t)"),
}


@pytest.mark.parametrize("name", PAIRS)
def test_a_callable_is_its_expression(name):
    called, written = PAIRS[name]
    agree(kacz.run(System(called), signal=np.abs, steps=20),
          kacz.run("formula", phi=written, signal="abs(t)", steps=20))


@pytest.mark.parametrize("method", ["dual", "classical", "augmented"])
@pytest.mark.parametrize("signal", ["sign(t)", "exp(sin(2*pi*t))*(1+i*t)"])
def test_two_callables_are_a_built_in_pair(method, signal):
    def weight(t):
        return 1 + 0.3 * cos(2 * pi * t)

    mine = System(lambda n, t: wave(n, t) * weight(t),
                  lambda n, t: wave(n, t) / weight(t), modes=8)
    agree(kacz.run(mine, method=method, signal=signal),
          kacz.run("paley-wiener", modes=8, method=method, signal=signal))


def test_the_dual_basis_and_the_analysis_of_a_callable():
    mine = System(lambda n, t: wave(n, t) * (2 + cos(2 * pi * t)), "dual",
                  modes=3)
    gram = sum(c * np.eye(7, k=k) for k, c in
               {0: 4.5, 1: 2, -1: 2, 2: 0.25, -2: 0.25}.items())
    found = kacz.analyze(mine)
    assert found.biorthogonal and mine.check()
    assert found.riesz_bounds == pytest.approx(
        np.linalg.eigvalsh(gram)[[0, -1]], rel=1e-12)
    assert mine.measure(2, mine.vector(2)) == pytest.approx(1)


def test_periods_measures_and_points():
    agree(kacz.run(System(lambda n, t: wave(n, t / 3), space=kacz.L2(3)),
                   signal=np.abs, steps=9),
          kacz.run("formula", period=3, signal="abs(t)", steps=9))
    cantor = kacz.L2(measure=kacz.Measure.cantor())
    agree(kacz.run(System(lambda n, t: exp(2j * pi * n * t), space=cantor),
                   signal="cos(2*pi*t)", steps=9),
          kacz.run("stationary", steps=9), 1e-6)
    agree(kacz.run("stationary", steps=9,
                   measure=kacz.Measure.from_moments(lambda n: 0.5**n)),
          kacz.run("stationary", measure="poisson", shape=0.5, steps=9), 1e-6)
    points = np.arange(40) * 0.37
    built_in = kacz.run("learning", points_file=points, shape=3,
                        signal="abs(t)")
    for psi in (kacz.Kernel.named("von-mises", 3), lambda n, t: exp(
            3 * (cos(2 * pi * (t - points[n])) - 1))):
        agree(kacz.run(System(point=points, psi=psi), signal=np.abs), built_in)
    agree(kacz.run("learning", points_file=points, signal=np.abs,
                   kernel=lambda t: exp(3 * (cos(2 * pi * t) - 1))), built_in)


def test_a_callable_schedule_and_a_family():
    def family(depth=0.5):
        return System().transformed(
            1 + depth * Operator.multiplication(lambda t: cos(2 * pi * t)))

    agree(kacz.run(family, depth=0.3, steps=65, schedule=lambda n: 0.9**n),
          kacz.run("paley-wiener", schedule="0.9^n"))


def test_functions():
    f = Function(lambda t: exp(cos(2 * pi * t)))
    assert f.coefficients(3) == pytest.approx(iv(np.arange(-3, 4), 1), 1e-13)
    g = 2 * Function(np.abs) - f.shifted(0.25) * "t"
    t = np.array([[-0.3, 0.1], [0.2, 0.45]])
    assert g(t + 7) == pytest.approx(2 * abs(t) - exp(sin(2 * pi * t)) * t)
    assert g.is_real and g(t).dtype == float and isinstance(g(0.1), float)
    assert kacz.L2().norm(lambda t: abs(t)**-0.25) == pytest.approx(8**0.25)
    assert kacz.L2(2).inner("t", lambda t: 1j * t) == pytest.approx(-1j / 3)
    assert kacz.C().norm(lambda t: 1 - sqrt(abs(t))) == pytest.approx(1)
    assert Function(lambda t: t == 0.3)(0.3) == 1
    assert Function(sign).jumps.tolist() == [-0.5, 0]
    assert Function.from_samples([1, 0, -1, 0])(1 / 6) == pytest.approx(0.5)
    assert Function.from_coefficients([0, 0, 1j])(0.25) == pytest.approx(-1)
    assert Function.from_polygon([-0.5, 0], [0, 1])(0.1) == pytest.approx(0.8)


@pytest.mark.parametrize("called, written", [
    (lambda: Operator.multiplication(sign) @ Operator.shift(0.1) - 2,
     "multiply(sign(t))*shift(0.1)-2*I"),
    (lambda: Operator.convolution(np.abs).adjoint() * 1j,
     "i*adjoint(convolve(abs(t)))"),
    (lambda: Operator.fourier_multiplier(lambda k: 2 + 1 / (1 + k * k))
     .inverse(), "inverse(modes(2+1/(1+k^2)))"),
    (lambda: Operator.integral(lambda t, s: (s < t) * exp(s)),
     "integral((s<t)*exp(s))"),
    (lambda: Operator.warp(lambda t: t + 0.1 * sin(2 * pi * t),
                           lambda t: 1 + 0.2 * pi * cos(2 * pi * t)),
     "warp(t+0.1*sin(2*pi*t))"),
    (lambda: Operator.from_maps(lambda x: x * "t", lambda y: y * "t"),
     "multiply(t)")])
def test_an_operator_is_its_expression(called, written):
    ours, theirs, x = called(), Operator(written), "exp(sin(2*pi*t))"
    assert kacz.L2().norm(ours(x) - theirs(x)) < 1e-12
    assert kacz.L2().norm(ours.adjoint()(x) - theirs.adjoint()(x)) < 1e-12


def test_operators_know_their_norm_and_their_faults():
    assert Operator.multiplication("2+cos(2*pi*t)").norm() == pytest.approx(
        (3, 3))
    assert Operator.shift(0.25).section(3).real == pytest.approx(
        np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]]), abs=1e-14)
    wrong = Operator.from_maps(lambda x: x.shifted(0.1), lambda y: y)
    assert not wrong.check()


@pytest.mark.parametrize("offset", [0, 1j])
def test_streaming_measurements_give_the_literal_recurrence(offset):
    random = np.random.default_rng(1)
    phi, x = random.normal(size=(7, 3)) + offset, np.zeros(3, complex)
    solver = kacz.Kaczmarz("matrix", phi=phi, relax=0.7)
    stream = random.normal(size=30) + 1j * (np.arange(30) == 9)
    for n, b in zip(random.integers(7, size=30), stream):
        c = 0.7 * (b - np.vdot(phi[n], x))
        x += c * phi[n] / np.vdot(phi[n], phi[n])
        assert solver.step(b, n) == pytest.approx(c)
    with pytest.raises(kacz.InputError, match="outside"):
        solver.step([1, 1], [0, 7])
    assert solver.x == pytest.approx(x) and solver.steps == 30


@pytest.mark.parametrize("make", [
    lambda: System(PAIRS["smooth"][0]), lambda: System("t^n"),
    lambda: System("(2+t)*exp(2*pi*i*k*t)"),
    lambda: System().transformed("I+0.3*convolve(abs(t))*multiply(t)"),
    lambda: System("exp(2*pi*i*n*t)",
                   space=kacz.L2(measure=kacz.Measure.cantor())),
    lambda: System(point=np.arange(9) * 0.3, psi=kacz.Kernel.named("hat"))])
def test_streaming_on_functions_is_a_run(make):
    system, x, t = make(), "exp(sin(2*pi*t))", [-0.2, 0.3]
    b = np.array([system.measure(n, x) for n in range(9)])
    solver = kacz.Kaczmarz(system, steps=9)
    solver.step(b[0])
    solver.step(b[1:])
    assert solver(t) == pytest.approx(
        kacz.run(system, signal=x, steps=9, eval=t).values, abs=1e-9)
