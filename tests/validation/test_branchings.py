"""The terms of the CCFM equation with no branching and with one, against direct integration.

Up to the scale p every branching has z < z_max = 1 - q0/p. A kernel therefore holds unbranched chains alone
above x = z_max, and chains with exactly one branching between z_max² and z_max. The formulas are written out
afresh here, for the manual's settings with the kt-dependent sea.
"""

from pathlib import Path

import numpy as np
import pytest
from support import Grid, ccfm, evolve

FIGURES = {"branchings": ("No branching and one, against direct integration", "$k_t^2$ [GeV$^2$]")}

Q0, LAMBDA, FLAVOURS, KT2_WIDTH = 2.2, 0.2, 3, 9.0
KT2_EDGES = np.array([0.5, Q0**2, 8, 13, 22, 40])


def alpha_bar(mu):
    """Every scale here is above the charm mass."""
    u = LAMBDA**2 * (LAMBDA / 4.8) ** (4 / 23)
    nf = np.where(mu > 4.8, 5, 4)
    log = np.log(mu**2 / np.where(mu > 4.8, u * np.log(4.8**2 / u) ** (-1926 / 13225), LAMBDA**2))
    b0, b1 = (33 - 2 * nf) / 6, (153 - 19 * nf) / 6
    return 6 / (b0 * log) * (1 - b1 * np.log(log) / (b0**2 * log))


def f(u):
    return 1 / u - 1 + u * (1 - u) / 2


def non_sudakov(z, k, q):
    top = np.clip(k / q, z, 1)
    nodes, weights = np.polynomial.legendre.leggauss(6)
    u = z + (top - z) * (nodes[:, None] + 1) / 2
    return np.exp(-alpha_bar(k) * (top - z) * (weights @ (f(u) * np.log(k / (u * q)))))


def branch(k, q, z, cosine):
    """The new kt, and whether the cut and the constraint allow it."""
    qt = (1 - z) * q
    new_k2 = k**2 + qt**2 + 2 * k * qt * cosine
    return np.sqrt(new_k2), (new_k2 > Q0**2) & (z * qt**2 < (1 - z) * new_k2) & (qt > Q0)


def even_points(count, dimensions):
    """A Kronecker sequence, which integrates steps better than a product grid does."""
    return np.outer(np.sqrt([2, 3, 5, 7][:dimensions]), np.arange(1, count + 1)) % 1


class Survival:
    """The probability that a parton with a given kt goes from scale s to q without being lost."""

    def __init__(self, quark, p, soft=f, flavours=FLAVOURS):
        self.k, self.t = np.linspace(0, 12, 97), np.linspace(0, np.log(p / Q0), 33)
        u, v = even_points(2000, 2)
        q = Q0 * np.exp(self.t)[:, None]
        z_max = 1 - Q0 / q
        z = np.maximum(z_max * u, 1e-12)
        y = 1 - z
        lost = 2 / 9 * (1 + z**2) / y if quark else soft(y) + flavours * (z**2 + y**2) / 12
        weights = z_max * alpha_bar(y * q) * lost
        rates = np.array([(weights * branch(k, q, z, np.cos(np.pi * v))[1]).mean(1) for k in self.k])
        self.exponent = (2 * np.cumsum(rates, 1) - rates - rates[:, :1]) * self.t[1]

    def exponent_at(self, k, q):
        a, b = (
            np.minimum(k / self.k[1], len(self.k) - 1.001),
            np.minimum(np.log(q / Q0) / self.t[1], len(self.t) - 1.001),
        )
        i, j, table = a.astype(int), b.astype(int), self.exponent
        low, high = ((j + 1 - b) * table[row, j] + (b - j) * table[row, j + 1] for row in (i, i + 1))
        return (i + 1 - a) * low + (a - i) * high

    def __call__(self, k, s, q):
        return np.exp(self.exponent_at(k, s + 0 * k) - self.exponent_at(k, q + 0 * k))


