"""Arrays in every form give the same result, and are never changed."""
import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import kacz

A = np.random.default_rng(1).integers(0, 9, size=(12, 5))
X = np.arange(1, 6)


def strided(a):
    wide = np.zeros((2 * len(a), 3 * a.shape[1]))
    wide[::-2, ::3] = a
    return wide[::-2, ::3]


def read_only(a):
    return np.broadcast_to(a.astype(float), a.shape)


@pytest.mark.parametrize("form", [
    *(lambda a, kind=kind: a.astype(kind) for kind in
      ("u1", "i2", "i8", "f2", "f4", ">f8", np.longdouble, object)),
    np.asfortranarray, strided, read_only, np.ndarray.tolist, pd.DataFrame,
    np.ma.masked_array, lambda a: pd.DataFrame(a).convert_dtypes()])
def test_any_dtype_order_or_stride(form):
    given = form(A)
    expected = kacz.solve(A.astype(float), A @ X).x
    assert np.array_equal(kacz.solve(given, pd.Series(A @ X)).x, expected)
    assert np.allclose(expected, X, atol=1e-8)
    assert (kacz.analyze("matrix", phi=given).spectral_radius
            == kacz.analyze("matrix", phi=1.0 * A).spectral_radius)
    assert np.array_equal(given, A)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr"])
def test_sparse_formats(form):
    a = scipy.sparse.coo_matrix(A + 1j * A[::-1]).asformat(form)
    result = kacz.solve(a, a @ X)
    assert result.engine == "sparse" and np.allclose(result.x, X, atol=1e-8)


def test_repeated_entries_add_up_without_overflow_or_change():
    entries = np.array([200, 100, 1], "u1"), [0, 0, 1], [0, 2, 3]
    a = scipy.sparse.csr_matrix(entries, shape=(2, 2))
    assert kacz.solve(a, [600, 3]).x == pytest.approx([2, 3])
    assert a.data.tolist() == [200, 100, 1]


def test_x_has_the_shape_of_b():
    for b, shape in ((A @ X, (5,)), ((A @ X)[:, None], (5, 1)),
                     (np.c_[A @ X, A @ X], (5, 2))):
        x = kacz.solve(A, b).x
        assert x.shape == shape and x.dtype == float


def test_a_masked_entry_is_not_taken_for_its_filling():
    with pytest.raises(kacz.InputError, match=r"\[0, 1\]"):
        kacz.solve(np.ma.masked_equal([[1, 9], [0, 1]], 9), [1, 1])


@pytest.mark.filterwarnings("ignore:the lines on the mixed Gramian")
@pytest.mark.parametrize("phi", [
    [[Fraction(1, 3), Fraction(1, 7)], [7, 3]], [["1/3", "1/7"], [7, 3.0]],
    [[Decimal("0.1"), Decimal("0.3")], [1, 3]],
    [[2**53 + 1, 3 * (2**53 + 1)], [1, 3]],
    [[2**53 + 1, 3 * (2**53 + 1)], [1j, 3j]],
    pd.DataFrame({"a": [2**53 + 1, 3 * (2**53 + 1)], "b": [1.0, 3.0]}),
    scipy.sparse.csr_matrix([[2**53 + 1, 3 * (2**53 + 1)], [1, 3]]),
    [[2**70 + 1, 3 * (2**70 + 1)], [0.5, 1.5]]])
def test_a_verdict_is_about_the_exact_numbers(phi):
    exact = kacz.analyze("matrix", phi=phi)
    assert (exact.rank, exact.effective, exact.certified) == (1, False, True)


@pytest.mark.filterwarnings("ignore:the lines on the mixed Gramian")
def test_floats_count_as_the_doubles_that_they_are():
    for phi in [[0.1, 0.3], [1, 3]], [[0.1, 0.3], [Fraction(1), 3]]:
        rounded = kacz.analyze("matrix", phi=phi)
        assert rounded.rank == 2 and rounded.marginal


HOURS = np.sort(np.random.default_rng(2).integers(0, 500, 200))
DATES = np.datetime64("2024-03-01T00") + HOURS.astype("m8[h]")
WAVE = np.cos(2 * np.pi * HOURS / 24)


@pytest.mark.parametrize("dates", [
    DATES, DATES.astype("M8[ns]"), DATES.tolist(),
    DATES.astype("M8[m]").astype(str),
    pd.Series(DATES).dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"),
    pd.DatetimeIndex(DATES).to_period("H"), HOURS.astype("m8[h]")])
def test_dates(dates):
    learned = kacz.learn(dates, WAVE, period=24, time_unit="hours",
                         kernel="fejer", shape=1, sweeps=20,
                         eval=[datetime.datetime(2030, 1, 1, 12)])
    assert learned.values == pytest.approx([-1])
    assert learned.function(np.datetime64("1999-05-05T06")) == pytest.approx(
        0, abs=1e-9)
    assert learned.function(8) == pytest.approx(-0.5)


@pytest.mark.parametrize("times", [DATES, DATES.astype("M8[m]").astype(str)])
def test_outliers_keep_their_positions_among_missing_samples(times):
    values = WAVE + 0.01 * np.random.default_rng(3).normal(size=len(WAVE))
    values[[3, 7]], values[50] = np.nan, 99.99
    with pytest.warns(kacz.KaczWarning, match="at position 50"):
        learned = kacz.learn(times, values, period=1)
    assert learned.outliers.tolist() == [50] and learned.missing == 2


def test_errors_weigh_the_samples():
    table = pd.DataFrame({"y": WAVE, "when": DATES, "sigma": 0.1})
    table.loc[::5, ["y", "sigma"]] = 30, 1e6
    learned = kacz.learn(table, time="when", value="y", error="sigma",
                         period=1)
    assert learned.function(0.5) == pytest.approx(-1, abs=1e-3)


def test_dates_are_never_taken_for_numbers():
    dates = DATES.astype("M8[ns]")
    day = kacz.learn(dates, WAVE, period=pd.Timedelta("1D")).function
    assert (2 * day.real + 273)(dates) == pytest.approx(2 * day(dates) + 273)
    with pytest.raises(kacz.InputError, match="dates"):
        kacz.Function("cos(2*pi*t)")(dates)
    with pytest.raises(kacz.InputError, match="dates"):
        kacz.solve(np.ones((len(dates), 1)), dates)
    with pytest.raises(kacz.InputError, match="dates"):
        kacz.learn(HOURS, WAVE, period=pd.Timedelta("1D"))


def test_labels_that_pandas_would_align_are_pointed_out():
    with pytest.warns(kacz.KaczWarning, match="by position"):
        kacz.solve(pd.DataFrame(np.eye(2)), pd.Series([1, 2], index=[1, 0]))
