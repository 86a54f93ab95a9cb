"""Tests of the installed Python package. test_pip.py runs them where it can be imported."""

import ast
import importlib.metadata
import os
import signal
import threading
import time
from pathlib import Path

import ccfm
import h5py
import numpy as np
import pytest

A = [0.421, 0.187, 6, 0, 0, 0]


@pytest.fixture(scope="module")
def kernel():
    return ccfm.evolve(
        ccfm.Config().set("grid.p", [5, 20, 50]).set("evolution.normalise", False),
        chains=1e5,
        seed=np.int64(3),
    )


def test_results_are_arrays_and_survive_a_file(kernel):
    assert kernel.values().shape == kernel.errors("gluon").shape == (3, 50, 50)
    assert (kernel.partons, kernel.chains, kernel.complete, list(kernel.p)) == (
        ["gluon"],
        100_000,
        True,
        [5, 20, 50],
    )
    kernel.save(Path("kernel.h5"))
    np.testing.assert_array_equal(ccfm.Result.load("kernel.h5").values(), kernel.values())
    with h5py.File("kernel.h5") as file:  # It brings an HDF5 library of its own into the process.
        np.testing.assert_array_equal(file["gluon/error"], kernel.errors())
    assert ccfm.merge([kernel, ccfm.evolve(kernel.config, seed=4)]).chains == 200_000


def test_results_become_the_members_of_a_set(kernel):
    members = [ccfm.Kernel(kernel).fold([a1, *A[1:]]) for a1 in (0.4, 0.5)]
    ccfm.export_set(members, "pair", index=123400, authors="The ccfm tests")
    assert "SetIndex: 123400" in Path("pair/pair.info").read_text()
    first, second = (np.loadtxt(f"pair/pair_000{i}.dat", skiprows=4, usecols=9) for i in (0, 1))
    np.testing.assert_allclose(second, 1.25 * first, rtol=1e-5, atol=1e-12)
    report = ccfm.export_set(members, "part", x_range=(1e-3, 0.1))
    assert ccfm.Result.load("part").x_edges[0] == pytest.approx(1e-3, rel=1e-5)
    assert 0 < report.below_p.median < report.below_p.ninetieth


def test_a_pb_fit_its_cross_sections_and_its_spectrum():
    config = ccfm.Config().set("evolution.scheme", "pb").set("fit.data", ["hera-cc"])
    config.set("fit.free", ["Cuv", "Cdv"]).set("grid.p", [50, 70, 100, 130, 180])
    fit = ccfm.fit(config, chains=2e4)
    assert fit.report.minima[0][2]["Cuv"] == fit.report.parameters["Cuv"].value
    data = fit.density.fitted_data["HERA e-p CC"]
    found = ccfm.StructureFunctions(fit.density)(data["x"], data["Q2"], "sigma_r", data["y"], "cc-")
    np.testing.assert_allclose(found, data["prediction"], rtol=1e-3)
    pairs = {"sqrt_s": 8000, "mass": (66, 116), "rapidity": (0, 0.4)}
    values, errors = ccfm.drell_yan(fit.density, [0, 4, 8], **pairs)
    _, band = ccfm.drell_yan(fit.density, [0, 4, 8], **pairs, band=True)
    assert np.all((values > 1) & (errors > 0) & (band > 0) & (band < 0.1 * values))
    ccfm.plot(fit.density, spectra="lhcb-z-13tev").save("lhcb.png")


