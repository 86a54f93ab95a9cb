"""From HERA's data to a pb set and its collinear partner."""

import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import EXAMPLES, ccfm, evaluate, long, needs_lhapdf, with_lhapdf

GRID = ("--set", "grid.kt2_edges=[0.01, 1, 10, 100, 1e4]", "--set", "grid.p=[3, 10, 100, 230]")


def attributes(file):
    with h5py.File(file) as opened:
        return dict(opened["fit"].attrs)


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    file = tmp_path_factory.mktemp("fit") / "fit.h5"
    return file, ccfm("fit", EXAMPLES / "pb-fit.toml", "-o", file, "--chains", "2e5", *GRID)


def test_the_fit_at_qt_finds_the_best_of_its_minima(fitted):
    file, done = fitted
    found = attributes(file)
    assert found["points"] == 1145
    assert 1380 < found["chi2"] <= 1388
    assert found["Cg"] == 1
    assert "solution on a grid" in done.stderr
    assert "do not agree" not in done.stderr
    with h5py.File(file) as opened:
        assert len(opened["fit/minima/chi2"]) > 1
        assert {group.shape[0] for group in opened["fit/hessian"].values()} == {13}
        assert len(opened["fit/hessian"]) == 13
    assert re.search(r"chi2 +1386\.\d +138\d\.\d", ccfm("info", file).stdout)


@pytest.mark.parametrize(("name", "most"), [("q", 1326), ("qt", 1388)])
def test_the_fitted_examples_are_what_they_say(name, most):
    example = EXAMPLES / "fitted" / f"pb-{name}.toml"
    ccfm("fit", example, "-o", "fit.h5", "--chains", 1e3, "--set", "fit.free=[]", *GRID)
    stated = float(re.search(r"χ² = ([\d.]*\d)", example.read_text())[1])
    assert attributes("fit.h5")["chi2"] == pytest.approx(stated, abs=0.1)
    assert stated <= most


def test_the_fit_at_q_comes_back_from_a_poor_start_and_says_that_its_gluon_is_negative():
    Path("in.toml").write_text(f'[evolution]\nscheme = "pb"\nstart_scale = {1.9**0.5}')
    poor = ("--set", "start.form=herapdf", "--set", "start.parameters={Agp = 0, Cuv = 2, ADbar = 0.3}")
    done = ccfm(
        "fit", "in.toml", "-o", "fit.h5", "--chains", 1e3, "--set", "fit.starting_points=2", *poor, *GRID
    )
    assert attributes("fit.h5")["chi2"] <= 1326
    assert "warning: the fitted start is negative: the gluon" in done.stderr
    assert "negative: the gluon" in ccfm("info", "fit.h5").stdout


@long
def test_the_evolution_can_be_free_too():
    free = '["Bg", "Agp", "Buv", "Cuv", "ADbar", "BDbar", "alpha_s", "q0", "m_charm", "m_bottom"]'
    options = ("--chains", 1e4, "--set", f"fit.free={free}", "--set", "fit.starting_points=1", *GRID)
    ccfm("fit", EXAMPLES / "fitted" / "pb-qt.toml", "-o", "fit.h5", *options)
    assert attributes("fit.h5")["chi2"] < 1380


def test_dis_gives_the_predictions_of_the_fit(fitted):
    with h5py.File(fitted[0]) as opened:
        data = {name: column[:] for name, column in opened["fit/data"].items()}
    for index, process in ((0, "nc+"), (4, "nc-"), (5, "cc+"), (6, "cc-")):
        own = data["set"] == index
        text = "".join(
            f"{x} {q2} {y}\n" for x, q2, y in zip(*(data[k][own] for k in ("x", "Q2", "y")), strict=True)
        )
        printed = ccfm("dis", fitted[0], "--observable", "sigma_r", "--process", process, input=text).stdout
        assert np.loadtxt(printed.splitlines())[:, 3] == pytest.approx(data["prediction"][own], rel=3e-4)
    point = ("--x", 0.01, "--Q2", 100)
    assert "sigma_r" in ccfm("dis", fitted[0], *point, "--process", "cc+", status=2).stderr
    assert "its evolution" in ccfm("dis", fitted[0], *point, "--set", "dis.m_charm=1.3", status=2).stderr


