"""Counts of the GPU code, from the PTX interpreter of tests/ptx/."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

import h5py
from programs import BIN, ROOT

CHAINS = "20480"  # The interpreter is slow.


def gpu_counts() -> None:
    """The chain kernel on the PTX interpreter, for each step. No GPU is used."""
    print("scheme     warp instructions  active lanes  atomics  awaited  busiest address")
    variables = {"CCFM_PTX_COUNTS": "1", "CCFM_PTX_FILE": str(BIN.parent / "ptx/cuda_launcher.ptx")}
    for scheme in ("updfevolv", "standard"):
        config = ROOT / "tests" / "data" / "reference" / f"{scheme}-manual.toml"
        with tempfile.TemporaryDirectory() as directory:
            output = Path(directory) / "out.h5"
            options = ("--backend", "cuda", "--chains", CHAINS, "--quiet")
            done = subprocess.run(
                [BIN / "ccfm_on_ptx", "evolve", config, "-o", output, *options],
                env=os.environ | variables,
                stderr=subprocess.PIPE,
                text=True,
                check=True,
            )
            with h5py.File(output) as file:
                steps = int(file["run"].attrs["steps"])
        count = {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", done.stderr)}
        print(
            f"{scheme:10} {count['warp_instructions'] / steps:17.1f}"
            f" {count['lane_instructions'] / count['warp_instructions']:13.1f}"
            f" {count['atomics'] / steps:8.2f} {count['awaited_atomics'] / steps:8.3f}"
            f" {32 * count['busiest_address'] / count['atomics']:16.2%}",
            flush=True,
        )
