"""ccfm dis and ccfm fit, on the HERA data of nnpdf-data and on pseudo-data."""

import os
import re
import signal
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import tomllib
import yaml
from support import DATA, EXAMPLES, ROOT, SMALL_GRID, ccfm, command, evaluate, evolve, same_bytes

COMMONDATA = ROOT / ".deps/data/nnpdf_data/commondata"
QUICK = ("--chains", "4e5", "--set", "grid.p=[5, 20]")  # The grid is that of the density, not of the fit.
PSEUDO = f"""
    fit = {{ data = "{DATA / "pseudo-data.dat"}", free = ["A1", "A2"] }}
    start = {{ form = "standard", A = [1, 0.3, 10, 0, 0, 0] }}
    run.chains = 5e4
    {SMALL_GRID}
"""


def attributes(file):
    with h5py.File(file) as opened:
        return dict(opened["fit"].attrs)


def table(file, name):
    with h5py.File(file) as opened:
        return {key: column[:] for key, column in opened["fit"][name].items()}


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    path = tmp_path_factory.mktemp("fit") / "fit.h5"
    done = ccfm("fit", EXAMPLES / "fit.toml", "-o", path, "--chains", "4e5")
    assert "fitting: chi2 = " in done.stderr and "fit: converged" in done.stdout
    return path


@pytest.mark.quick
def test_the_three_fits_of_a_separate_implementation(usual):
    ccfm("fit", "-", "-o", "one-loop.h5", *QUICK, input='evolution.ordering = "one-loop"')
    steering = (EXAMPLES / "steering/xfitter-kernel").read_text()
    steering = steering.replace("2.2", "1.8").replace("0.20", "0.18").replace("ikincut = 2", "ikincut = 0")
    ccfm("fit", "-", "-o", "xfitter.h5", *QUICK, input=steering)
    for file, chi2, parameters in (
        (usual, 636, [8.90, 0.125, 11.3]),
        ("one-loop.h5", 473, [9.65, 0.102, 9.7]),
        ("xfitter.h5", 626, [0.533, 0.140, 8.5]),
    ):
        found = attributes(file)
        assert found["points"] == 447 and found["chi2"] == pytest.approx(chi2, rel=0.02)
        np.testing.assert_allclose([found[name] for name in ("A1", "A2", "A3")], parameters, rtol=0.02)


@pytest.mark.parametrize("example", sorted(path.name for path in EXAMPLES.glob("fitted/*.toml")))
def test_a_fitted_example_has_the_chi2_that_it_states(example):
    path = EXAMPLES / "fitted" / example
    stated = float(re.search(r"χ² = (\d+)", path.read_text())[1])
    ccfm("fit", path, "-o", "fit.h5", *QUICK, "--set", "fit.free=[]")
    found = attributes("fit.h5")
    assert abs(found["chi2"] - stated) < 1 + 4 * found["chi2_noise"] < 12


def test_the_stored_density_gives_the_stored_predictions(usual):
    data = {name: column[::9] for name, column in table(usual, "data").items()}
    np.savetxt("points.txt", np.c_[data["y"], data["x"], data["Q2"]], header="y x Q2")
    lines = ccfm("dis", usual, "--observable", "sigma_r", "--points", "points.txt").stdout.splitlines()
    *_, values, errors = np.loadtxt(lines).T
    assert errors.max() < 0.002
    np.testing.assert_allclose(values, data["prediction"], rtol=0.003)

    def at(*options):
        return float(
            ccfm("dis", usual, "--x", data["x"][0], "--Q2", data["Q2"][0], *options).stdout.split()[0]
        )

    y = data["y"][0]
    assert at() - y**2 / (1 + (1 - y) ** 2) * at("--observable", "FL") == pytest.approx(values[0], rel=1e-7)
    assert at("--observable", "F2c", "--set", "dis.m_charm=1.2") > 1.1 * at("--observable", "F2c")
    assert "dis.KEY" in ccfm("dis", usual, "--x", 0.1, "--Q2", 9, "--set", "evolution.q0=3", status=2).stderr
    assert ":2: Q2 = 2000" in ccfm("dis", usual, input="0.1 9\n0.1 2000", status=2).stderr