def integrals(p, z_low, z_high):
    """The weights in the bins of kt: of unbranched gluons, and of gluons and sea after one branching."""
    gluon, quark = Survival(False, p), Survival(True, p)
    u_k, u_q, u_z, u_phi = even_points(1_500_000, 4)
    k = np.sqrt(-KT2_WIDTH * np.log(u_k))
    z = z_low + (z_high - z_low) * u_z
    y = 1 - z
    q = Q0 / y * (p * y / Q0) ** u_q
    cosine = np.cos(np.pi * u_phi)
    new_k, allowed = branch(k, q, z, cosine)
    measure = allowed * (z_high - z_low) * 2 * np.log(p * y / Q0) * gluon(k, Q0, q)
    k_hat, restart = np.maximum(new_k, Q0), np.maximum(z * q, Q0)

    to_gluon = alpha_bar(y * q) * f(y) + alpha_bar(k_hat) * f(z) * non_sudakov(z, k_hat, q)
    t2 = (k + y * q * cosine - z * k) ** 2 + (y * q) ** 2 * (1 - cosine**2)
    to_sea = (
        alpha_bar(y * q)
        * FLAVOURS
        / 6
        * (t2 / (t2 + z * y * k**2)) ** 2
        * (z**2 + y**2 + 4 * z**2 * y**2 * k**2 / t2)
    )

    def binned(kt, weights):
        return np.histogram(kt**2, KT2_EDGES, weights=weights)[0] / len(kt)

    return (
        binned(k, gluon(k, Q0, p)),
        binned(new_k, measure * to_gluon * gluon(new_k, restart, p)),
        binned(new_k, measure * to_sea * quark(new_k, restart, p)),
    )


def test_branchings(check):
    middles = np.sqrt(KT2_EDGES[1:] * KT2_EDGES[:-1])
    # At p = 5 the non-Sudakov factor matters, and at 15 the Sudakov factors. Cuts empty the lowest bins.
    for p, filled in ((5, slice(1, None)), (15, slice(3, None))):
        z_max = 1 - Q0 / p
        config = f"""
            evolution = {{ sea = "tmd", intrinsic_kt2 = {KT2_WIDTH}, normalise = false }}
            grid = {{ x_edges = [{z_max**2}, {z_max}, 1], kt2_edges = {KT2_EDGES.tolist()}, p = [{p}] }}
        """
        file = evolve(config, "kernel", 2e7)
        gluon, sea = Grid(file), Grid(file, "sea")
        none, one_gluon, one_sea = integrals(p, z_max**2, z_max)
        check.within(
            f"none, p = {p}", middles, gluon.weight[0, :, 1], gluon.weight_error[0, :, 1], none, 0.001, 0.005
        )
        for name, grid, expected in (("gluon", gluon, one_gluon), ("sea", sea, one_sea)):
            ours = grid.weight[0, filled, 0], grid.weight_error[0, filled, 0]
            check.within(f"one, {name}, p = {p}", middles[filled], *ours, expected[filled], 0.002, 0.01)


@pytest.mark.parametrize(("backend", "chains"), [("cpu", 4e6), ("reference", 1e6)])
def test_singular_splitting_with_a_sea_loses_gluons_at_the_full_rate(backend, chains):
    """Here the loss exceeds 1/y. Without that excess, 10% more gluons would stay unbranched."""
    p = 15
    config = f"""
        grid = {{ x_edges = [{1 - Q0 / p}, 1], kt2_edges = {KT2_EDGES.tolist()}, p = [{p}] }}
        [evolution]
        splitting = "singular"
        sea = "collinear"
        sea_flavours = 6
        intrinsic_kt2 = {KT2_WIDTH}
        normalise = false
    """
    Path("kernel.toml").write_text(config)
    ccfm("evolve", "kernel.toml", "-o", "kernel.h5", "--chains", chains, "--backend", backend)
    k = np.sqrt(-KT2_WIDTH * np.log(even_points(200_000, 1)[0]))
    survival = Survival(False, p, soft=lambda y: 1 / y, flavours=6)(k, Q0, p)
    expected = np.histogram(k**2, KT2_EDGES, weights=survival)[0] / len(k)
    gluon = Grid("kernel.h5")
    ratio, error = gluon.weight[0, :, 0] / expected, gluon.weight_error[0, :, 0] / expected
    assert error.max() < 0.01 and np.all(np.abs(ratio - 1) < 0.001 + 3.5 * error), (ratio, error)
