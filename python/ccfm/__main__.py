"""The commands that the package installs."""

import os
import signal
import sys
from collections.abc import Callable

from ccfm import _core


def _run(program: Callable[[list[bytes]], int]) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler would only act after the command.
    os.environ.setdefault("CCFM_PYTHON", sys.executable)  # This Python has matplotlib.
    return program([os.fsencode(argument) for argument in sys.argv])


def ccfm() -> int:
    return _run(_core._ccfm)


def updf_evolve() -> int:
    return _run(_core._updf_evolve)


def updfread() -> int:
    return _run(_core._updfread)


if __name__ == "__main__":
    sys.exit(ccfm())