def test_a_fit_and_its_structure_functions():
    config = ccfm.Config().set("fit.data", ["hera-charm"]).set("fit.free", ["A1", "A2"])
    fit = ccfm.fit(config, chains=5e4)
    report, data = fit.report, fit.report.data
    assert (report.status, report.covariance.shape, len(fit.density.hessian_members())) == (
        "converged",
        (2, 2),
        4,
    )
    assert report.chi2 == pytest.approx(report.sets[0][2] + sum(shift**2 for shift in report.shifts.values()))
    assert f"A = [{report.parameters['A1'].value}" in fit.config.to_toml()
    fit.density.save("fit.h5")
    assert ccfm.Result.load("fit.h5").fit_report.chi2 == report.chi2
    (columns,) = fit.density.fitted_data.values()
    assert all(np.array_equal(columns[name], data[name]) for name in ("x", "Q2", "y", "value", "pull"))

    values, errors = ccfm.StructureFunctions(fit.density).estimate(
        data["x"], data["Q2"], "sigma_rc", data["y"]
    )
    assert errors.max() < 0.003
    np.testing.assert_allclose(values, data["prediction"], rtol=0.01)
    lighter, heavier = (
        ccfm.StructureFunctions(fit.density, m_charm=mass)(1e-3, 10, "F2c") for mass in (1.2, 1.6)
    )
    assert lighter > 1.2 * heavier

    with pytest.warns(UserWarning, match="interrupted"):
        stopped = ccfm.fit(config, chains=5e4, progress=lambda state: not state.parameters)
    assert stopped.density is None and stopped.report.status == "interrupted"
    assert stopped.report.parameters["A2"].value == pytest.approx(report.parameters["A2"].value, abs=0.01)


def test_a_function_of_x_and_kt_is_a_start():
    config = (
        ccfm.Config().set("grid.p", [2.2]).set_start(lambda x, kt2: (1 - x) ** 3 * np.exp(-kt2 * (1 + x)))
    )
    value, error = ccfm.Density(ccfm.evolve(config, chains=1e6)).integrated(0.05, 2.2, "all")
    assert abs(value - 0.95**3 / 1.05) < 4 * error < 0.05


def test_configurations_are_copied_and_reset():
    config = ccfm.Config()
    changed = config.copy().set("evolution.q0", 3)
    assert "kt_cut = 3.0" in changed.to_toml() and "kt_cut = 2.2" in config.to_toml()
    assert changed.reset("evolution.q0").to_toml() == config.to_toml()


def test_chains_or_precision_replace_the_stopping_rule(kernel):
    assert ccfm.evolve(kernel.config.set("run.chains", 1000), precision=0.2).chains > 1000
    assert ccfm.evolve(kernel.config.set("run.precision", 0.9), chains=1e5).chains == 100_000


def test_points_broadcast(kernel):
    density = ccfm.Density(ccfm.Kernel(kernel).fold(A))
    x, kt2 = np.array([[1e-3], [1e-2]]), np.array([1, 0, 20, 0, 30])[::2]
    values = density(x, kt2, 30)
    assert (
        values.shape == (2, 3)
        and values[1, 2] == density(1e-2, 30, 30)
        and isinstance(density(0.1, 1, 9), float)
    )
    np.testing.assert_array_equal(density.estimate(x, kt2, 30)[0], values)
    assert density.integrated(x, [10, 20], "all")[1].shape == (2, 2)

    prepared = ccfm.Kernel(kernel).prepare(x, kt2, 30)
    folded, gradients = prepared.with_gradients(A)

    np.testing.assert_allclose(gradients[..., 0] * A[0], folded)
    np.testing.assert_allclose(prepared(lambda x: 0.421 * x**-0.187 * (1 - x) ** 6), prepared(A))


FAR_APART = pytest.mark.xfail(strict=True, reason="the two differ by 3.6% between slices this far apart")


@pytest.mark.parametrize("slices", [None, pytest.param([5, 20, 50], marks=FAR_APART)])
def test_a_prepared_fold_meets_the_whole_fold(slices):
    config = ccfm.Config().set("evolution.normalise", False)
    if slices:
        config.set("grid.p", slices)
    kernel = ccfm.Kernel(ccfm.evolve(config, chains=1e5, seed=3, backend="cpu"))
    points = np.array([[1e-3], [1e-2]]), np.array([1, 20, 30]), 30
    np.testing.assert_allclose(kernel.prepare(*points)(A), ccfm.Density(kernel.fold(A))(*points), rtol=0.02)


