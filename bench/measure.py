"""The benchmarks behind docs/performance.md. Start them with bench/run."""

import argparse
import shlex
import subprocess

from branching import branching
from comparison import release
from fits import branching_fit, drell_yan, fit, fit_settings
from gpu_counts import gpu_counts
from programs import BIN
from quickstart import quickstart
from runs import DENSITY, evolve, median_of, pull_width

FORTRAN_STEPS_PER_CHAIN = 13.7
FORTRAN_CHAINS = 3.2e6
# The start, the precision to ask for, and the error that the Fortran reaches with FORTRAN_CHAINS.
RESULTS = {"density": (DENSITY, 0.005, 0.074), "kernel": ((), 0.02, 0.81)}


def output_of(program: str) -> str:
    return subprocess.run([BIN / program], stdout=subprocess.PIPE, text=True, check=True).stdout


def fortran_chains_per_second() -> float:
    speed = float(output_of("bench_yardstick"))
    print(f"The Fortran would run about {speed:.0f} chains a second here.")
    return speed


def precision() -> None:
    """Time to precision, on one core and on a GPU if there is one."""
    fortran = FORTRAN_CHAINS / fortran_chains_per_second()
    print("result   scheme     back end  target    T/s       E     T E^2  steps E^2  speed-up  pull width")
    for backend, finer in (("cpu", 1), ("cuda", 10)):
        for result, (start, target, fortran_error) in RESULTS.items():
            for scheme in ("updfevolv", "standard"):
                options = (*start, "--backend", backend, "--threads", "1", f"--precision={target / finer}")
                try:
                    runs = [evolve(scheme, *options, "--seed", seed) for seed in "123"]
                except RuntimeError as error:
                    if backend == "cpu":
                        raise
                    print(f"cuda is not measured: {str(error).strip()}")
                    return
                run = median_of(runs)
                print(
                    f"{result:8} {scheme:10} {backend:8} {target / finer:7} {run.seconds:6.2f}"
                    f" {run.error:7.4f} {run.cost:9.6f} {run.steps * run.error**2:10.0f}"
                    f" {fortran * fortran_error**2 / run.cost:9.0f} {pull_width(*runs[:2]):11.3f}",
                    flush=True,
                )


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
            gpu_counts,
            steps,
            density,
            ranks,
            scaling,
            branching,
            fit,
            branching_fit,
            drell_yan,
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
