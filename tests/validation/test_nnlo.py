"""The Monte Carlo at NNLO, against HOPPET."""

from pathlib import Path

import hoppet
import numpy as np
import pytest
import yaml
from support import ccfm, evaluate, evolve, over_kt

START = 2**0.5
MASSES = (START, 4.5, 175)
NAMES = ("bbar", "cbar", "sbar", "ubar", "dbar", "gluon", "d", "u", "s", "c", "b")
EDGES = [*np.geomspace(1e-5, 0.1, 9).tolist(), 0.2, 0.3, 0.45, 1]
SCALES = [1.45, 4.6, 100]
COMBINATIONS = {
    "gluon": {"gluon": 1},
    "u valence": {"u": 1, "ubar": -1},
    "d valence": {"d": 1, "dbar": -1},
    "light sea": {"dbar": 1, "ubar": 1},
    "s - sbar": {"s": 1, "sbar": -1},
    "c": {"c": 1},
    "b": {"b": 1},
}


class Hoppet:
    def __init__(self, loops=3, fixed=False, masses=MASSES):
        hoppet.StartExtended(15.0, 0.1, 1.0, 2000.0, 0.025, loops, -6, hoppet.factscheme_MSbar)
        hoppet.SetFFN(4) if fixed else hoppet.SetPoleMassVFN(masses[0] * (1 + 1e-9), *masses[1:])
        hoppet.Evolve(0.35, START, loops, 1.0, hoppet.BenchmarkPDFunpol, START)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        hoppet.DeleteAll()

    def averages(self):
        """By name, as [p][x]."""
        nodes, weights = np.polynomial.legendre.leggauss(8)
        x = np.exp(np.log(EDGES)[:-1, None] + np.diff(np.log(EDGES))[:, None] * (nodes + 1) / 2)
        table = np.array([[weights @ [hoppet.Eval(one, p) for one in row] / 2 for row in x] for p in SCALES])
        return {name: table[..., i + 1] for i, name in enumerate(NAMES)}


@pytest.mark.parametrize("fixed", [False, True])
def test_the_les_houches_benchmark(fixed):
    config = f"""
grid = {{ x_edges = {EDGES}, kt2_edges = [1e-3, 1e6], p = {SCALES} }}
region = {{ x_max = 0.5, kt_min = 0.01, kt_max_over_p = 1e4 }}
[evolution]
scheme = "pb"
order = "nnlo"
alpha_s = 0.35
alpha_s_scale = {START}
""" + ("fixed_flavours = 4" if fixed else f"masses = {list(MASSES)}")
    found = over_kt(evolve(config, "pb", 3e6), NAMES)
    with Hoppet(3, fixed) as solution:
        expected = solution.averages()
    with Hoppet(2, fixed) as solution:
        lower = solution.averages()
    pulls = []
    for name, terms in COMBINATIONS.items():
        values, deviations = (
            sum(sign * found[i][part] for i, sign in terms.items())[:, :-1] for part in (0, 1)
        )
        wanted, wrong = (
            sum(sign * table[i] for i, sign in terms.items())[:, :-1] for table in (expected, lower)
        )
        errors = np.linalg.norm(deviations, axis=-1)
        made = wanted != 0
        assert not values[~made].any()
        if not made.any():
            continue
        excess = (np.abs(values - wanted) - 0.003 * np.abs(wanted))[made] / errors[made]
        typical = np.median(errors[made] / np.abs(wanted[made]))
        print(f"{name}: median error {typical:.2%}, worst {excess.max():.1f}")
        pulls += list(excess)
        # NLO lacks the three-loop terms, which show at 100 GeV, and the steps, which show above a mass.
        shows = np.abs(values - wrong) > 0.003 * np.abs(wanted) + 6 * errors
        assert shows[{"c": 0, "b": 1}.get(name, 2) if not fixed else 2].any(), name
    # Two errors are passed by one value in twenty.
    assert np.mean(np.array(pulls) > 2) < 0.05
    assert max(pulls) < 4


def write_by_hoppet(name, masses):
    """An NNLO set that begins between the charm and the bottom mass."""
    ids = [*range(-5, 0), 21, *range(1, 6)]
    x = np.concatenate([np.geomspace(1e-6, 0.1, 90, endpoint=False), np.linspace(0.1, 1, 61)])
    blocks = [np.geomspace(1.65, masses[1], 8), np.geomspace(masses[1], 1000, 20)]
    text, couplings = "Format: lhagrid1\n---\n", []
    with Hoppet(masses=(*masses, 1e9)):
        for knots in blocks:
            inside = np.clip(knots, knots[0] * (1 + 1e-8), knots[-1] * (1 - 1e-8))
            lines = [x, knots, ids, *(hoppet.Eval(one, q)[1:-1] for one in x for q in inside)]
            text += "".join(" ".join(map(str, line)) + "\n" for line in lines) + "---\n"
            couplings += [hoppet.AlphaS(q) for q in inside]
        points = [(one, p) for one in (1e-4, 3e-3, 0.03, 0.2) for p in (2, 4.8, 5, 5.3, 8, 91)]
        values = np.array([hoppet.Eval(*point)[1:-1] for point in points])
    info = {"Format": "lhagrid1", "OrderQCD": 2, "NumFlavors": 5, "MCharm": masses[0], "MBottom": masses[1]}
    info |= {"AlphaS_Type": "ipol", "AlphaS_Qs": np.concatenate(blocks).tolist(), "AlphaS_Vals": couplings}
    Path(name).mkdir()
    Path(name, f"{name}.info").write_text(yaml.safe_dump(info))
    Path(name, f"{name}_0000.dat").write_text(text)
    return points, values


def test_a_set_comes_back_at_points_also_beside_a_mass(monkeypatch):
    monkeypatch.setenv("LHAPDF_DATA_PATH", ".")
    points, expected = write_by_hoppet("Nnlo", (1.51, 4.92))
    edges = [*np.geomspace(1e-6, 0.1, 30).tolist(), 0.2, 0.3, 0.45, 0.7, 1]
    slices = (1.65 * np.exp(0.185 * np.arange(24))).tolist()
    Path("in.toml").write_text(f"""
evolution.scheme = "pb"
start.pdf = "Nnlo"
grid = {{ x_edges = {edges}, kt2_edges = [0.01, 1, 100], p = {slices} }}
region = {{ x_min = 1e-5, x_max = 0.3, kt_min = 0.05, kt_max_over_p = 10 }}
""")
    assert "warning" not in ccfm("evolve", "in.toml", "-o", "pb.h5", "--chains", "1.5e6").stderr
    for column, name in enumerate(NAMES):
        values, errors = evaluate("pb.h5", points, "--parton", name, "--integrate", "all")
        wanted = expected[:, column]
        excess = (np.abs(values - wanted) - 0.005 * np.abs(wanted))[wanted != 0] / errors[wanted != 0]
        typical = np.median(errors[wanted != 0] / np.abs(wanted[wanted != 0]))
        print(f"{name}: median error {typical:.2%}, worst {excess.max():.1f}")
        assert not values[wanted == 0].any()
        assert excess.max() < 3, name
        assert typical < (0.05 if name[0] == "b" else 0.01)

    ccfm("export", "pb.h5", "--format", "lhapdf", "-o", "Again")
    assert yaml.safe_load(Path("Again/Again.info").read_text())["OrderQCD"] == 2
