"""The reference tables, from the command line. GoogleTest checks their pulls on every back end."""

import numpy as np
from support import DATA, Grid, evolve, long

FIGURES = {"tables": ("Blocks of the reference tables, with both errors", "weight of the block")}


@long
def test_tables(check):
    for name, allowed in (
        ("standard-manual", 0.003),
        ("standard-valence", 0.003),
        ("updfevolv-manual", 0.01),
    ):
        rows = np.genfromtxt(
            DATA / f"reference/{name}.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
        )
        grid = Grid(evolve((DATA / f"reference/{name}.toml").read_text(), name, 3e6), rows["species"][0])
        blocks = [np.s_[p, k0:k1, x0:x1] for _, p, k0, k1, x0, x1, _, _ in rows]
        ours = np.array([grid.weight[block].sum() for block in blocks])
        errors = np.hypot([np.linalg.norm(grid.weight_error[block]) for block in blocks], rows["error"])
        check.within(name, rows["weight"], ours, errors, rows["weight"], allowed, 0.05, sigmas=4)
