"""Monte Carlo evolution of transverse-momentum-dependent parton densities with the CCFM equation."""

from ccfm._core import (
    Config,
    Density,
    Error,
    Kernel,
    PreparedFold,
    Progress,
    Result,
    __version__,
    evolve,
    export_set,
    merge,
)

__all__ = [
    "Config",
    "Density",
    "Error",
    "Kernel",
    "PreparedFold",
    "Progress",
    "Result",
    "__version__",
    "evolve",
    "export_set",
    "merge",
]
