"""Runs the programs under test, and times them."""

import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(os.environ.get("CCFM_BUILD", ROOT / "build")) / "bin"


@dataclass
class Cost:
    seconds: float
    megabytes: float


def timed(*command: str | Path) -> Cost:
    """Of the whole command. Raises RuntimeError, with its message, if it fails."""
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        raise RuntimeError(process.communicate()[1])
    return Cost(seconds, usage.ru_maxrss / 1024)
