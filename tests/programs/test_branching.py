"""The pb scheme through the commands, from a made-up LHAPDF set."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pdfxtmd
import pytest
import yaml
from support import (
    EXAMPLES,
    HAS_MPI,
    MPIRUN,
    SMALL_GRID,
    ccfm,
    command,
    evaluate,
    evolve,
    execute,
    same_bytes,
)

IDS = {
    "bbar": -5,
    "cbar": -4,
    "sbar": -3,
    "ubar": -2,
    "dbar": -1,
    "d": 1,
    "u": 2,
    "s": 3,
    "c": 4,
    "b": 5,
    "gluon": 21,
}
INFO = {
    "Format": "lhagrid1",
    "NumMembers": 2,
    "ErrorType": "replicas",
    "OrderQCD": 0,
    "NumFlavors": 5,
    "FlavorScheme": "variable",
    "MCharm": 1.5,
    "MBottom": 4.9,
    "MTop": 172,
    "AlphaS_MZ": 0.125,
    "MZ": 91.2,
}
FROM_SET = 'evolution.scheme = "pb"\nstart.pdf = "Toy"\n'


def start(pdg_id, x):
    """Another for each flavour. The gluon is negative at small x."""
    if pdg_id == 21:
        return (2 - 0.01 / x**0.7) * (1 - x) ** 5
    return 0 * x if abs(pdg_id) == 5 else (0.4 + 0.06 * pdg_id) * x**-0.1 * (1 - x) ** 4


def write_set(name="Toy", **keys):
    """Member 1 is twice member 0."""
    Path(name).mkdir(exist_ok=True)
    Path(f"{name}/{name}.info").write_text(yaml.safe_dump(INFO | keys))
    x = np.concatenate([np.geomspace(1e-6, 0.1, 80, endpoint=False), np.linspace(0.1, 1, 46)])
    head = "---\n" + "".join(" ".join(map(str, line)) + "\n" for line in (x, [1.65, 3, 10], IDS.values()))
    for member in (0, 1):
        rows = (
            " ".join(str((1 + member) * start(i, one)) for i in IDS.values()) + "\n"
            for one in x
            for _ in range(3)
        )
        Path(f"{name}/{name}_{member:04}.dat").write_text(
            "Format: lhagrid1\n" + head + "".join(rows) + "---\n"
        )


@pytest.fixture(autouse=True)
def toy_set(in_an_empty_directory, monkeypatch):
    monkeypatch.setenv("LHAPDF_DATA_PATH", ".")
    write_set()


@pytest.mark.quick
def test_a_set_brings_its_keys_and_its_signs():
    edges = np.geomspace(1e-5, 1, 41).tolist()
    grid = f"grid = {{ x_edges = {edges}, kt2_edges = [0.01, 1, 1e4], p = [1.65, 10] }}"
    file = evolve(FROM_SET + grid, "toy", 1e5)
    config = ccfm("info", file).stdout
    for line in (
        "start_scale = 1.65",
        'order = "lo"',
        "alpha_s = 0.125",
        "masses = [1.5, 4.9, inf]",
        "format 2",
    ):
        assert line in config
    x = np.array([2e-5, 1e-2, 0.2])
    for name, pdg_id in IDS.items():
        values, errors = evaluate(file, [(one, 1.65) for one in x], "--integrate", "all", "--parton", pdg_id)
        assert np.all(np.abs(values - start(pdg_id, x)) <= 4 * errors + 0.005 * np.abs(values)), name
    with h5py.File(file) as result:
        assert (
            result["gluon/value"][0, 0, 0] < 0 < result["b/value"][1, 1, 9] and not result["t/value"][:].any()
        )
        Path("again.toml").write_text(result.attrs["config"])
    ccfm("evolve", "again.toml", "-o", "again.h5")
    assert same_bytes(file, "again.h5")

    shutil.copy("Toy/Toy_0001.dat", "Toy/Toy_0000.dat")
    assert "has changed" in ccfm("evolve", "toy.toml", "-o", file, "--resume", status=2).stderr
    other = evolve(FROM_SET + grid, "other", 100, "--seed", 2)
    assert "starting distribution" in ccfm("merge", file, other, "-o", "both.h5", status=2).stderr


@pytest.mark.quick
def test_sets_that_do_not_fit_are_named():
    Path("in.toml").write_text(FROM_SET + SMALL_GRID)
    run = ("evolve", "in.toml", "-o", "out.h5", "--chains", 100)
    write_set(OrderQCD=2)
    assert "'Toy' is NNLO" in ccfm(*run, status=2).stderr
    assert "OrderQCD is 2" in ccfm(*run, "--set", "evolution.order=nlo").stderr
    write_set(FlavorScheme="fixed", NumFlavors=3)
    warnings = ccfm(*run, "--set", "grid.x_edges=[1e-7, 1]").stderr
    assert "the c of 'Toy'" in warnings and "extrapolated" in warnings
    assert "outside the LHAPDF set" in ccfm(*run, "--set", "evolution.start_scale=1.3", status=2).stderr


def test_one_evolution_gives_a_set_with_its_members_and_each_flavour_in_its_column():
    grid = "grid = { p = [3, 6, 12, 25, 50], x_edges = [1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1] }"
    kernels = evolve(FROM_SET + 'start.form = "kernel"\n' + grid, "kernels", 3e5)
    ccfm("export", kernels, "--format", "tmdlib", "--members-of", "Toy", "-o", "ToyTMD")
    info = yaml.safe_load(Path("ToyTMD/ToyTMD.info").read_text())
    assert (info["NumMembers"], info["ErrorType"], info["MBottom"]) == (2, "replicas", 4.9)
    Path("start.toml").write_text('start.pdf = "Toy/1"')
    ccfm("fold", kernels, "start.toml", "-o", "member.h5")
    points = [(0.1, 3.0, 20.0), (0.02, 30.0, 40.0)]
    central, member = (pdfxtmd.GenericTMDFactory().mkTMD("ToyTMD", i) for i in (0, 1))
    for name in IDS:
        flavour = getattr(pdfxtmd.PartonFlavor, "g" if name == "gluon" else name)
        theirs = np.array(
            [[one.tmd(flavour, x, kt2, p**2) for x, kt2, p in points] for one in (central, member)]
        )
        np.testing.assert_allclose(theirs[1], evaluate("member.h5", points, "--parton", name)[0], rtol=0.02)
        np.testing.assert_allclose(theirs[1], 2 * theirs[0], rtol=1e-4)
    Path("Toy/Toy_0001.dat").unlink()
    assert (
        "Toy_0001"
        in ccfm("export", kernels, "--format", "tmdlib", "--members-of", "Toy", "-o", "No", status=2).stderr
    )


def test_the_other_commands_serve_it_or_refuse_it_by_name():
    Path("in.toml").write_text((EXAMPLES / "branching.toml").read_text() + SMALL_GRID)
    ccfm("scan", "in.toml", "--vary", "q0", "--values", "1,2", "--chains", "1e5", "-o", "s.h5")
    ccfm("evolve", "in.toml", "--precision", 0.03, "--seed", 2, "-o", "other.h5")
    assert "bbar: chi2" in ccfm("compare", "s-q0-1.h5", "other.h5").stdout
    ccfm("compare", "s-q0-2.h5", "other.h5", status=1)
    ccfm("plot", "s-q0-1.h5", "s-q0-2.h5", "--view", "kt", "--parton", "21,ubar", "-o", "both.svg")
    assert "ubar" in Path("both.svg").read_text()
    for refused in (
        ("dis", "other.h5", "--x", 1e-3, "--Q2", 50),
        ("fit", "in.toml", "-o", "fit.h5"),
        ("export", "other.h5", "--format", "updfevolv", "-o", "grid.dat"),
    ):
        assert 'scheme = "pb"' in ccfm(*refused, status=2).stderr
    if HAS_MPI:
        execute([*MPIRUN, "-n", 2, *command("evolve", "in.toml", "--chains", "1e5", "-o", "ranks.h5")])
        assert same_bytes("ranks.h5", "s-q0-1.h5")
