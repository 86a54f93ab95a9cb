"""The cost of the pb scheme."""

import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from programs import BIN, ROOT, timed

TARGET = 0.01
SEEDS = (1, 2, 3)


class Case(NamedTuple):
    order: str
    coupling_scale: str
    backend: str = "cpu"
    length: str = f"--precision={TARGET}"


class Outcome(NamedTuple):
    seconds_for_target: float
    seconds: float
    error: float
    peak_megabytes: float
    file_megabytes: float


def run(case: Case, seed: int) -> Outcome:
    with tempfile.TemporaryDirectory() as directory:
        output = Path(directory) / "out.h5"
        options = (
            f"--set=evolution.order={case.order}",
            f"--set=evolution.coupling_scale={case.coupling_scale}",
            f"--backend={case.backend}",
            f"--seed={seed}",
            "--threads=1",
            case.length,
        )
        cost = timed(BIN / "ccfm", "evolve", ROOT / "examples/branching.toml", "-o", output, "-q", *options)
        info = subprocess.check_output([BIN / "ccfm", "info", output], text=True)
        error = float(re.findall(r"precision: +([\d.e-]+)", info)[0])
        for_target = cost.seconds * (error / TARGET) ** 2
        return Outcome(for_target, cost.seconds, error, cost.megabytes, output.stat().st_size / 1e6)


def branching() -> None:
    """Parton branching on the preset grid, on one core: the gluon and the light quarks to 1%."""
    cases = [Case(order, scale) for scale in ("q", "qt") for order in ("nlo", "nnlo")]
    cases.append(Case("nlo", "q", "reference", "--chains=1e4"))
    # The cases take turns, so that a slow spell of the machine does not fall on one of them alone.
    rounds = [[run(case, seed) for case in cases] for seed in SEEDS]
    print("order coupling  back end      T/s        E  T for 1%/s  peak MB  file MB")
    for case, outcomes in zip(cases, zip(*rounds, strict=True), strict=True):
        median = sorted(outcomes)[len(SEEDS) // 2]
        print(
            f"{case.order:5} {case.coupling_scale:9} {case.backend:9} {median.seconds:7.1f}"
            f" {median.error:8.4f} {median.seconds_for_target:11.1f} {median.peak_megabytes:8.0f}"
            f" {median.file_megabytes:8.0f}"
        )
