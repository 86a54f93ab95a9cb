"""With one-loop ordering and no cuts, the kt-integrated result is leading-order DGLAP."""

import numpy as np
from support import DATA, evaluate, evolve

FIGURES = {"dglap": ("Les Houches leading-order benchmark, $Q^2 = 10^4$ GeV$^2$", "$x$")}

EDGES = [*np.geomspace(3e-6, 0.06, 16).tolist(), 0.1, 0.16, 0.23, 0.3, 0.38, 0.46, 0.54, 0.62, 0.7, 0.8, 1.0]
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
x_edges = {EDGES}
kt2_edges = [1e-3, 1e6]
p = [100]
[region]
x_max = 0.7
kt_min = 0.5
[start]
"""

# The benchmark's singlet is the sum of three standard forms: its antiquarks twice, and the two valence quarks.
SINGLET_STARTS = [
    ("gluon", [1.7, 0.1, 5, 0, 0, 0], 8e6),
    ("sea", [4.8 * 0.1939875, 0.1, 6, 0.5, 0, 0], 3e6),
    ("sea", [5.1072, -0.8, 3, 0, 0, 0], 5e6),
    ("sea", [3.06432, -0.8, 4, 0, 0, 0], 3e6),
]


def test_dglap(check):
    expected = np.genfromtxt(DATA / "les-houches-lo.csv", delimiter=",", names=True)

    def integrated(file, parton):
        return evaluate(file, [(x, 100) for x in expected["x"]], "--integrate", "all", "--parton", parton)

    files = [
        evolve(SETTINGS + f'parton = "{parton}"\nform = "standard"\nA = {a}', f"part{i}", chains, "--seed", i)
        for i, (parton, a, chains) in enumerate(SINGLET_STARTS)
    ]
    for column, parton in (("gluon", "gluon"), ("singlet", "sea")):
        values, errors = np.swapaxes([integrated(file, parton) for file in files], 0, 1)
        check.within(column, expected["x"], values.sum(0), np.linalg.norm(errors, axis=0), expected[column], 0.005, 0.007, sigmas=2)

    valence = evolve(SETTINGS + 'parton = ["u_valence", "d_valence"]', "valence", 8e6)
    for parton in ("u_valence", "d_valence"):
        check.within(parton, expected["x"], *integrated(valence, parton), expected[parton], 0.005, 0.007, sigmas=2)
