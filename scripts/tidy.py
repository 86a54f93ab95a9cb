"""Runs clang-tidy on every C++ file of the project, with the flags of the build in build/.

Most of clang-tidy's time goes into the system headers, so the files of a folder are checked as one unit.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pybind11

ROOT = Path(__file__).resolve().parent.parent
OWN_FILES = f"^{re.escape(str(ROOT))}/(bench|examples|host|include|kernels|python|src|tests)/"


def build_flags() -> list[str]:
    """The include paths and definitions of all targets together."""
    flags = {"-isystem" + pybind11.get_include(): None, "-isystem" + sysconfig.get_path("include"): None}
    for entry in json.loads((ROOT / "build/compile_commands.json").read_text()):
        for word in shlex.split(entry["command"].replace("-isystem ", "-isystem")):
            if word.startswith(("-I", "-isystem", "-D")) and entry["file"].endswith((".cpp", ".cxx")):
                flags[word] = None
    # The packaged clang-tidy has no omp.h of its own.
    gcc_headers = subprocess.check_output(["g++", "-print-file-name=include"], text=True).strip()
    return [*flags, "-idirafter", gcc_headers, "-DCCFM_READER=toml", "-std=c++20", "-fopenmp", "-w", "-xc++"]


def units() -> list[list[Path]]:
    """Files go into one unit unless they define the same name, as two with a `main` do."""
    listed = subprocess.run(
        ["git", "ls-files", "-co", "--exclude-standard", "*.cpp", "*.cu", "*.c"],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=True,
    )
    folders: dict[Path, list[tuple[list[Path], set[str]]]] = defaultdict(list)
    for path in (ROOT / name for name in listed.stdout.split()):
        names = set(
            re.findall(
                r"^(?:class|struct) (\w+)|^(?!TEST|INSTANTIATE)\w[^(=\n]* (\w+)(?:\(| =)",
                path.read_text(),
                re.MULTILINE,
            )
        )
        names = {first or second for first, second in names}
        group = next((group for group in folders[path.parent] if not group[1] & names), None)
        if group is None:
            folders[path.parent].append(([path], names))
        else:
            group[0].append(path)
            group[1].update(names)
    return sorted((files for groups in folders.values() for files, _ in groups), key=len, reverse=True)


def check(files: list[Path], flags: list[str]) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.write("".join(f'#include "{path}"\n' for path in files))
        unit.flush()
        options = ["--quiet", f"--config-file={ROOT / '.clang-tidy'}", f"--header-filter={OWN_FILES}"]
        done = subprocess.run(
            ["clang-tidy", *options, unit.name, "--", *flags], capture_output=True, text=True
        )
    if done.returncode != 0:
        print(done.stdout + done.stderr, flush=True)
    return done.returncode == 0


def main() -> int:
    flags, groups = build_flags(), units()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(lambda files: check(files, flags), groups))
    print(f"clang-tidy: {sum(map(len, groups))} files in {len(groups)} units; {passed.count(False)} failed")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
