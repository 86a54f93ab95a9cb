"""Writes tests/data/les-houches-lo.csv: the Les Houches leading-order benchmark, from HOPPET.

Four fixed flavours, alpha_s = 0.35 at 2 GeV², evolved to 10⁴ GeV². HOPPET is by G. P. Salam and J. Rojo.
Run it as: python scripts/les_houches_values.py OUTPUT
"""

import sys
from pathlib import Path

import hoppet

START = 2**0.5

hoppet.StartExtended(14.0, 0.05, 1.0, 1000.0, 0.0125, 1, -6, hoppet.factscheme_MSbar)
hoppet.SetFFN(4)
hoppet.Evolve(0.35, START, 1, 1.0, hoppet.BenchmarkPDFunpol, START)

lines = ["x,gluon,singlet,u_valence,d_valence"]
for x in (1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.3, 0.5):
    xf = hoppet.Eval(x, 100.0)  # From the top antiquark to the top quark.
    values = (xf[6], sum(xf) - xf[6], xf[8] - xf[4], xf[7] - xf[5])
    lines.append(",".join([f"{x:g}", *(f"{value:.6e}" for value in values)]))
Path(sys.argv[1]).write_text("\n".join(lines) + "\n")
