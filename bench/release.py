"""A build of the last release, to measure against."""

import subprocess
from pathlib import Path

from programs import BIN, ROOT

COMMIT = "c261f7d"


def release_bin() -> Path:
    """Builds it beside this build, if that is not done."""
    source = BIN.parent / f"release-{COMMIT}"
    if not (source / "build/bin/ccfm").exists():
        source.mkdir(exist_ok=True)
        archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "-x"], cwd=source, input=archive.stdout, check=True)
        for command in ("-S . -B build -G Ninja -DCCFM_FORTRAN=OFF", "--build build --target ccfm_program"):
            subprocess.run(["cmake", *command.split()], cwd=source, stdout=subprocess.DEVNULL, check=True)
    if not (source / ".deps").exists():
        (source / ".deps").symlink_to(ROOT / ".deps")  # A fit looks for its data there.
    return source / "build/bin"
