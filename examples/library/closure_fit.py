"""Recovers A1, A2 and A3 from pseudo-data, with a prepared fold and its derivatives. Needs iminuit."""

import sys

import ccfm
import numpy as np
from iminuit import Minuit
from numpy.typing import NDArray

Array = NDArray[np.float64]
TRUTH = np.array([0.421, 0.187, 6.0])

# The data come from a direct evolution with another seed, so they share nothing with the kernel.
config = ccfm.Config().set("grid.p", np.geomspace(5, 100, 12))
kernel = ccfm.Kernel(ccfm.evolve(config, chains=2e6, seed=1))
config.set("run.method", "direct")
direct = ccfm.evolve(
    config.set("start.form", "standard").set("start.A", [*TRUTH, 0, 0, 0]), chains=4e6, seed=2
)

x, kt2, p = (axis.ravel() for axis in np.meshgrid(np.geomspace(1e-5, 0.3, 12), [1, 20, 60], [20, 80]))
exact = ccfm.Density(direct)(x, kt2, p)
errors = 0.05 * exact
data = np.random.default_rng(3).normal(exact, errors)

fold = kernel.prepare(x, kt2, p)


def chi2(a: Array) -> float:
    return float(np.sum(((fold([*a, 0, 0, 0]) - data) / errors) ** 2))


def gradient(a: Array) -> Array:
    values, derivatives = fold.with_gradients([*a, 0, 0, 0])
    return np.asarray(2 * (values - data) / errors**2 @ derivatives[:, :3])


fit = Minuit(chi2, np.array([1.0, 0.05, 3.0]), grad=gradient, name=("A1", "A2", "A3"))
fit.limits = [(1e-3, 100), (-1, 1), (0, 20)]
fit.migrad()
for name, value, error, truth in zip(fit.parameters, fit.values, fit.errors, TRUTH, strict=True):
    print(f"{name} = {value:.4f} +- {error:.4f}   (true: {truth})")
print(f"chi2 = {fit.fval:.1f} for {len(data)} points")
sys.exit(0 if fit.valid and np.all(np.abs(fit.values - TRUTH) < 3 * np.array(fit.errors)) else 1)
