"""Sum rules, folding against direct evolution, and the LHAPDF reader."""

import os
import shutil
from math import gamma
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from neopdf.pdf import PDF
from support import Grid, ccfm, evaluate, evolve, long, needs_lhapdf, with_lhapdf

FIGURES = {
    "sum_rules": ("Sum rules, by integrating the output of ccfm eval", "$p$ [GeV]"),
    "valence_number": ("Valence number without normalisation", "$p$ [GeV]"),
    "folding": ("Folding over direct evolution, $p$ = 5 to 100 GeV", "$x$"),
    "lhapdf": ("The LHAPDF reader over NeoPDF's", "$x$"),
}

DIRECT = ("--set", "run.method=direct")
PARTONS = 'parton = ["gluon", "u_valence", "d_valence"]\n'


def moment(file, parton, power):
    """The integral of x^power xA over ln x and kt², at each p."""
    scales = Grid(file, parton).p
    nodes, weights = np.polynomial.legendre.leggauss(120)
    top = np.sqrt(np.log(1e7))
    roots = top * (nodes + 1) / 2
    x = np.exp(-(roots**2))
    values, _ = evaluate(
        file, [(one, p) for p in scales for one in x], "--integrate", "all", "--parton", parton
    )
    return scales, values.reshape(len(scales), -1) @ (top * roots * weights * x**power)


def test_sum_rules(check):
    start = 'form = "standard"\nA = [0.421, 0.187, 6, 0, 0, 0]'
    momentum = 0.421 * gamma(0.813) * gamma(7) / gamma(7.813)
    direct = evolve('[evolution]\nsea = "tmd"\n[start]\n' + PARTONS + start, "direct", 1e6, *DIRECT)
    usual = evolve('[evolution]\nsea = "tmd"\n[start]\n' + PARTONS + start, "usual", 1e6)
    Path("start.toml").write_text("[start]\n" + start)
    ccfm("fold", evolve('[evolution]\nsea = "tmd"', "kernel", 1e6), "start.toml", "-o", "folded.h5")
    for label, file in (("momentum, direct", direct), ("momentum, folded", "folded.h5"), ("momentum", usual)):
        (scales, gluon), (_, sea) = moment(file, "gluon", 1), moment(file, "sea", 1)
        check.within(label, scales, gluon + sea, 0 * sea, momentum, 0.002, 0)
    for parton, number in (("u_valence", 2), ("d_valence", 1)):
        for label, file in ((f"{parton}, direct", direct), (parton, usual)):
            scales, values = moment(file, parton, 0)
            check.within(label, scales, values, 0 * values, number, 0.002, 0)


def test_valence_number(check):
    config = """
        evolution.normalise = false
        start.parton = ["u_valence", "d_valence"]
        grid = { x_edges = [1e-9, 1], kt2_edges = [1e-9, 1e12] }
    """
    file = evolve(config, "valence", 2e7, *DIRECT)
    for parton, number in (("u_valence", 2), ("d_valence", 1)):
        grid = Grid(file, parton)
        check.within(parton, grid.p, grid.weight.ravel(), grid.weight_error.ravel(), number, 0, 0.005)


def folded_and_direct(settings, chains):
    kernel = evolve(settings, "kernel", chains)
    for a in ([1, 0.5, 10, 0, 0, 0], [1, 0, 0.5, 0, 0, 0]):
        direct = evolve(
            settings + f'start = {{ form = "standard", A = {a} }}', "direct", chains, "--seed", 2, *DIRECT
        )
        ccfm("fold", kernel, "direct.toml", "-o", "folded.h5")
        yield Grid("folded.h5"), Grid(direct)


@long
def test_folding(check):
    for scheme in ("standard", "updfevolv"):
        settings = f"""
            evolution.scheme = "{scheme}"
            grid.kt2_edges = [0.01, 4, 30, 1e6]
            grid.p = [5, 20, 100]
            region = {{ x_max = 0.6, kt_min = 0.5 }}
        """
        # The preset's bins, and its linear ones alone: chains end sooner there, and measure large x better.
        large_x = settings + f"grid.x_edges = {np.linspace(0.1, 1, 11).tolist()}\n"
        runs = zip([*folded_and_direct(settings, 2.5e7)], [*folded_and_direct(large_x, 1.5e7)], strict=True)
        for shape, pairs in zip(("steep", "flat"), runs, strict=True):
            columns = []
            for folded, direct in pairs:
                errors = np.hypot(folded.error, direct.error)
                x = np.broadcast_to(direct.x[:-1], errors.shape)
                kept = (x < 0.5) & (errors < 0.01 * direct.value)
                columns.append([x[kept], folded.value[kept], errors[kept], direct.value[kept]])
            assert kept[:, 0, 4].all() and len(columns[0][0]) > 200  # That bin reaches x = 0.55.
            check.within(f"{scheme}, {shape}", *np.hstack(columns), 0.005, 0.01, sigmas=3)


