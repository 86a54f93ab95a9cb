"""TMDlib sets, as PDFxTMD reads them."""

from pathlib import Path

import numpy as np
import pdfxtmd
import pytest
import yaml
from support import EXAMPLES, ccfm, evaluate, evolve

KEYS = """SetDesc SetIndex Authors Reference Particle Format TMDScheme NumMembers NumFlavors FlavorScheme
Flavors OrderQCD ErrorType XMin XMax KtMin KtMax QMin QMax Extrapolation_x Extrapolation_kt Extrapolation_Q2
MUp MDown MStrange MCharm MBottom MTop AlphaS_MZ AlphaS_OrderQCD AlphaS_Type AlphaS_QCDlam"""


def reader(name, points, member=0):
    """A function that gives PDFxTMD's values of a flavour at the points."""
    loaded = pdfxtmd.GenericTMDFactory().mkTMD(name, member)
    return lambda flavour: np.array(
        [loaded.tmd(getattr(pdfxtmd.PartonFlavor, flavour), x, kt2, p**2) for x, kt2, p in points]
    )


def exported(file, name, points, *options, layout="tmdlib-dense"):
    ccfm("export", file, "--format", layout, "-o", name, *options)
    return reader(name, points)


def test_pdfxtmd_loads_both_layouts():
    ccfm(
        "fold", evolve('evolution.sea = "tmd"', "kernel", 6e6), EXAMPLES / "density.toml", "-o", "density.h5"
    )
    points = [(x, kt2, p) for x in (3e-5, 2e-3, 0.04) for kt2 in (1.0, 15.0, 60.0) for p in (37.0, 420.0)] + [
        (0.25, 1.0, 37.0)
    ]
    gluon, sea = (evaluate("density.h5", points, "--parton", name)[0] for name in ("gluon", "sea"))
    for name, layout, allowed in (("dense", "tmdlib-dense", 0.02), ("usual", "tmdlib", 0.03)):
        theirs = exported("density.h5", name, points, "--description", 'a: "b"\nXMin: 0.5 # [', layout=layout)
        assert "\nXMin: 0.5" not in Path(f"{name}/{name}.info").read_text()
        np.testing.assert_allclose(theirs("g"), gluon, rtol=allowed)
        np.testing.assert_allclose(6 * theirs("s"), sea, rtol=allowed)


@pytest.mark.parametrize(
    ("hadron", "holder", "other"), [("proton", "u", "ubar"), ("antiproton", "ubar", "u")]
)
def test_valence_quarks_follow_the_hadron(hadron, holder, other):
    file = evolve(f'start = {{ parton = "u_valence", hadron = "{hadron}" }}', "valence", 5e6)
    points = [(x, kt2, 50.0) for x in (0.01, 0.2) for kt2 in (1.0, 60.0)]
    theirs = exported(file, hadron, points)
    np.testing.assert_allclose(theirs(holder), evaluate(file, points)[0], rtol=0.02)
    assert not theirs(other).any()


def test_xfitters_steering_file_gives_the_physical_density_in_both_exports():
    """A generator divides by kt², and removes no pi. It takes a text grid's labels for nodes."""
    ccfm("evolve", EXAMPLES / "steering/xfitter-kernel", "-o", "kernel.h5", "--chains", "3e6")
    ccfm("fold", "kernel.h5", EXAMPLES / "density.toml", "-o", "density.h5")
    ccfm("export", "density.h5", "--format", "updfevolv", "-o", "grid.dat")
    rows = np.loadtxt("grid.dat", skiprows=4).reshape(51, 51, 51, 12)
    here, above = rows[20:23, 20:35:7, 18:24:5], rows[21:24, 21:36:7, 19:25:5]
    centres = np.exp((here[..., :3] + above[..., :3]) / 2).reshape(-1, 3)
    physical = np.pi * evaluate("density.h5", centres)[0]
    np.testing.assert_allclose(here[..., 7].ravel() / centres[:, 1], physical, rtol=0.04)
    np.testing.assert_allclose(
        exported("density.h5", "set", centres, layout="tmdlib")("g"), physical, rtol=0.04
    )


def test_a_scan_becomes_the_members_of_a_set_that_fits_tmdlib():
    values = ("--vary", "q0", "--values", "2.2,3")
    ccfm("scan", EXAMPLES / "density.toml", *values, "--chains", "1e5", "-o", "s.h5")
    files = ["s-q0-2.2.h5", "s-q0-3.h5"]
    ccfm("export", *files, "--format", "tmdlib", "-o", "scan", "--set-index", 123400)
    info = yaml.safe_load(Path("scan/scan.info").read_text())
    assert set(KEYS.split()) <= info.keys() and (info["SetIndex"], info["NumMembers"]) == (123400, 2)
    for member, file in enumerate(files):
        labels = np.loadtxt(f"scan/scan_{member:04}.dat", skiprows=4, usecols=(0, 1, 2))
        assert len(labels) == 51**3 and [len(set(column)) for column in labels.T] == [51] * 3
        points = np.exp(labels.reshape(51, 51, 51, 3)[12:24:4, 20:40:8, 20].reshape(-1, 3))
        np.testing.assert_allclose(reader("scan", points, member)("g"), evaluate(file, points)[0], rtol=1e-4)
    assert "only a TMDlib set" in ccfm("export", *files, "--format", "updfevolv", "-o", "x", status=2).stderr
