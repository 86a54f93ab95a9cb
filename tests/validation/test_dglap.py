"""With one-loop ordering and no cuts, the kt-integrated result is leading-order DGLAP."""

import numpy as np
from support import DATA, evaluate, evolve

FIGURES = {"dglap": ("Les Houches leading-order benchmark, $Q^2 = 10^4$ GeV$^2$", "$x$")}

# Chains end below the grid, so large x is measured far sooner on a grid of its own.
SMALL_X = [*np.geomspace(3e-6, 0.06, 16).tolist(), 0.08, 0.11, 0.15, 0.2, 0.27, 0.36, 0.5, 1.0]
LARGE_X = [*np.linspace(0.2, 0.8, 11).tolist(), 1.0]
SETTINGS = f"""
[evolution]
q0 = {2**0.5}
coupling_loops = 1
fixed_flavours = 4
alpha_s = 0.35
alpha_s_scale = {2**0.5}
ordering = "one-loop"
hard_coupling_scale = "q"
soft_coupling_scale = "q"
constraint = "none"
kt_cut = 0
z_max = 0.99999
sea = "collinear"
sea_flavours = 4
normalise = false
[grid]
kt2_edges = [1e-3, 1e6]
p = [100]
[region]
x_max = 0.7
kt_min = 0.5
[start]
"""

# The benchmark's quarks are a sum of three standard forms: twice the antiquarks, and the valence quarks.
SINGLET_STARTS = [
    ("gluon", [1.7, 0.1, 5, 0, 0, 0], 1.5e6),
    ("sea", [4.8 * 0.1939875, 0.1, 6, 0.5, 0, 0], 6e5),
    ("sea", [5.1072, -0.8, 3, 0, 0, 0], 1.5e6),
    ("sea", [3.06432, -0.8, 4, 0, 0, 0], 6e5),
]


def densities(edges, xs):
    """Values and errors at `xs`, by the benchmark's column."""

    def run(start, chains, seed):
        return evolve(
            SETTINGS + start, f"part{seed}", chains, "--seed", seed, "--set", f"grid.x_edges={edges}"
        )

    def integrated(file, parton):
        return evaluate(file, [(x, 100) for x in xs], "--integrate", "all", "--parton", parton)

    files = [
        run(f'parton = "{parton}"\nform = "standard"\nA = {a}', chains, i)
        for i, (parton, a, chains) in enumerate(SINGLET_STARTS)
    ]
    found = {}
    for column, parton in (("gluon", "gluon"), ("singlet", "sea")):
        values, errors = np.swapaxes([integrated(file, parton) for file in files], 0, 1)
        found[column] = np.array([values.sum(0), np.linalg.norm(errors, axis=0)])
    valence = run('parton = ["u_valence", "d_valence"]', 2e6, len(files))
    return found | {parton: integrated(valence, parton) for parton in ("u_valence", "d_valence")}


def test_dglap(check):
    expected = np.genfromtxt(DATA / "les-houches-lo.csv", delimiter=",", names=True)
    x = expected["x"]
    small, large = densities(SMALL_X, x[x < 0.2]), densities(LARGE_X, x[x > 0.2])
    for column in small:
        check.within(
            column, x, *np.hstack([small[column], large[column]]), expected[column], 0.005, 0.007, sigmas=2
        )