def test_errors_and_warnings_are_pythons(kernel):
    with pytest.raises(ccfm.Error, match="outside the grid"):
        ccfm.Density(kernel)([0.1, 1e-9], 10, 10)
    with pytest.raises(ccfm.Error, match="did you mean"):
        ccfm.Config().set("evolution.lambda", 0.2)
    with pytest.raises(ccfm.Error, match="6 numbers"):
        ccfm.Kernel(kernel).fold([1, 2])
    with pytest.raises(ZeroDivisionError):
        ccfm.Kernel(kernel).fold(lambda x: x / 0)
    with pytest.warns(UserWarning, match="^a few chains dominate"):
        ccfm.evolve(chains=10)


@pytest.mark.filterwarnings("ignore")
def test_progress_can_cancel():
    result = ccfm.evolve(chains=1e13, progress=lambda state: state.chains < 20_000)
    assert not result.complete and result.chains >= 20_000


def test_the_gil_is_released_and_ctrl_c_is_honoured():
    """The run has no Python callback, so the other thread only gets to send the signal if the GIL is free."""
    ticks = []

    def interrupt():
        while len(ticks) < 500:
            ticks.append(time.sleep(0.001))
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        # This ends in fewer than 500 rounds, each of which takes the GIL once.
        ccfm.evolve(chains=3e8, backend="cpu")


def test_ctrl_c_ends_prepare(kernel):
    """The handler runs many times inside the one call, which it cannot do if the call ignores signals."""
    calls = []

    def handler(*_):
        calls.append(None)
        if len(calls) == 20:
            raise KeyboardInterrupt

    kernel, x = ccfm.Kernel(kernel), np.geomspace(1e-6, 1e-5, 100_000)
    signal.signal(signal.SIGALRM, handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
            kernel.prepare(x, 10, 20)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def test_plots_are_saved_and_results_show_themselves(kernel):
    ccfm.plot(kernel, kernel, view="kt", labels=["first of two"]).save("both.svg")
    assert "first of two" in Path("both.svg").read_text() and "result 2" in Path("both.svg").read_text()
    for wrong, cause in (({"view": "data"}, "not the result of a fit"), ({"p": 1e3}, "outside the grid")):
        with pytest.raises(ccfm.Error, match=cause):
            ccfm.plot(kernel, **wrong)
    with pytest.raises(ccfm.Error, match="must end in"):
        ccfm.plot(kernel).save("plot.gif")
    assert repr(kernel) == "<ccfm.Result: gluon; 100,000 chains>" and "3 slices" in kernel._repr_html_()


def test_the_stubs_name_what_the_module_has():
    def public(names):
        return {name for name in names if not name.startswith("_")}

    stubs = ast.parse(Path(ccfm.__file__).with_name("_core.pyi").read_text()).body
    assert public(node.name for node in stubs if hasattr(node, "name")) == public(dir(ccfm._core))
    for node in stubs:
        if isinstance(node, ast.ClassDef):
            assert public(item.name for item in node.body if hasattr(item, "name")) == public(
                vars(getattr(ccfm, node.name))
            )
    assert ccfm.__version__ == importlib.metadata.version("ccfm")


def test_parton_branching_has_every_flavour_and_folds_again():
    config = (
        ccfm.Config()
        .set("evolution.scheme", "pb")
        .set("grid.p", [10])
        .set("grid.x_edges", [0.01, 0.1, 0.3, 1])
    )
    result = ccfm.evolve(config, chains=20_000)
    assert len(result.partons) == 13 and result.values("u")[0, 12, 1] > result.values("ubar")[0, 12, 1] > 0
    assert np.array_equal(ccfm.fold_set(result, "builtin").values("c"), result.values("c"))
    with pytest.raises(ccfm.Error, match="fold_set"):
        ccfm.Kernel(result)
