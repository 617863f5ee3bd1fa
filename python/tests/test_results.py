"""Summaries, figures, tables, help, and the notebook."""
import copy
import doctest
import inspect
import json
import pickle
import re

import matplotlib.pyplot as plt
import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest

import kacz


@pytest.mark.parametrize("make", [
    lambda: kacz.run("learning", points="random"),
    lambda: kacz.analyze("matrix", phi=[[1, 0], [1, 1j], [0, 1]]),
    lambda: kacz.analyze("faber", steps=16, sobolev=2),
    lambda: kacz.solve([[1, 0], [1, 1]], [1, 2]),
    lambda: kacz.study(model="kadec", modes=4, trials=2, signal="random",
                       vary={"epsilon": [0.1, 0.2], "relax": [0.5, 0.7, 1]})])
def test_figures_and_tables_are_those_of_the_report(make, tmp_path):
    result = make()
    result.write(tmp_path)
    assert sorted(result.figures) == sorted(
        file.stem for file in tmp_path.glob("*.svg"))
    assert result._repr_html_().count("<img") == len(result.figures)
    for name in result.figures:
        ax = plt.figure().gca()
        assert result.plot(name, ax) is ax and ax.has_data()
        ax.figure.canvas.draw()
        plt.close()
    for name, table in result.tables.items():
        stored = pd.read_csv(tmp_path / f"{name}.csv").select_dtypes("number")
        stored = stored.dropna(axis=1, how="all")
        pd.testing.assert_frame_equal(
            pd.DataFrame(table)[stored.columns], stored, check_dtype=False)
    assert result.keys() == list(json.loads(result.json()))


def test_the_plot_holds_the_curve():
    result = kacz.run("faber")
    line = result.plot().lines[0]
    assert np.array_equal(line.get_ydata(), result.curve.error)
    assert pd.DataFrame(result.curve).step.iloc[-1] == result.steps
    assert f"{result.error:.6g}" in str(result)


def test_a_result_can_be_copied_and_sent_to_another_process(tmp_path):
    t = np.arange(40) * 0.618
    learned = kacz.learn(t, np.sin(2 * np.pi * t), period=1, eval=[0.25])
    for twin in copy.deepcopy(learned), pickle.loads(pickle.dumps(learned)):
        assert str(twin) == str(learned) and twin.plot().has_data()
        assert twin.function(0.25) == pytest.approx(learned.values[0])
    with pytest.raises(kacz.InputError, match="before it is pickled"):
        twin.write(tmp_path)


def test_a_name_stays_text():
    name = "<b>$x^{$</b>"
    t = np.arange(40) * 0.618
    learned = kacz.learn(t, pd.Series(np.sin(2 * np.pi * t), name=name),
                         period=1)
    assert "<b>" not in learned._repr_html_()
    learned.plot().figure.canvas.draw()


def test_everything_has_help():
    for name in kacz.__all__:
        thing = getattr(kacz, name)
        assert thing.__doc__, name
        members = vars(thing).items() if inspect.isclass(thing) else ()
        for member, value in members:
            assert member.startswith("_") or value.__doc__, (name, member)
    assert "  x_format " in kacz.solve.__doc__
    assert "  time_unit " in kacz.learn.__doc__
    assert "  epsilon " in kacz.options("kadec", "analyze")
    assert "--" not in kacz.options("learning")


def test_the_examples_in_the_help_run():
    t = np.arange(40) * 0.618
    names = {**vars(kacz), "np": np, "t": t, "y": np.sin(2 * np.pi * t)}
    examples = [example for thing in [kacz, *map(names.get, kacz.__all__)]
                for example in
                doctest.DocTestParser().get_examples(thing.__doc__)]
    assert len(examples) > 10
    for example in examples:
        exec(example.source, names)
    assert names["solver"].x == pytest.approx([3, 4], abs=1e-4)


def test_the_page_names_the_call_that_repeats_it():
    result = kacz.run("kadec", modes=np.int64(3), signal=np.abs)
    assert ("kacz.run(&#39;kadec&#39;, modes=3, signal=&lt;your absolute&gt;)"
            in result._repr_html_())


@pytest.mark.filterwarnings("ignore::kacz.KaczWarning")
def test_the_code_in_the_docs_runs(root, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(root / "examples")
    monkeypatch.chdir(tmp_path)
    count = 0
    released = root.glob("tests/releases/*/programs.md")
    for page in root / "README.md", *root.glob("docs/*.md"), *released:
        names = {}
        for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.S):
            exec(code, names)
            count += 1
    assert count > 5


def test_the_notebook_runs_and_draws(root, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(root / "examples" / "tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=root / "examples", timeout=300)
    outputs = [output for cell in notebook.cells
               for output in cell.get("outputs", ())]
    assert sum("image/png" in each.get("data", ()) for each in outputs) >= 4
    assert not any("Warning" in each.get("text", "") for each in outputs)
