"""Evolves a kernel, folds it and evaluates the gluon."""

import ccfm

kernel = ccfm.Kernel(ccfm.evolve(chains=2e5))
gluon = ccfm.Density(kernel.fold([0.421, 0.187, 6, 0, 0, 0]))
value, error = gluon.estimate(x=1e-3, kt2=25, p=100)
print(f"xA = {value:g} +- {error:g}")
