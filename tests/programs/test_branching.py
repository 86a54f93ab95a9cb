"""The pb scheme through the commands, from a made-up LHAPDF set."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pdfxtmd
import pytest
import yaml
from support import (
    DATA,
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
from toy_set import FROM_SET, IDS, start, write_set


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
def test_a_shard_of_an_earlier_release_goes_on_though_it_continued_its_set_otherwise():
    """Release 1.1.0 wrote the file, and it must never be regenerated. Its grid reaches below the set."""
    old = DATA / "format-2/below-the-knots.h5"
    with h5py.File(old) as file:
        Path("in.toml").write_text(file.attrs["config"])
    other_shard = ("evolve", "in.toml", "-o", "new.h5", "--shard", "1/2")
    ccfm(*other_shard)
    with h5py.File(old) as theirs, h5py.File("new.h5") as ours:
        assert abs(ours["input/gluon"][-1] / theirs["input/gluon"][-1] - 1) > 1e-6
    ccfm("merge", old, "new.h5", "-o", "both.h5")
    shutil.copy(old, "more.h5")
    assert "resuming after" in ccfm("evolve", "in.toml", "-o", "more.h5", "--resume", "--chains", 256).stderr

    write_set(xf=lambda pdg_id, x: start(pdg_id, x) * (1.01 if x < 2e-6 else 1))
    ccfm(*other_shard)
    assert "starting distribution" in ccfm("merge", old, "new.h5", "-o", "both.h5", status=2).stderr
    write_set(Extrapolator="nearest")
    ccfm(*other_shard)
    assert "starting distribution" in ccfm("merge", "more.h5", "new.h5", "-o", "both.h5", status=2).stderr


@pytest.mark.quick
def test_sets_that_do_not_fit_are_named():
    Path("in.toml").write_text(FROM_SET + SMALL_GRID)
    run = ("evolve", "in.toml", "-o", "out.h5", "--chains", 100)
    write_set(OrderQCD=3)
    assert "'Toy' is beyond NNLO" in ccfm(*run, status=2).stderr
    write_set(OrderQCD=2, SetDesc="With MS-bar masses")
    assert "MS-bar masses" in ccfm(*run, status=2).stderr
    write_set(OrderQCD=2)
    ccfm(*run)
    assert 'order = "nnlo"' in ccfm("info", "out.h5").stdout
    assert "stop at NLO" in ccfm("dis", "out.h5", "--x", 0.01, "--Q2", 50, status=2).stderr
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
    Path("in.toml").write_text(
        (EXAMPLES / "branching.toml").read_text().replace('= "q"', '= "qt"') + SMALL_GRID
    )
    ccfm("scan", "in.toml", "--vary", "q0", "--values", "1,2", "--chains", "1e5", "-o", "s.h5")
    ccfm("evolve", "in.toml", "--precision", 0.03, "--seed", 2, "-o", "other.h5")
    assert "bbar: chi2" in ccfm("compare", "s-q0-1.h5", "other.h5").stdout
    ccfm("compare", "s-q0-2.h5", "other.h5", status=1)
    ccfm("plot", "s-q0-1.h5", "s-q0-2.h5", "--view", "kt", "--parton", "21,ubar", "-o", "both.svg")
    assert "ubar" in Path("both.svg").read_text()
    refused = ccfm("export", "other.h5", "--format", "updfevolv", "-o", "grid.dat", status=2)
    assert 'scheme = "pb"' in refused.stderr
    if HAS_MPI:
        execute([*MPIRUN, "-n", 2, *command("evolve", "in.toml", "--chains", "1e5", "-o", "ranks.h5")])
        assert same_bytes("ranks.h5", "s-q0-1.h5")


def test_nnlo_kernels_give_members_and_spectra():
    write_set(OrderQCD=2)
    grid = (
        f"grid = {{ p = [60, 75, 92, 110, 130], x_edges = {np.geomspace(1e-3, 1, 25).tolist()},"
        f" kt2_edges = {np.geomspace(1e-3, 1e6, 46).tolist()} }}"
    )
    kernels = evolve(FROM_SET + 'start.form = "kernel"\n' + grid, "kernels", 1e5)
    ccfm("export", kernels, "--format", "tmdlib", "--members-of", "Toy", "-o", "ToyTMD")
    assert yaml.safe_load(Path("ToyTMD/ToyTMD.info").read_text())["OrderQCD"] == 2
    Path("start.toml").write_text('start.pdf = "Toy/1"')
    ccfm("fold", kernels, "start.toml", "-o", "member.h5")
    pairs = ("--sqrt-s", 1960, "--mass", "80,100", "--rapidity=-1,1", "--qt", "0,4,8,16")
    folded, exported, central = (
        np.loadtxt(ccfm("drell-yan", *source, *pairs).stdout.splitlines())[:, 2]
        for source in (["member.h5"], ["ToyTMD", "--member", 1], ["ToyTMD"])
    )
    assert np.allclose(exported, folded, rtol=0.01)
    assert np.allclose(exported, 4 * central, rtol=1e-3)  # The member is twice the central one.
