"""Whatever an input says is honoured, or named in a warning or a refusal."""

from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES, SMALL_GRID, ccfm, evaluate, evolve
from toy_set import FROM_SET, IDS, start, write_set


@pytest.fixture(autouse=True)
def toy_set(in_an_empty_directory, monkeypatch):
    monkeypatch.setenv("LHAPDF_DATA_PATH", ".")
    write_set()


def said_by_evolve(*options, status=0):
    Path("in.toml").write_text(FROM_SET + SMALL_GRID)
    return ccfm("evolve", "in.toml", "-o", "out.h5", "--chains", 2000, *options, status=status).stderr


@pytest.mark.quick
@pytest.mark.parametrize(
    ("content", "status", "message"),
    [
        ({"ids": [*IDS.values(), 22]}, 0, "22, a photon"),
        ({"ids": [*IDS.values(), 11]}, 0, "left out: 11"),
        ({"xf": lambda i, x: start(i, x) * (-1 if i == 1 else 1)}, 2, "as in a polarised set"),
        ({"SetType": "fragfn"}, 2, "SetType"),
        ({"Particle": 211}, 0, "Particle: 211"),
        ({"ScaleFactor": 2}, 0, "does not use: ScaleFactor"),
        ({"AlphaS_NumFlavors": 3}, 0, "AlphaS_NumFlavors is 3"),
        ({"NumFlavors": 3}, 0, "NumFlavors: 3, which is used, but its columns show 4"),
        ({"QMax": 1e5}, 0, "truncated"),
    ],
)
def test_an_lhapdf_set_that_pb_cannot_follow(content, status, message):
    assert message not in said_by_evolve()
    write_set(**content)
    assert message in said_by_evolve(status=status)


@pytest.mark.quick
def test_the_columns_give_the_number_of_flavours():
    write_set(ids=[-3, -2, -1, 1, 2, 3, 21], FlavorScheme="fixed", NumFlavors=None)
    said_by_evolve()
    assert "fixed_flavours = 3" in ccfm("info", "out.h5").stdout
    assert evaluate("out.h5", [(0.01, 100)], "--integrate", "all", "--parton", "b")[0] == 0


@pytest.mark.quick
def test_a_coupling_at_qt_is_a_departure_from_the_set():
    assert "not at qt" not in said_by_evolve()
    assert "not at qt" in said_by_evolve("--set", "evolution.coupling_scale=qt")


@pytest.mark.quick
def test_a_fold_keeps_the_set_that_its_start_does_not_name():
    said_by_evolve()
    Path("anti.toml").write_text('start.hadron = "antiproton"')
    ccfm("fold", "out.h5", "anti.toml", "-o", "anti.h5")
    at = ([(0.05, 20)], "--integrate", "all", "--parton")
    assert evaluate("anti.h5", *at, "ubar")[0] == pytest.approx(evaluate("out.h5", *at, "u")[0], rel=1e-6)


@pytest.mark.quick
def test_a_key_without_effect_is_named():
    Path("pb.toml").write_text('evolution.scheme = "pb"\n' + SMALL_GRID)
    scan = ("scan", "pb.toml", "--vary", "q0", "--values", "0.5,0.9", "--chains", 100, "-o", "s.h5")
    assert "evolution.q0 has no effect" in ccfm(*scan).stderr
    assert "no effect" not in ccfm(*scan, "--set", "evolution.coupling_scale=qt").stderr
    for text, key in (("evolution.sea_flavours = 4", "sea_flavours"), ('start.pdf = "Toy"', "start.pdf")):
        Path("in.toml").write_text(text + SMALL_GRID)
        assert f"{key} has no effect" in ccfm("evolve", "in.toml", "--chains", 100, "-o", "out.h5").stderr
    for example in EXAMPLES.glob("*.toml"):
        assert "no effect" not in ccfm("config", example).stderr


@pytest.mark.quick
def test_set_completes_a_file():
    Path("in.toml").write_text('start.form = "standard"')
    assert "A" in ccfm("config", "in.toml", status=2).stderr
    assert "A = [1.5" in ccfm("config", "in.toml", "--set", "start.A=[1.5, 0, 4, 0, 0, 0]").stdout


def test_a_grid_with_nan_as_the_fortran_writes_it_is_folded_exported_and_read_back():
    ccfm("export", evolve('evolution.scheme = "updfevolv"', "k", 3e5), "--format", "updfevolv", "-o", "g.dat")
    lines = Path("g.dat").read_text().splitlines()
    for row in range(4 + 50, len(lines), 51):
        words = lines[row].split()
        lines[row] = "  ".join(words[:3] + 5 * ["NaN"] + words[8:10] + 2 * ["NaN"])
    lines.insert(2, " Qscal =   2.000 Iqqbar =    2")
    Path("fortran.dat").write_text("\n".join(lines) + "\n")
    assert "NaN" in ccfm("info", "fortran.dat").stderr
    points = [(1e-3, 25, 100), (0.02, 3, 7), (1e-4, 400, 900)]

    ccfm("export", "fortran.dat", "--format", "updfevolv", "-o", "copy.dat")
    assert "Qscal =   2.000 Iqqbar =    2" in Path("copy.dat").read_text()
    np.testing.assert_allclose(evaluate("copy.dat", points)[0], evaluate("g.dat", points)[0], rtol=1e-5)

    for grid in ("g", "fortran"):
        ccfm("fold", f"{grid}.dat", EXAMPLES / "density.toml", "-o", f"{grid}.h5")
    wanted = evaluate("g.h5", points)[0]
    ccfm("export", "fortran.h5", "--format", "updfevolv", "-o", "density.dat")
    np.testing.assert_allclose(evaluate("density.dat", points)[0], wanted, rtol=1e-3)
    ccfm("export", "fortran.h5", "--format", "tmdlib-dense", "-o", "Set", "--p-range", "3,1000")
    np.testing.assert_allclose(evaluate("Set", points)[0], np.pi * wanted, rtol=0.05)
