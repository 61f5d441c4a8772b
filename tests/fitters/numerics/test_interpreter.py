"""Small jobs run as plain Python, with the results and the errors of compiled code."""

import subprocess
import sys

import numpy as np
import pytest

import fitters
from fitters import FitError, PointsError
from fitters.learn.shell import polar
from fitters.numerics import compiled, interpreter
from fitters.numerics.compiled import kernel
from fitters.numerics.lanes import row_product, row_range
from simulation import Scenario, simulate

METHODS = ["auto", "cadmm", "ctef", "eg", "fc", "geometric", "hes", "robust", "sod", "taubin"]
CALL = """
import sys, numpy, fitters, simulation
points = simulation.simulate(simulation.Scenario(n={n})).points
fitters.{call}
print("numba" in sys.modules)
"""


@pytest.fixture
def uncompiled(monkeypatch):
    """Calls a function as on a machine with an empty cache, and fails if it would compile."""

    def call(function, *arguments):
        with monkeypatch.context() as patch:
            patch.delenv(interpreter.VARIABLE)
            patch.setattr(interpreter, "BUDGET_SECONDS", np.inf)
            patch.setattr(compiled._Kernel, "_is_compiled", property(lambda _: False))
            return function(*arguments)

    return call


def outcome(points, method):
    try:
        return fitters.fit(points, method)
    except (FitError, PointsError) as error:
        return type(error), str(error)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("p", [2, 3])
def test_plain_python_agrees_with_compiled_code(uncompiled, method, p):
    points = simulate(Scenario(p=p, n=30, tau=1)).points
    plain, native = uncompiled(fitters.fit, points, method), fitters.fit(points, method)
    assert fitters.surface_error(plain, native) < 1e-7
    assert {key: type(value) for key, value in plain.diagnostics.items()} == {
        key: type(value) for key, value in native.diagnostics.items()
    }


def test_a_shells_polar_coordinates_give_the_points_back(uncompiled):
    sample = simulate(Scenario(p=4, n=30, noise=0.2))
    points, truth = sample.points, sample.truth
    for rays, distances, slopes in (uncompiled(polar, truth, points), polar(truth, points)):
        units = rays * (1 + distances * slopes)
        np.testing.assert_allclose(
            truth.center + (truth.directions * truth.semi_axes @ units).T, points
        )
        np.testing.assert_allclose(np.linalg.norm(rays, axis=0), 1)
        np.testing.assert_allclose(np.linalg.norm(rays.T / truth.semi_axes, axis=1), slopes)


@pytest.mark.parametrize("method", ["sod", "ctef", "taubin"])
def test_bad_points_raise_the_same_errors(uncompiled, method):
    points = simulate(Scenario(n=30)).points
    with_nan = np.where(np.arange(30)[:, None] == 3, np.nan, points)
    flat, few = points * [1, 1, 0], np.tile(points[:6], (3, 1))
    for bad in (with_nan, flat, few, np.ones((30, 3)), 1e307 * points, 1e-320 * points):
        expected = outcome(bad, method)
        assert expected[0] is PointsError
        assert uncompiled(outcome, bad, method) == expected


@kernel
def halve_and_divide(values, divisor):
    values[0] /= 2
    return 1.0 / divisor


@kernel
def spin(values):
    for _ in range(10**8):
        halve_and_divide(values, 1.0)


def test_what_plain_python_cannot_do_is_undone_and_declined(monkeypatch):
    monkeypatch.setattr(interpreter, "_spent_seconds", 0.0)
    monkeypatch.setattr(interpreter, "BUDGET_SECONDS", 0.05)
    values = np.ones(1)
    for function, arguments in ((halve_and_divide, (values, 0.0)), (spin, (values,))):
        with pytest.raises(interpreter.Declined):
            interpreter.run(function.function, arguments)
        assert values[0] == 1
    monkeypatch.delenv(interpreter.VARIABLE)
    assert not interpreter.is_allowed()  # the budget is spent


@kernel
def product_and_range(block):
    return row_product(block, 0, 1), row_range(block, 1)


@pytest.mark.parametrize("width", [16, 48, 256])
def test_vector_code_adds_in_the_stated_order(width):
    block = np.random.default_rng(width).normal(size=(2, width))
    assert product_and_range(block) == product_and_range.function(block)
    assert product_and_range(block)[0] == pytest.approx(block[0] @ block[1])


def run(script, checkout_env, cache):
    environment = {**checkout_env, "NUMBA_CACHE_DIR": str(cache), interpreter.VARIABLE: ""}
    command = [sys.executable, "-c", script]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


def test_a_first_small_fit_neither_compiles_nor_says_so(checkout_env, tmp_path):
    done = run(CALL.format(n=30, call="fit(points, 'ctef')"), checkout_env, tmp_path)
    assert (done.stdout, done.stderr) == ("False\n", "")


def test_a_large_job_is_compiled_and_small_ones_then_use_the_code(checkout_env, tmp_path):
    call = "numerics.linalg.dot(points.ravel(), points.ravel())"
    large, small = (run(CALL.format(n=n, call=call), checkout_env, tmp_path) for n in (10_000, 30))
    assert large.stdout == small.stdout == "True\n"
    assert "Compiling" in large.stderr and small.stderr == ""
