"""Monte Carlo evolution of transverse-momentum-dependent parton densities, by CCFM or parton branching."""

from ccfm import _display
from ccfm._core import (
    Config,
    Density,
    Departures,
    Error,
    ExportReport,
    Fit,
    FitProgress,
    FitReport,
    FittedParameter,
    Kernel,
    PreparedFold,
    Progress,
    Result,
    StructureFunctions,
    __version__,
    drell_yan,
    evolve,
    export_set,
    fit,
    fold_set,
    merge,
)
from ccfm._plot import Plot, plot

_display.install()

__all__ = [
    "Config",
    "Density",
    "Departures",
    "Error",
    "ExportReport",
    "Fit",
    "FitProgress",
    "FitReport",
    "FittedParameter",
    "Kernel",
    "Plot",
    "PreparedFold",
    "Progress",
    "Result",
    "StructureFunctions",
    "__version__",
    "drell_yan",
    "evolve",
    "export_set",
    "fit",
    "fold_set",
    "merge",
    "plot",
]
