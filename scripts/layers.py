"""Checks that the folders include each other in one direction only. docs/architecture.md has their jobs."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# A folder may include those before it. "ccfm" is include/ccfm/.
ORDER = """ccfm util settings lhapdf physics config kernels host results tables density convolution
collinear dis drell_yan formats starts schemes data run observables fit plot api cli"""
SEPARATE = {("host", "kernels")}  # The reference checks the step, so it must share nothing with it.


def faults(root: Path) -> Iterator[str]:
    order = ORDER.split()
    for folder in (
        *sorted((root / "src").glob("*/")),
        root / "kernels",
        root / "host",
        root / "include/ccfm",
    ):
        if folder.is_dir() and folder.name not in order:
            yield f"{folder.relative_to(root)} has no place in ORDER"
            continue
        for path in sorted(folder.rglob("*.[ch]*")):
            for used in re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE):
                if used not in order[: order.index(folder.name) + 1] or (folder.name, used) in SEPARATE:
                    yield f"{path.relative_to(root)} must not include {used}/"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT)) or 0)
