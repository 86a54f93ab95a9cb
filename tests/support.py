"""Runs the programs as a user would, and reads their files with h5py."""

import json
import os
import re
import shlex
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "examples"
BUILD = Path(os.environ.get("CCFM_BUILD", ROOT / "build"))

# On loopback only, except for the launcher of Open MPI 5, which refuses that as an option and ignores the
# variable. Open MPI leaks, which a build with the sanitizers would report.
MPIRUN = shlex.split(
    "env LSAN_OPTIONS=detect_leaks=0 OMPI_MCA_oob_tcp_if_include=lo"
    " mpirun --allow-run-as-root --oversubscribe --mca btl self,vader"
)

SMALL_GRID = """
[grid]
x_edges = [1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5, 1.0]
kt2_edges = [0.01, 5, 20, 100, 1e3, 1e5]
p = [5, 20, 100]
"""


def build_setting(name):
    """A variable of the build's CMake cache, or "" if it has none."""
    found = re.search(rf"^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)
    return found[1] if found else ""


def compiled(source):
    return source in (BUILD / "compile_commands.json").read_text()


HAS_CUDA = compiled("cuda_launcher.cu")
HAS_MPI = compiled("mpi/ranks.cpp")
SANITIZED = build_setting("CCFM_SANITIZE") == "ON"

# For a slow check whose ground a quicker one covers too.
long = pytest.mark.skipif("CCFM_LONG_TESTS" not in os.environ, reason="scripts/test --long runs this")


def command(*arguments, program="ccfm"):
    return [str(BUILD / "bin" / program), *map(str, arguments)]


def two_ranks(first, second):
    """A job of two different commands. Debian 13's mpirun crashes on its own syntax for that."""
    one, other = (shlex.join(map(str, words)) for words in (first, second))
    choice = f'if [ "$OMPI_COMM_WORLD_RANK" = 0 ]; then exec {one}; else exec {other}; fi'
    return [*MPIRUN, "-n", 2, "sh", "-c", choice]


def execute(arguments, status=0, **options):
    done = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, timeout=1500, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def ccfm(*arguments, status=0, program="ccfm", **options):
    return execute(command(*arguments, program=program), status, **options)


def evolve(config, name, chains, *options):
    """Evolves the TOML text `config` on the CPU."""
    Path(f"{name}.toml").write_text(config)
    ccfm("evolve", f"{name}.toml", "-o", f"{name}.h5", "--chains", chains, "--backend", "cpu", *options)
    return f"{name}.h5"


def evaluate(file, points, *options):
    """The values and errors that `ccfm eval` prints."""
    text = "".join(" ".join(map(str, point)) + "\n" for point in points)
    return np.loadtxt(
        ccfm("eval", file, "--points", "-", *options, input=text).stdout.splitlines(), ndmin=2
    ).T[-2:]


class Grid:
    """One species of a result. Its weights are values times the widths of the bins."""

    def __init__(self, path, species="gluon"):
        with h5py.File(path) as file:
            self.x, self.kt2, self.p = (file["axes"][name][:] for name in ("x_edges", "kt2_edges", "p"))
            self.value, self.error = file[species]["value"][:], file[species]["error"][:]
        widths = np.outer(np.diff(np.log(self.kt2)), np.diff(np.log(self.x)))
        self.weight, self.weight_error = self.value * widths, self.error * widths


def same_bytes(a, b):
    return Path(a).read_bytes() == Path(b).read_bytes()


LHAPDF_PYTHON = ROOT / ".deps" / "lhapdf" / "bin" / "python"
needs_lhapdf = pytest.mark.skipif(
    not LHAPDF_PYTHON.exists(), reason="scripts/setup found no conda for LHAPDF"
)


def with_lhapdf(directory, expression, given=None):
    """The value of a Python expression, in which `lhapdf` is the real one and `given` is ours."""
    program = f"""
import json, sys, lhapdf
lhapdf.setVerbosity(0)
lhapdf.pathsPrepend({str(Path(directory).resolve())!r})
given = json.load(sys.stdin)
print(json.dumps({expression}))
"""
    return json.loads(
        execute([LHAPDF_PYTHON, "-I", "-c", program], input=json.dumps(given)).stdout.splitlines()[-1]
    )


def over_kt(file, names):
    """By species, the folded values over all kt as [p][x], and their deviations as [p][x][batch]."""
    Path("start.toml").write_text("")
    ccfm("fold", file, "start.toml", "-o", "folded.h5")
    found = {}
    with h5py.File("folded.h5") as folded:
        width = np.diff(np.log(folded["axes/kt2_edges"]))[:, None]
        for name in names:
            beyond = folded[name]["beyond_kt"]
            rows = np.concatenate([beyond[:, :1], folded[name]["value"] * width, beyond[:, 1:]], axis=1)
            found[name] = rows.sum(1), np.einsum("pkx,pkxb->pxb", rows, folded[name]["deviations"])
    return found
