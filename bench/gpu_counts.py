"""Counts of the GPU code, from the PTX interpreter of tests/ptx/."""

import os
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

import h5py
from programs import BIN, ROOT
from release import release_bin

CHAINS = "20480"  # The most that the release runs in one round. Its later ones would be tiny at this speed.


def release_on_ptx() -> Path:
    """Links the last release again, with the interpreter in front of the CUDA runtime."""
    build = release_bin().parent
    commands = subprocess.check_output(["ninja", "-t", "commands", "ccfm_program"], cwd=build, text=True)
    link = shlex.split(commands.splitlines()[-1].split("&&")[1])
    output = link.index("-o")
    interpreter = (BIN.parent / "tests/ptx/CMakeFiles/ptx_interpreter.dir").rglob("*.o")
    link[output : output + 2] = ["-o", "bin/ccfm_on_ptx", *map(str, interpreter)]
    subprocess.run(link, cwd=build, check=True)
    return build / "bin/ccfm_on_ptx"


def gpu_counts() -> None:
    """The chain kernel on the PTX interpreter, for each step, beside the last release. No GPU is used."""
    print("scheme     build    warp instructions  active lanes  atomics  awaited  busiest address")
    for scheme in ("updfevolv", "standard"):
        for name, program in (("release", release_on_ptx()), ("this", BIN / "ccfm_on_ptx")):
            config = ROOT / "tests" / "data" / "reference" / f"{scheme}-manual.toml"
            ptx = program.parent.parent / "ptx/cuda_launcher.ptx"
            with tempfile.TemporaryDirectory() as directory:
                output = Path(directory) / "out.h5"
                done = subprocess.run(
                    [
                        program,
                        "evolve",
                        config,
                        "-o",
                        output,
                        "--backend",
                        "cuda",
                        "--chains",
                        CHAINS,
                        "--quiet",
                    ],
                    env=os.environ | {"CCFM_PTX_COUNTS": "1", "CCFM_PTX_FILE": str(ptx)},
                    stderr=subprocess.PIPE,
                    text=True,
                    check=True,
                )
                with h5py.File(output) as file:
                    steps = int(file["run"].attrs["steps"])
            count = {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", done.stderr)}
            print(
                f"{scheme:10} {name:8} {count['warp_instructions'] / steps:17.1f}"
                f" {count['lane_instructions'] / count['warp_instructions']:13.1f}"
                f" {count['atomics'] / steps:8.2f} {count['awaited_atomics'] / steps:8.3f}"
                f" {32 * count['busiest_address'] / count['atomics']:16.2%}",
                flush=True,
            )