def test_dis_gives_the_same_for_a_density_and_its_tmdlib_set():
    changed = ("--set", "evolution.masses=[1.7, 4.2, 173]", "--set", "evolution.alpha_s=0.11")
    ccfm("evolve", EXAMPLES / "fitted" / "pb-q.toml", "-o", "pb.h5", "--chains", 5e5, *changed)
    ccfm("export", "pb.h5", "--format", "tmdlib", "-o", "Set")
    points = "1e-4 3.5 0.5\n0.001 10 0.1\n0.01 100 0.5\n0.1 1000 0.3\n"
    for what in (["sigma_r"], ["sigma_r", "--process", "cc-"], ["sigma_rc"]):
        exact, of_set = (
            np.loadtxt(ccfm("dis", source, "--observable", *what, input=points).stdout.splitlines())[:, 3]
            for source in ("pb.h5", "Set")
        )
        assert of_set == pytest.approx(exact, rel=0.02 if what == ["sigma_rc"] else 0.01)


@pytest.mark.parametrize(
    "header", ['Reaction = "CC e+-p"', "TermName = 'R'\nTheorExpr = 'R'\nTermSource = 'BaseDISCC'"]
)
def test_xfitters_charged_currents_are_in_picobarn(header):
    example = EXAMPLES / "fitted" / "pb-qt.toml"
    ccfm("evolve", example, "-o", "pb.h5", "--chains", 100, *GRID)
    x, q2 = 0.13, 5000
    point = ("--x", x, "--Q2", q2, "--y", q2 / x / 318**2, "--observable", "sigma_r", "--process", "cc-")
    reduced = float(ccfm("dis", "pb.h5", *point).stdout.split()[0])
    value = reduced * 0.3893794e9 * 1.16638e-5**2 / (2 * np.pi * x) / (1 + q2 / 80.385**2) ** 2
    Path("cc.dat").write_text(f"""&Data
{header}
NData = 1
NColumn = 4
ColumnType = 2*"Bin", "Sigma", "Error"
ColumnName = "Q2", "x", "Sigma", "stat"
Percent = true
CInfo = "sqrt(S)", "e charge", "reduced"
DataInfo = 318, -1, 0
&End
{q2} {x} {value} 1
""")
    ccfm(
        "fit",
        example,
        "-o",
        "fit.h5",
        "--chains",
        100,
        "--set",
        "fit.free=[]",
        "--set",
        "fit.data=cc.dat",
        *GRID,
    )
    assert abs(attributes("fit.h5")["chi2"]) < 1e-3


@needs_lhapdf
def test_the_collinear_partner_has_the_values_and_the_band_of_the_tmd(fitted):
    ccfm("export", fitted[0], "--format", "lhapdf", "-o", "Partner", "--set-index", 123456)
    points = [(1e-3, 10), (0.1, 100)]
    for parton in (21, 2, -1, 4):
        found = with_lhapdf(
            ".",
            f"[(u.central, u.errsymm) for s in [lhapdf.getPDFSet('Partner')] for all in [s.mkPDFs()]"
            f" for x, q in given for u in [s.uncertainty([pdf.xfxQ({parton}, x, q) for pdf in all])]]",
            points,
        )
        options = ("--parton", parton, "--integrate", "all")
        (values, errors), (_, band) = (
            evaluate(fitted[0], points, *options),
            evaluate(fitted[0], points, *options, "--band"),
        )
        assert np.all(np.abs(np.array(found)[:, 0] - values) < 4 * errors)
        assert np.all(errors < 0.02 * values)
        assert np.array(found)[:, 1] == pytest.approx(band, rel=0.1)
    before = Path("Partner/Partner_0000.dat").read_bytes()
    assert "LHAPDF set" in ccfm("export", fitted[0], "--format", "tmdlib", "-o", "Partner", status=2).stderr
    assert Path("Partner/Partner_0000.dat").read_bytes() == before


def test_a_plot_has_panels_in_q2_each_flavour_and_mathematics_on_request(fitted):
    ccfm("plot", fitted[0], "-o", "all.svg", "--label", r"$\aleph$", "--math")
    text = Path("all.svg").read_text()
    for part in ("3.5 GeV", "50000 GeV", "HERA e-p CC", "gluon:", "b:", "ℵ"):
        assert part in text
    ccfm("plot", fitted[0], "-o", "plain.svg", "--view", "kt", "--label", r"$\aleph$")
    assert "ℵ" not in Path("plain.svg").read_text()
    refused = ccfm(
        "plot", fitted[0], "-o", "bad.svg", "--view", "kt", "--title", r"$\nothing$", "--math", status=2
    )
    assert "nothing" in refused.stderr
    assert not Path("bad.svg").exists()
