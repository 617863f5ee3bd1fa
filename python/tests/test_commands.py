"""The five commands give the command's numbers."""
import json

import numpy as np
import pandas as pd
import pytest

import kacz


def same(result, printed, *ignored):
    ours = json.loads(result.json())
    for key in ("seconds", "files", *ignored):
        ours.pop(key, None)
        printed.pop(key, None)
    return ours == printed


def test_run(command):
    result = kacz.run("kadec", epsilon=0.2, signal="abs(t)", compare=True,
                      at=np.array([1, 10, 65]), eval=[0.1, 0.2])
    assert same(result, command(
        "run", "kadec", "--epsilon", 0.2, "--signal", "abs(t)", "--compare",
        "--at", "1,10,65", "--eval", "0.1,0.2"))
    assert result.curve.step.tolist() == [1, 10, 65]
    assert result.values.dtype == complex and result.values.shape == (2,)
    assert result.compare.classical.values.shape == (2,)


def test_analyze(command, root):
    phi, psi = (root / f"examples/paper/3.2-{s}.csv" for s in ("phi", "psi"))
    printed = command("analyze", "matrix", "--phi", phi, "--psi", psi)
    assert same(kacz.analyze("matrix", phi=phi, psi=psi), dict(printed))
    phi, psi = (np.loadtxt(file, delimiter=",") for file in (phi, psi))
    assert same(kacz.analyze("matrix", phi=phi, psi=psi), printed, "options")


def test_solve(command, root):
    a, b = root / "examples/data/rays.mtx", root / "examples/data/ray-sums.csv"
    assert same(kacz.solve(a, b, method="accelerated"),
                command("solve", a, b, "--method", "accelerated"))


@pytest.mark.filterwarnings("ignore:skipped 2 rows")
def test_learn(command, root):
    file = root / "examples/data/temperature.csv"
    printed = command("learn", file, "--period", 1, "--coefficients", 2)
    assert same(kacz.learn(file, period=1, coefficients=2), dict(printed))
    text = pd.read_csv(file, comment="#")
    dated = text.astype({text.columns[0]: "datetime64[ns]"})
    for table in text, dated, dated.set_index(text.columns[0]):
        assert same(kacz.learn(table, period=1, coefficients=2),
                    dict(printed), "options", "outlier_lines")


def test_study(command, tmp_path):
    file = tmp_path / "s.toml"
    file.write_text("""format = 1
        model = "formula"
        trials = 3
        [let]
        my_eps = 0.1
        [options]
        phi = "(1+my_eps*cos(2*pi*t))*exp(2*pi*i*k*t)"
        signal = "random"
        modes = 4
        [vary]
        my_eps = [0.1, 0.4]
        average-from = {from = 0, to = 4, count = 2}""")
    printed = command("study", file, "--out", tmp_path / "out")
    assert same(kacz.study(file), dict(printed))
    spelt = kacz.study(
        model="formula", title="s", trials=3, let={"my_eps": 0.1}, modes=4,
        phi="(1+my_eps*cos(2*pi*t))*exp(2*pi*i*k*t)", signal="random",
        vary={"my_eps": np.array([0.1, 0.4]),
              "average_from": {"from": 0, "to": 4, "count": 2}})
    assert same(spelt, printed)


def test_a_study_resumes_only_for_the_same_inputs(tmp_path):
    def study(phi, **more):
        return kacz.study(model="matrix", phi=phi, trials=2, out=tmp_path,
                          vary={"relax": [0.5, 1]}, **more)

    study([[1, 0], [1, 1]])
    assert "4 of them kept from an earlier run" in str(study([[1, 0], [1, 1]]))
    with pytest.raises(kacz.InputError, match="overwrite"):
        study([[1, 0], [1, 2]])
    study([[1, 0], [1, 1]], schedule=lambda n: 1, overwrite=True)
    with pytest.raises(kacz.InputError, match="overwrite"):
        study([[1, 0], [1, 1]], schedule=lambda n: 0.5)


def test_a_threshold_of_a_function_that_gives_arrays():
    # One step along psi = a, in R^1, leaves the error 1 - a.
    with pytest.warns(kacz.KaczWarning, match="psi"):
        found = kacz.study(
            model=lambda a_size=1.0: ([[1]], [[a_size]]), task="analyze",
            find={"option": "a_size", "from": 1.1, "to": 3,
                  "quantity": "spectral_radius", "crosses": 0.75})
    assert found.runs[0].quantities.found.median == pytest.approx(1.75)


def test_each_trial_has_its_own_seed():
    def draw(seed=1):
        return np.random.default_rng(seed).normal(size=(4, 2))

    study = kacz.study(model=draw, task="analyze", trials=3)
    radii = [kacz.analyze("matrix", phi=draw(seed)).spectral_radius
             for seed in study.trial_seeds]
    assert study.tables.trials["spectral_radius"].tolist() == radii


@pytest.mark.parametrize("call, message", [
    (lambda: kacz.run("kadek"), "kadec"),
    (lambda: kacz.run("kadec", epsilom=0.1), "^epsilom.*epsilon"),
    (lambda: kacz.run("kadec", average_from=-1), "^average_from: expected"),
    (lambda: kacz.run("kadec", steps=2.5), "whole number"),
    (lambda: kacz.run("kadec", epsilon=object()), "epsilon must hold numbers"),
    (lambda: kacz.run("kadec", epsilon=float("nan")), "epsilon"),
    (lambda: kacz.run("kadec", sweeps=1, steps=2), "without steps"),
    (lambda: kacz.run(3), "a model is"),
    (lambda: kacz.run(lambda a: 1), "default"),
    (lambda: kacz.run("formula", phi=lambda n, t: t), "kacz.System"),
    (lambda: kacz.run("faber", signal=lambda t: abs(t)**-0.3), "not finite"),
    (lambda: kacz.run("faber", signal=lambda t: t[:2]), "one value for each"),
    (lambda: kacz.Function(lambda t: np.random.rand(len(t))), "the same t"),
    (lambda: kacz.run("faber", signal=lambda t: None), "numbers, not None"),
    (lambda: kacz.run("faber", signal=kacz.Function("t", 2), period=3),
     "periods 2 and 3"),
    (lambda: kacz.solve([[1, 2], [3]], [1, 2]), "differ in length"),
    (lambda: kacz.solve([[1, np.nan]], [1]), r"not finite at \[0, 1\]"),
    (lambda: kacz.solve(np.eye(2), [1, 2, 3]), "has 2 rows"),
    (lambda: kacz.solve(np.ones((2, 2, 2)), [1, 2]), "two dimensions"),
    (lambda: kacz.solve(np.eye(2)), "b is missing"),
    (lambda: kacz.solve("no such file", [1]), "no such file"),
    (lambda: kacz.learn([1, 2], [1, 2]), "period"),
    (lambda: kacz.learn([1, 2], [1], period=1), "2 times, but 1 values"),
    (lambda: kacz.learn([1, 2], [1, 2j], period=1), "real"),
    (lambda: kacz.study(), "either"),
    (lambda: kacz.study(model="kadec", vary={"epsilom": [1]}),
     "^unknown key.*epsilon"),
])
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(kacz.InputError, match=message):
        call()
    assert issubclass(kacz.InputError, ValueError)


def test_a_warning_points_at_the_caller_and_speaks_of_keywords():
    advice = 'method="least-squares"'
    with pytest.warns(kacz.KaczWarning, match=advice) as seen:
        assert kacz.solve([[1], [1]], [0, 1]).status == "stalled"
    assert seen[0].filename == __file__
