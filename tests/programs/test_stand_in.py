"""Steering files in, and text grids out."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from support import EXAMPLES, ROOT, Grid, ccfm, evaluate, evolve, execute, same_bytes

STEERING = EXAMPLES / "steering"


def read_with_fortran(path):
    """The header's numbers, and the rows as [p][kt2][x][ln x, ln kt2, ln p, gluon, d, u, sea]."""
    execute(["gfortran", ROOT / "tests/programs/read_grid.f90", "-o", "read_grid"])
    header, *rows = execute(["./read_grid"], input=Path(path).read_text()).stdout.splitlines()
    return [float(word) for word in header.split()], np.loadtxt(rows).reshape(51, 51, 51, 7).transpose(
        2, 0, 1, 3
    )


def test_a_fortran_reader_gets_our_numbers():
    ccfm("--chains", "5e4", program="updf_evolve", input=(STEERING / "gluon").read_text())
    Path("same.toml").write_text(ccfm("config", STEERING / "gluon").stdout)
    for config in (STEERING / "gluon", "same.toml"):
        ccfm("evolve", config, "-o", "density.h5", "--chains", "5e4")
        ccfm("export", "density.h5", "--format", "updfevolv", "-o", "exported.dat")
        assert same_bytes("updf-grid.dat", "exported.dat")

    assert Path("updf-grid.dat").read_text().splitlines()[:4] == [
        " Qg0 =   2.20000000 ikincut=      2",
        " Ipgg =    1 ns_sel =    1",
        " QCDlam =   0.20000000",
        " ln(xg),  ln(k_t^2), ln(p),  xgx",
    ]
    header, rows = read_with_fortran("updf-grid.dat")
    assert header == [2.2, 2, 1, 1, 0.2]
    np.testing.assert_allclose(rows[0, 0, 0, :3], [-16.1180956, -6.9077552, 0.7884574], atol=1e-7)
    assert not rows[:, :, 50, 3:].any() and not rows[..., 6].any()
    for column, species, factor in ((3, "gluon", np.pi), (4, "d_valence", 1), (5, "u_valence", 1)):
        np.testing.assert_allclose(
            rows[:, :, :50, column], factor * Grid("density.h5", species).value, rtol=1e-13
        )


def test_the_standard_scheme_is_exported_at_the_labels():
    file = evolve((EXAMPLES / "quarks.toml").read_text(), "density", 1e5)
    ccfm("export", file, "--format", "updfevolv", "-o", "grid.dat")
    rows = read_with_fortran("grid.dat")[1][10::8, 20:24, 5:45:6].reshape(-1, 7)
    for column, species in ((3, "gluon"), (6, "sea")):
        values, _ = evaluate(file, np.exp(rows[:, :3]), "--parton", species)
        np.testing.assert_allclose(rows[:, column], np.exp(rows[:, 1]) * values, rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "species"), [("saturation", "gluon density, u_valence"), ("u-valence", "u_valence density\n")]
)
def test_example_steering_files_run(name, species):
    ccfm("--chains", "1e4", program="updf_evolve", input=(STEERING / name).read_text())
    assert f"species:    {species}" in ccfm("info", "updf-grid.dat").stdout


def test_every_command_reads_a_packed_kernel_grid():
    steering = (
        (STEERING / "xfitter-kernel")
        .read_text()
        .replace("Xnorm = 1.", "Xnorm = 3.")
        .replace("Ipdf = 0", "Ipdf = 987654")
    )
    assert (
        "987654" in ccfm("--chains", "2e5", "-o", "old.dat.gz", program="updf_evolve", input=steering).stderr
    )
    assert "species:    gluon kernel\n" in ccfm("info", "old.dat.gz").stdout
    new = evolve('evolution.scheme = "updfevolv"\nstart.factor = 3', "new", 2e5)
    assert Grid(new).weight[0, :, -1].sum() == pytest.approx(3 / 0.99, rel=2e-3)
    assert "chi2 = 0.0 " in ccfm("compare", "old.dat.gz", new).stdout
    with h5py.File(new) as whole, h5py.File("bins.h5", "w") as bins:  # A text grid lacks the inner bins.
        bins.attrs.update(format_version=1, config=whole.attrs["config"])
        for name in ("axes/x_edges", "axes/kt2_edges", "axes/p", "gluon/value", "gluon/error"):
            bins[name] = whole[name][:]
    point = [(1e-3, 25, 50)]
    assert evaluate("old.dat.gz", point)[0] == pytest.approx(evaluate("bins.h5", point)[0], rel=1e-5)
    for kernel, output in (("old.dat.gz", "a.h5"), (new, "b.h5")):
        ccfm("fold", kernel, STEERING / "gluon", "-o", output)
    past_the_knee = np.s_[21, 27:30, 24:28]  # Around x = 1e-3, kt² = 1500 and p = 100.
    np.testing.assert_allclose(
        Grid("a.h5").value[past_the_knee], Grid("b.h5").value[past_the_knee], rtol=0.01
    )
    ccfm("plot", "old.dat.gz", new, "-o", "both.png")
    ccfm("old.dat.gz", program="updfread")
    assert Path("old.dat.pdf").read_bytes().startswith(b"%PDF")
