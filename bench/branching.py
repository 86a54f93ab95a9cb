"""The cost of the pb scheme."""

import re
import subprocess
import tempfile
from pathlib import Path

from programs import BIN, ROOT, timed


def branching() -> None:
    """Parton branching on the preset grid, on one core: the gluon and the light quarks to 1%."""
    print("order coupling  back end      T/s        E  T for 1%/s  peak MB  file MB")
    runs = (
        *((order, scale, "cpu", "--precision=0.01") for scale in ("q", "qt") for order in ("nlo", "nnlo")),
        ("nlo", "q", "reference", "--chains=3e5"),
    )
    with tempfile.TemporaryDirectory() as directory:
        output = Path(directory) / "out.h5"
        for order, scale, backend, length in runs:
            options = (
                f"--set=evolution.order={order}",
                "--set",
                f"evolution.coupling_scale={scale}",
                "--backend",
                backend,
                "--threads",
                "1",
                length,
            )
            cost = timed(
                BIN / "ccfm", "evolve", ROOT / "examples/branching.toml", "-o", output, "-q", *options
            )
            info = subprocess.check_output([BIN / "ccfm", "info", output], text=True)
            error = float(re.findall(r"precision: +([\d.e-]+)", info)[0])
            print(
                f"{order:5} {scale:9} {backend:9} {cost.seconds:7.1f} {error:8.4f}"
                f" {cost.seconds * (error / 0.01) ** 2:11.0f} {cost.megabytes:8.0f}"
                f" {output.stat().st_size / 1e6:8.0f}",
                flush=True,
            )