def test_chi2_of_charm_and_beauty_is_that_of_their_covariance_matrix():
    ccfm(
        "fit",
        EXAMPLES / "fit.toml",
        "-o",
        "heavy.h5",
        *QUICK,
        "--set",
        'fit.data=["hera-charm", "hera-beauty"]',
    )
    rows = []
    for label in ("CHARM", "BOTTOM"):
        central, kinematics, errors = (
            yaml.load(
                (COMMONDATA / f"HERA_NC_318GEV_EAVG/{kind}_{label}-SIGMARED.yaml").read_text(),
                yaml.CSafeLoader,
            )
            for kind in ("data", "kinematics", "uncertainties")
        )
        for value, at, error in zip(central["data_central"], kinematics["bins"], errors["bins"], strict=True):
            if float(at["x"]["mid"]) <= 0.005 and 5 <= at["Q2"]["mid"] <= 1000:
                rows.append([value, *(float(one) / value for one in error.values())])
    mu, stat, uncor, *sources = np.array(rows).T
    m = table("heavy.h5", "data")["prediction"]
    variance = stat**2 * mu * m + (uncor * m) ** 2
    covariance = np.diag(variance) + (m * sources).T @ (m * sources)
    chi2 = (m - mu) @ np.linalg.solve(covariance, m - mu) + np.log(
        variance / ((stat**2 + uncor**2) * mu**2)
    ).sum()
    assert attributes("heavy.h5")["chi2"] == pytest.approx(chi2, rel=1e-9)


def test_a_fit_is_plotted_described_and_exported_with_its_members(usual):
    ccfm("plot", usual, "-o", "fit.svg")
    assert all(
        text in Path("fit.svg").read_text() for text in ("pull", "HERA e+p 318 GeV", "errors of the fit")
    )
    assert "for 447 points" in ccfm("info", usual).stdout

    ccfm("export", usual, "--format", "tmdlib", "-o", "set")
    info = yaml.safe_load(Path("set/set.info").read_text())
    assert (info["NumMembers"], info["ErrorType"]) == (7, "hessian")
    rows = np.array(
        [np.loadtxt(f"set/set_{i:04}.dat", skiprows=4 + (12 * 51 + 20) * 51, max_rows=1) for i in range(7)]
    )
    x, gluon = np.exp(rows[0, 0]), rows[:, 9]
    # In the first slice the density is its start, so its error follows from the covariance.
    with h5py.File(usual) as file:
        slopes = np.array([1 / file["fit"].attrs["A1"], -np.log(x), np.log(1 - x)])
        expected = np.sqrt(slopes @ file["fit/covariance"][:] @ slopes)
    assert np.linalg.norm(gluon[1::2] - gluon[2::2]) / 2 / gluon[0] == pytest.approx(expected, rel=0.03)


def test_eval_and_dis_give_the_members_and_the_band_of_a_fit(usual):
    def f2(*options):
        return [float(word) for word in ccfm("dis", usual, "--x", 1e-3, "--Q2", 20, *options).stdout.split()]

    def gluon(*options):
        return evaluate(usual, [(0.02, 4, 10)], *options).ravel()

    for at in (f2, gluon):
        members = np.array([at("--member", i)[0] for i in range(7)])
        assert members[0] == at()[0] and len(set(members)) == 7
        assert at("--band")[-1] == pytest.approx(np.linalg.norm(members[1::2] - members[2::2]) / 2, rel=1e-3)


def test_the_noise_of_a_parameter_is_its_scatter_over_seeds():
    Path("in.toml").write_text(PSEUDO)
    found = []
    for seed in range(1, 9):
        ccfm("fit", "in.toml", "-o", "out.h5", "--seed", seed)
        found.append([table("out.h5", "parameters")[name] for name in ("value", "noise")])
    values, noises = np.array(found).transpose(1, 0, 2)
    assert np.all(np.abs(np.log(values.std(0, ddof=1) / noises.mean(0))) < np.log(2.5))


