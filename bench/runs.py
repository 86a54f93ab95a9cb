"""Times CCFM evolutions with the manual's settings, and reads their errors."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from programs import BIN, ROOT, timed

ONE_CORE = ("--backend", "cpu", "--threads", "1")
DENSITY = ("--set", "start.form=standard", "--set", "start.A=[8.9, 0.125, 11.3, 0, 0, 0]")


@dataclass
class Run:
    seconds: float
    megabytes: float
    values: NDArray[np.float64]  # Of the benchmark's bins.
    errors: NDArray[np.float64]
    steps: int

    @property
    def error(self) -> float:
        relative = np.divide(self.errors, self.values, out=np.ones_like(self.values), where=self.values > 0)
        return float(np.percentile(relative, 90))

    @property
    def cost(self) -> float:
        """T E^2, which does not depend on the length of a long run."""
        return self.seconds * self.error**2


def evolve(scheme: str, *options: str, launcher: tuple[str, ...] = (), programs: Path = BIN) -> Run:
    """Times the whole command, and reads its result without the program's help."""
    with tempfile.TemporaryDirectory() as directory:
        output = Path(directory) / "out.h5"
        config = ROOT / "tests" / "data" / "reference" / f"{scheme}-manual.toml"
        cost = timed(*launcher, programs / "ccfm", "evolve", config, "-o", output, "--quiet", *options)
        with h5py.File(output) as file:
            x, kt2, p = (file["axes"][name][:] for name in ("x_edges", "kt2_edges", "p"))
            p = p[:, None, None]
            inside = (
                (x[:-1] >= 1e-6)
                & (x[1:] <= 0.1)
                & (kt2[:-1, None] >= 2.2**2)
                & (kt2[1:, None] <= p**2)
                & (p <= 1000)
            )
            values, errors = file["gluon/value"][:][inside], file["gluon/error"][:][inside]
            return Run(cost.seconds, cost.megabytes, values, errors, int(file["run"].attrs["steps"]))


def median_of(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.cost)[len(runs) // 2]


def pull_width(one: Run, other: Run) -> float:
    """Between two seeds. It is 1 for honest errors."""
    pulls = (one.values - other.values) / np.hypot(one.errors, other.errors + 1e-300)
    return float(np.sqrt(np.mean(pulls**2)))
