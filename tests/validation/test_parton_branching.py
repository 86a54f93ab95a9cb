"""Integrated over kt, the pb scheme is DGLAP."""

import hoppet
import numpy as np
import pytest
from support import evaluate, evolve, over_kt

FIGURES = {"hoppet": ("Parton branching over HOPPET, at $Q$ = 100 GeV", "$x$")}

START = 2**0.5
NAMES = dict(
    zip(range(-5, 6), ["bbar", "cbar", "sbar", "ubar", "dbar", "gluon", "d", "u", "s", "c", "b"], strict=True)
)
COMBINATIONS = {
    "gluon": {0: 1},
    "u valence": {2: 1, -2: -1},
    "d valence": {1: 1, -1: -1},
    "dbar - ubar": {-1: 1, -2: -1},
    "dbar + ubar": {-1: 1, -2: 1},
    "s": {3: 1},
    "c": {4: 1},
    "b": {5: 1},
}
EDGES = [*np.geomspace(1e-5, 0.1, 9).tolist(), 0.2, 0.3, 0.45, 0.6, 1]
SETTINGS = f"""
[grid]
x_edges = {EDGES}
kt2_edges = [1e-3, 1e6]
p = [100]
[region]
x_max = 0.7
kt_min = 0.3
[evolution]
scheme = "pb"
alpha_s = 0.35
alpha_s_scale = {START}
masses = [{START}, 4.5, 175]
"""


def by_batch(file):
    """For each PDG id, the values in x over all kt, and their deviations [x][batch]."""
    found = over_kt(file, NAMES.values())
    return {pdg_id: tuple(part[0] for part in found[name]) for pdg_id, name in NAMES.items()}


def combined(found, terms):
    values, deviations = (sum(sign * found[i][part] for i, sign in terms.items()) for part in (0, 1))
    return values, np.linalg.norm(deviations, axis=-1)


def dglap(loops, fixed):
    """HOPPET's averages over the bins in x, as [x][PDG id + 6]. It is by G. P. Salam and J. Rojo."""
    hoppet.StartExtended(13.0, 0.1, 1.0, 200.0, 0.025, loops, -6, hoppet.factscheme_MSbar)
    hoppet.SetFFN(4) if fixed else hoppet.SetPoleMassVFN(START * (1 + 1e-9), 4.5, 175)
    hoppet.Evolve(0.35, START, loops, 1.0, hoppet.BenchmarkPDFunpol, START)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    x = np.exp(np.log(EDGES)[:-1, None] + np.diff(np.log(EDGES))[:, None] * (nodes + 1) / 2)
    averages = np.array([weights @ [hoppet.Eval(one, 100.0) for one in row] / 2 for row in x])
    points = [hoppet.Eval(one, 100.0)[6] for one in (1e-3, 0.1)]
    hoppet.DeleteAll()
    return averages, points


def test_hoppet(check):
    for loops, fixed in ((1, True), (1, False), (2, True), (2, False)):
        keys = f'order = "{"lo" if loops == 1 else "nlo"}"\n' + ("fixed_flavours = 4" if fixed else "")
        file = evolve(SETTINGS + keys, "pb", 3e6 if loops == 1 else 7e6)
        found, (expected, points), (other_order, _) = (
            by_batch(file),
            dglap(loops, fixed),
            dglap(3 - loops, fixed),
        )
        for name, terms in COMBINATIONS.items():
            used = slice(-3 if name in ("c", "b") else -1)  # Heavy quarks are too rare above x = 0.3.
            values, errors = (part[used] for part in combined(found, terms))
            wanted, wrong = (
                sum(sign * table[used, i + 6] for i, sign in terms.items())
                for table in (expected, other_order)
            )
            if name == "b" and fixed:
                assert not values.any()
                continue
            label = f"{name}, {'N' * (loops - 1)}LO, {'fixed' if fixed else 'variable'}"
            check.within(label, EDGES[:-1][used], values, errors, wanted, 0.003, 0.01, sigmas=2)
            assert np.any(np.abs(values - wrong) > 5 * (0.003 * wanted + 2 * errors)), (
                "the order does not show"
            )
        values, errors = evaluate(file, [(1e-3, 100), (0.1, 100)], "--integrate", "all")
        assert np.all(np.abs(values - points) < 0.003 * values + 2 * errors)


@pytest.mark.parametrize("keys", ["", 'order = "lo"\ncoupling_scale = "qt"\nz_max = "dynamic"'])
def test_momentum_and_valence_numbers_are_kept_without_normalisation(keys):
    edges = np.concatenate([np.geomspace(1e-9, 0.01, 120, endpoint=False), np.geomspace(0.01, 1, 120)])
    found = by_batch(
        evolve(
            SETTINGS + keys,
            "pb",
            6e6 if keys == "" else 2e6,
            "--set",
            f"grid.x_edges={edges.tolist()}",
            "--set",
            "region.x_min=0.02",
        )
    )
    sums = [(np.diff(edges), dict.fromkeys(NAMES, 1), 1)]
    if "qt" not in keys:  # The coupling at qt does not conserve them.
        sums += [(np.diff(np.log(edges)), {i: 1, -i: -1}, i) for i in (1, 2)]
    for weights, terms, expected in sums:
        value, error = combined({i: (weights @ v, weights @ d) for i, (v, d) in found.items()}, terms)
        assert abs(value / expected - 1) < 5e-4 + 3 * error / expected < 0.005
