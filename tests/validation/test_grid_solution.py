"""The solution on a grid is DGLAP, as HOPPET solves it and as LHAPDF reads it."""

from pathlib import Path

import hoppet
import numpy as np
import pytest
from support import ccfm, evolve, needs_lhapdf, with_lhapdf

START = 2**0.5
MASSES = (1.5, 4.5, 175)
IDS = (-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 21)
ORDERS = {"lo": 1, "nlo": 2, "nnlo": 3}


def exported(order, fixed):
    config = f"""
[grid]
kt2_edges = [1, 100]
p = [5, 1000]
[evolution]
scheme = "pb"
order = "{order}"
z_max = 0.9999999
alpha_s = 0.35
alpha_s_scale = {START}
""" + ("fixed_flavours = 4" if fixed else f"masses = {list(MASSES)}")
    ccfm("export", evolve(config, "pb", 100), "--format", "lhapdf", "-o", "Set")
    return "Set"


def by_hoppet(order, fixed, points):
    """[point][parton], and the coupling."""
    hoppet.StartExtended(17.0, 0.05, 1.0, 2000.0, 0.0125, ORDERS[order], -6, hoppet.factscheme_MSbar)
    hoppet.SetFFN(4) if fixed else hoppet.SetPoleMassVFN(*MASSES)
    hoppet.Evolve(0.35, START, ORDERS[order], 1.0, hoppet.BenchmarkPDFunpol, START)
    values = np.array([hoppet.Eval(x, q) for x, q in points])[
        :, [6 + i % 21 if i > 0 else 6 + i for i in IDS]
    ]
    couplings = [hoppet.AlphaS(q) for _, q in points]
    hoppet.DeleteAll()
    return values, couplings


def knots_of(name):
    """The points (x, Q) of a set's central member, and its values there as [point][parton]."""
    points, values = [], []
    for block in Path(f"{name}/{name}_0000.dat").read_text().split("---\n")[1:-1]:
        lines = block.splitlines()
        xs, qs, ids = (np.array(line.split(), float) for line in lines[:3])
        table = np.column_stack([np.loadtxt(lines[3:]), np.zeros(len(xs) * len(qs))])
        values.append(table[:, [list(ids).index(i) if i in ids else -1 for i in IDS]])
        points += [(x, q) for x in xs for q in qs]
    return np.array(points), np.vstack(values)


def size_of(values):
    """What a difference is held against. A heavy quark may pass through zero, and so has a floor."""
    return np.maximum(np.abs(values), 1e-3 * np.abs(values[:, -1:]))


@pytest.mark.parametrize(
    ("order", "fixed"), [("lo", False), ("nlo", False), ("nlo", True), ("nnlo", False), ("nnlo", True)]
)
def test_the_knots_are_hoppets(order, fixed):
    points, found = (part[::7] for part in knots_of(exported(order, fixed)))
    used = (points[:, 0] < 0.7) & ~np.isin(points[:, 1], MASSES)
    expected, _ = by_hoppet(order, fixed, points[used])
    differences = np.abs(found[used] - expected) / size_of(expected)
    print(f"largest difference {differences.max():.2g} at {points[used][differences.max(1).argmax()]}")
    assert used.sum() > 1000
    assert differences.max() < (1e-3 if order == "nnlo" else 2e-4)
    if order == "nnlo":  # s - sbar changes its sign, so each scale is held against its own largest value.
        ours, theirs = (table[:, IDS.index(3)] - table[:, IDS.index(-3)] for table in (found[used], expected))
        late = (points[used, 1] > 10) & (points[used, 0] > 1e-5)
        assert np.abs(ours - theirs)[late].max() < 1e-3 * np.abs(theirs[late]).max()


@needs_lhapdf
def test_lhapdf_reads_them_between_the_knots():
    random = np.random.default_rng(1)
    scales = [*np.exp(random.uniform(np.log(START), np.log(1000), 300)), START, 1.499, 1.51, 4.49, 4.55, 1000]
    points = np.column_stack([np.exp(random.uniform(np.log(1e-7), np.log(0.6), len(scales))), scales])
    found = np.array(
        with_lhapdf(
            ".",
            f"[[*(pdf.xfxQ(i, x, q) for i in {IDS}), pdf.alphasQ(q)]"
            f" for pdf in [lhapdf.mkPDF({exported('nlo', False)!r}, 0)] for x, q in given]",
            points.tolist(),
        )
    )
    expected, couplings = by_hoppet("nlo", False, points)
    differences = np.abs(found[:, :-1] - expected) / size_of(expected)
    print(f"largest difference {differences.max():.2g} at {points[differences.max(1).argmax()]}")
    assert differences.max() < 1e-3
    assert found[:, -1] == pytest.approx(couplings, rel=2e-4)