def write_toy_set():
    """Two subgrids of a density that bends in both x and Q."""
    x = np.concatenate([np.geomspace(1e-6, 0.1, 30, endpoint=False), np.linspace(0.1, 1, 19)])
    ids = [-2, -1, 1, 2, 21]
    text = "PdfType: central\nFormat: lhagrid1\n---\n"
    for q in (np.geomspace(1, 4.5, 7), np.geomspace(4.5, 1000, 12)):
        text += "".join(" ".join(map(str, line)) + "\n" for line in (x, q, ids))
        for one_x in x:
            for t in np.log(q / 0.2):
                sea = 0.1 * one_x ** (-0.1 * t**0.5) * (1 - one_x) ** 7
                valence = 3 * one_x**0.7 * (1 - one_x) ** (2 + t**0.5)
                text += f"{sea} {1.1 * sea} {1.1 * sea + valence} {sea + 2 * valence} {20 * sea}\n"
        text += "---\n"
    Path("Toy").mkdir()
    Path("Toy/Toy_0000.dat").write_text(text)
    info = f"SetDesc: toy\nFormat: lhagrid1\nNumMembers: 1\nOrderQCD: 0\nFlavors: {ids}\n"
    Path("Toy/Toy.info").write_text(info + "XMin: 1e-6\nXMax: 1\nQMin: 1\nQMax: 1000\n")
    return "Toy"


@needs_lhapdf
def test_the_real_lhapdf_judges_values_continuation_coupling_and_thresholds(monkeypatch):
    """The set has its own masses, a gluon that is negative at its lowest x, and few knots."""
    evolution = 'evolution = { scheme = "pb", start_scale = 1.1, masses = [1.3, 4.9, inf], alpha_s = 0.121 }'
    start = 'start = { form = "herapdf", parameters = { Agp = 2.5 } }'
    grid = "grid = {{ x_edges = [{}, 1], kt2_edges = [1, 10], p = [{}] }}"
    file = evolve("\n".join((evolution, start, grid.format(1e-4, 500))), "own", 100)
    ccfm("export", file, "--format", "lhapdf", "-o", "Own")
    monkeypatch.setenv("LHAPDF_DATA_PATH", os.getcwd())

    def theirs(call, points):
        return np.array(
            with_lhapdf(".", f"[{call} for pdf in [lhapdf.mkPDF('Own', 0)] for p in given]", points)
        )

    random = np.random.default_rng(1)
    scales = [*np.exp(random.uniform(np.log(1.1), np.log(500), 200)), 1.1, 1.3, 1.301, 4.899, 4.9, 500]
    points = [(int(random.choice([21, 2, -1, 4, 5])), 10 ** random.uniform(-4, -0.01), q) for q in scales]
    printed = ccfm(
        "Own", program="lhapdf_values", input="".join(f"{i} {x} {q}\n" for i, x, q in points)
    ).stdout
    assert np.array(printed.split(), float) == pytest.approx(
        theirs("pdf.xfxQ(*p)", points), rel=1e-9, abs=1e-14
    )

    again = evolve('evolution.scheme = "pb"\nstart.pdf = "Own"\n' + grid.format(1e-6, 500), "again", 100)
    with h5py.File(again) as opened:
        samples = {name: opened["input"][name][1::64] for name in ("gluon", "u")}
    x = np.exp(np.log(1e-6) * (np.arange(1, 4097, 64) / 4096) ** 2)
    below = x < 1e-4
    for name, pdg_id in (("gluon", 21), ("u", 2)):
        expected = theirs("pdf.xfxQ(*p)", [(pdg_id, one, 1.1) for one in x[below]])
        assert samples[name][below] == pytest.approx(expected, rel=1e-4)
    assert samples["gluon"][-1] < 0

    ccfm("export", again, "--format", "lhapdf", "-o", "Again")
    info = yaml.safe_load(Path("Again/Again.info").read_text())
    assert [info["MCharm"], info["MBottom"]] == list(theirs("pdf.quarkThreshold(p)", [4, 5]))
    assert info["AlphaS_Vals"] == pytest.approx(theirs("pdf.alphasQ(p)", info["AlphaS_Qs"]), rel=1e-5)


def test_lhapdf(check, monkeypatch):
    """CCFM_TEST_SET may name the directory of a real set, to use in place of the toy."""
    if real := os.environ.get("CCFM_TEST_SET"):
        shutil.copytree(real, Path(real).name, copy_function=shutil.copyfile)
    name = Path(real).name if real else write_toy_set()
    info = Path(name, f"{name}.info")
    if "SetIndex" not in info.read_text():  # NeoPDF insists on one.
        info.write_text(info.read_text() + "SetIndex: 1\n")
    for variable in ("LHAPDF_DATA_PATH", "NEOPDF_DATA_PATH"):
        monkeypatch.setenv(variable, os.getcwd())
    theirs = PDF.mkPDF(name, 0)
    random = np.random.default_rng(1)
    x, q = 10 ** random.uniform(-5.9, -0.1, 300), 10 ** random.uniform(0.01, 2.99, 300)
    for flavour, pdg_id in (("g", 21), ("u", 2), ("dbar", -1)):
        points = "".join(f"{pdg_id} {one_x} {one_q}\n" for one_x, one_q in zip(x, q, strict=True))
        ours = np.array(ccfm(name, program="lhapdf_values", input=points).stdout.split(), dtype=float)
        expected = [theirs.xfxQ2(pdg_id, one_x, one_q**2) for one_x, one_q in zip(x, q, strict=True)]
        check.within(flavour, x, ours, 0 * ours, np.array(expected), 1e-4, 0)

    # The evolution starts from those values. At p = q0 it has not yet changed them.
    config = f'evolution.normalise = false\nstart = {{ parton = "u_valence", pdf = "{name}" }}'
    points = [1e-3, 0.05, 0.3]
    values, errors = evaluate(
        evolve(config, "valence", 2e6), [(one, 2.2) for one in points], "--integrate", "all"
    )
    expected = np.array([theirs.xfxQ2(2, one, 2.2**2) - theirs.xfxQ2(-2, one, 2.2**2) for one in points])
    assert np.all(np.abs(values - expected) < 3 * errors + 0.003 * expected) and np.all(
        errors < 0.02 * expected
    )
