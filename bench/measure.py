"""The benchmarks behind docs/performance.md. Start them with bench/run."""

import argparse
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from branching import branching
from fits import fit, fit_settings
from gpu_counts import gpu_counts
from numpy.typing import NDArray
from programs import BIN, ROOT, timed
from quickstart import quickstart
from release import release_bin

FORTRAN_STEPS_PER_CHAIN = 13.7
FORTRAN_CHAINS = 3.2e6  # With these, the Fortran reaches
FORTRAN_ERROR = 0.81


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


def rms(values: NDArray[np.float64]) -> float:
    return float(np.sqrt(np.mean(values**2)))


def output_of(program: str) -> str:
    return subprocess.run([BIN / program], stdout=subprocess.PIPE, text=True, check=True).stdout


def fortran_chains_per_second() -> float:
    speed = float(output_of("bench_yardstick"))
    print(f"The Fortran would run about {speed:.0f} chains a second here.")
    return speed


def precision() -> None:
    """Time to precision, on one core and on a GPU if there is one."""
    fortran = FORTRAN_CHAINS / fortran_chains_per_second() * FORTRAN_ERROR**2
    print("scheme     back end  target    T/s       E     T E^2  steps E^2  speed-up  pull width")
    for backend, targets in (("cpu", (0.15, 0.02)), ("cuda", (0.002,))):
        for scheme in ("updfevolv", "standard"):
            for target in targets:
                options = ("--backend", backend, "--threads", "1", "--precision", str(target))
                try:
                    runs = [evolve(scheme, *options, "--seed", str(seed)) for seed in (1, 2, 3)]
                except RuntimeError as error:
                    if backend == "cpu":
                        raise
                    print(f"{scheme:10} cuda is not measured: {str(error).strip()}")
                    continue
                pulls = (runs[0].values - runs[1].values) / np.hypot(runs[0].errors, runs[1].errors + 1e-300)
                _, run, _ = sorted(runs, key=lambda one: one.seconds * one.error**2)  # The median.
                cost = run.seconds * run.error**2
                print(
                    f"{scheme:10} {backend:8} {target:7} {run.seconds:6.2f} {run.error:7.4f} {cost:9.5f}"
                    f" {run.steps * run.error**2:10.0f} {fortran / cost:9.0f} {rms(pulls):11.3f}"
                )


def release() -> None:
    """Time to 2% on one core, in turns with the last release."""
    builds = {"release": release_bin(), "this": BIN}
    print("scheme     build       T/s     T E^2  steps E^2  pull width")
    for scheme in ("updfevolv", "standard"):
        runs: dict[str, list[Run]] = {name: [] for name in builds}
        for seed in "123":
            for name, programs in builds.items():
                options = ("--backend", "cpu", "--threads", "1", "--precision", "0.02", "--seed", seed)
                runs[name].append(evolve(scheme, *options, programs=programs))
        costs = {}
        for name, (first, second, _) in runs.items():
            run = sorted(runs[name], key=lambda one: one.seconds * one.error**2)[1]
            costs[name] = run.seconds * run.error**2
            pulls = (first.values - second.values) / np.hypot(first.errors, second.errors + 1e-300)
            print(
                f"{scheme:10} {name:8} {run.seconds:6.2f} {costs[name]:9.5f}"
                f" {run.steps * run.error**2:10.0f} {rms(pulls):11.3f}"
            )
        print(f"{scheme:10} ratio {costs['this'] / costs['release']:19.3f}", flush=True)


def fixed() -> None:
    """The fixed cost of a run of 100,000 chains, in turns with the last release."""
    builds = {"release": release_bin(), "this": BIN}
    print("threads  release/s  this/s  ratio")
    for threads in "12":
        times: dict[tuple[str, str], list[float]] = {}
        for _ in range(7):
            for name, programs in builds.items():
                for chains in ("1e5", "11e5"):
                    options = ("--backend", "cpu", "--threads", threads, "--chains", chains)
                    times.setdefault((name, chains), []).append(
                        evolve("standard", *options, programs=programs).seconds
                    )
        old, new = (1.1 * min(times[name, "1e5"]) - 0.1 * min(times[name, "11e5"]) for name in builds)
        print(f"{threads:>7} {old:10.3f} {new:7.3f} {new / old:6.2f}", flush=True)


def steps() -> None:
    """Steps a second of each back end."""
    fortran = FORTRAN_STEPS_PER_CHAIN * fortran_chains_per_second()
    print("back end      threads  scheme     million steps/s (best)  times the Fortran's")
    for line in output_of("bench_steps").splitlines():
        name, threads, scheme, median, best = line.split()
        print(
            f"{name:13} {threads:>7}  {scheme:10}"
            f" {float(median) / 1e6:15.1f} ({float(best) / 1e6:4.1f}) {float(median) / fortran:20.0f}"
        )


def density() -> None:
    """Folding and evaluation."""
    print(output_of("bench_density"), end="")


def ranks() -> None:
    """The efficiency of two threads and of two MPI ranks."""
    options = ("--backend", "cpu", "--chains", "2e7", "--threads")
    mpirun = shlex.split(
        "env OMPI_MCA_oob_tcp_if_include=lo mpirun --allow-run-as-root --mca btl self,vader -n 2"
    )
    ways = (("1", ()), ("2", ()), ("1", tuple(mpirun)))
    one, threads, two_ranks = (
        evolve("standard", *options, count, launcher=launcher).seconds for count, launcher in ways
    )
    print(
        f"one core {one:.1f} s; two threads {threads:.1f} s ({one / threads / 2:.0%});"
        f" two ranks {two_ranks:.1f} s ({one / two_ranks / 2:.0%})"
    )


def scaling() -> None:
    """Errors and memory from 1e6 to 1e9 chains. The grid ends at p = 20 GeV, to keep this to minutes."""
    print("chains      T/s         E  E sqrt(N)  peak MB")
    for chains in (1e6, 1e7, 1e8, 1e9):
        run = evolve("standard", "--chains", f"{chains:.0f}", "--set", "grid.p=[5, 10, 20]")
        print(
            f"{chains:6.0e} {run.seconds:8.1f} {run.error:9.5f}"
            f" {run.error * chains**0.5:10.1f} {run.megabytes:8.0f}",
            flush=True,
        )


def main() -> None:
    benchmarks = {
        function.__name__: function
        for function in (
            precision,
            release,
            fixed,
            gpu_counts,
            steps,
            density,
            ranks,
            scaling,
            branching,
            fit,
            fit_settings,
            quickstart,
        )
    }
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("names", nargs="+", choices=list(benchmarks))
    for name in parser.parse_args().names:
        print(f"\n== {benchmarks[name].__doc__}", flush=True)
        benchmarks[name]()


if __name__ == "__main__":
    main()