def test_the_density_of_a_fit_has_the_precision_that_was_asked_for():
    Path("in.toml").write_text(PSEUDO.replace("run.chains = 5e4", ""))
    ccfm("fit", "in.toml", "-o", "out.h5", "--precision", 0.01)
    assert float(re.search(r"precision: +([\d.]+)", ccfm("info", "out.h5").stdout)[1]) <= 0.01


def test_a_fit_says_when_it_ends_on_a_bound_or_fails():
    Path("in.toml").write_text(PSEUDO)
    done = ccfm("fit", "in.toml", "-o", "out.h5", "--set", "fit.bounds.A2=[0.2, inf]")
    assert "warning: A2 ended on a bound" in done.stderr and attributes("out.h5")["A2"] == 0.2
    assert table("out.h5", "parameters")["at_bound"].tolist() == [0, 1]
    charm = ("--set", f"fit.data={ROOT}/tests/fuzz/seeds/xfitter_data/old-layout")
    done = ccfm("fit", "in.toml", "-o", "out.h5", *charm, "--set", 'fit.free=["A1", "m_bottom"]', status=1)
    assert "the fit failed: the data do not determine m_bottom" in done.stderr
    assert attributes("out.h5")["status"] == b"failed" and Path("out.h5.best.toml").exists()


def test_an_interrupted_fit_keeps_its_best_point_and_threads_change_nothing():
    Path("in.toml").write_text(PSEUDO)
    slow = command("fit", "in.toml", "-o", "out.h5", "--precision", 1e-4, "--backend", "cpu")
    process = subprocess.Popen(slow, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
    assert any("chi2 = " in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    assert "out.h5.best.toml" in process.communicate()[1] and process.returncode == 130
    best = tomllib.loads(Path("out.h5.best.toml").read_text())
    assert "start_scale" not in best["evolution"] and not Path("out.h5").exists()
    assert "resuming" in ccfm("fit", "in.toml", "-o", "out.h5", "--resume").stderr
    assert attributes("out.h5")["A2"] == pytest.approx(best["start"]["A"][1], abs=0.005)
    assert not Path("out.h5.best.toml").exists()
    for threads in (1, 3):
        ccfm("fit", "in.toml", "-o", f"{threads}.h5", "--threads", threads, "--backend", "cpu")
    assert same_bytes("1.h5", "3.h5")


@pytest.mark.quick
def test_missing_data_are_explained():
    elsewhere = {**os.environ, "CCFM_NNPDF_DATA": "."}
    assert "nnpdf-data" in ccfm("fit", EXAMPLES / "fit.toml", "-o", "out.h5", status=2, env=elsewhere).stderr


def test_a_result_keeps_the_table_that_it_started_from():
    x, kt2 = (axis.ravel() for axis in np.meshgrid(np.geomspace(1e-5, 1, 60), np.geomspace(1e-3, 300, 60)))
    Path("inputs").mkdir()
    np.savetxt("inputs/start.txt", np.c_[x, kt2, (1 - x) ** 3 * np.exp(kt2 / (np.log(x) - 1))])
    config = 'start = { form = "table", table = "start.txt" }\n'
    grid = f"grid = {{ x_edges = {np.geomspace(1e-5, 1, 25).tolist()}, p = [2.2, 5] }}"
    file = evolve(config + grid, "inputs/first", 6e6)
    value, error = evaluate(file, [(1e-3, 4, 2.2)])
    assert abs(value - 0.999**3 * np.exp(4 / (np.log(1e-3) - 1))) < 4 * error < 0.05

    Path("again.toml").write_text("[evolution]" + ccfm("info", file).stdout.partition("[evolution]")[2])
    np.savetxt("inputs/start.txt", np.c_[x, kt2, (1 - x) ** 3 * np.exp(-kt2)])
    assert "table_values" in ccfm("evolve", "inputs/first.toml", "-o", file, "--resume", status=2).stderr
    ccfm("evolve", "again.toml", "-o", "again.h5")
    assert same_bytes(file, "again.h5")
