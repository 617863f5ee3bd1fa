"""Exceptions, the GIL, threads and Ctrl-C."""
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import kacz


class Mine(Exception):
    pass


def cosines(n, t):
    return np.cos(np.pi * n * (t + 0.5))


@pytest.mark.parametrize("call", [
    lambda system: kacz.run(system, steps=64, threads=2),
    lambda system: kacz.analyze(system, steps=64),
    lambda system: kacz.study(model=system, steps=64, trials=4, threads=4)])
def test_an_exception_comes_back_as_itself(call):
    error = Mine()

    def phi(n, t):
        if n == 40:
            raise error
        return cosines(n, t)

    with pytest.raises(Mine) as caught:
        call(kacz.System(phi))
    assert caught.value is error and caught.traceback[-1].name == "phi"


def test_a_callable_gets_whole_arrays_and_may_change_them():
    sizes = []

    def phi(n, t):
        sizes.append(t.size)
        t += 0.5
        return np.cos(np.pi * n * t)

    assert (kacz.run(kacz.System(phi), steps=16).error
            == kacz.run(kacz.System(cosines), steps=16).error)
    assert np.mean(sizes) > 500


def test_studies_of_callables_are_the_same_on_any_threads():
    weight = kacz.Function(lambda t: 2 + np.abs(t))
    # The dual basis is made under a lock, and the callable calls Kacz.
    system = kacz.System(lambda n, t: cosines(n, t) * weight(t), "dual",
                         length=6)

    def errors(threads):
        return kacz.study(model=system, signal="random", degree=8, trials=6,
                          vary={"relax": [0.5, 1]},
                          threads=threads).tables.trials["error"].tolist()

    with ThreadPoolExecutor(3) as pool:
        several, others, one = pool.map(errors, [4, 2, 1])
    assert several == others == one


def test_python_goes_on_while_the_library_works():
    started, seen = threading.Event(), threading.Event()

    def progress(fraction):
        started.set()
        if seen.is_set():
            raise Mine()

    threading.Thread(target=lambda: started.wait() and seen.set()).start()
    with pytest.raises(Mine):
        kacz.run("matrix", steps=10**9, progress=progress)


@pytest.mark.parametrize("work", [
    "kacz.run('matrix', steps=10**12, progress=bar)",
    "kacz.solve(np.eye(9), np.ones(9), tol=0, sweeps=10**11, progress=bar)",
    "kacz.analyze('gaussian', rows=3000, columns=3000, progress=False)",
    "kacz.study(model='matrix', steps=10**12, trials=4, threads=2)",
    "kacz.run(kacz.System(lambda n, t: n < 9 or [time.sleep(2), 1][1]))",
    "kacz.run(kacz.System(lambda n, t: n < 9 or sum(1 for _ in iter(int, 1))))"
])
def test_ctrl_c_ends_work_that_would_not_end(work):
    script = f"""
import kacz, numpy as np, threading, time
bar = lambda fraction: None
threading.Timer(0.5, print, ["working"], {{"flush": True}}).start()
try:
    {work}
except KeyboardInterrupt:
    print(kacz.solve([[2]], [6]).x[0])
    raise SystemExit(7)
"""
    with subprocess.Popen(
            [sys.executable, "-c", script], text=True, stdout=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as child:
        try:
            assert child.stdout.readline() == "working\n"
            os.kill(child.pid, signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "3.0\n"
            assert child.returncode == 7
        finally:
            child.kill()
