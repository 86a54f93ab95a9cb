"""What pip installs, used from an empty directory."""

import os
import sys
from pathlib import Path

import pytest
from support import BUILD, EXAMPLES, ROOT, SANITIZED, build_setting, execute


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """One that has the package. It is built with the main build's flags, and so shares its compiler cache."""
    site = tmp_path_factory.mktemp("site")
    shared = ("CCFM_WERROR", "CCFM_SANITIZE", "CMAKE_CXX_FLAGS_RELEASE", "CMAKE_CXX_COMPILER")
    settings = [f"--config-settings=cmake.define.{name}={build_setting(name)}" for name in shared]
    settings.append(f"--config-settings=build-dir={BUILD}-python")
    # One architecture is quick to compile, and its PTX serves later GPUs.
    settings.append("--config-settings=cmake.define.CMAKE_CUDA_ARCHITECTURES=75")
    install = [sys.executable, "-m", "pip", "install", "--no-build-isolation", "--no-deps", "--target", site]
    execute([*install, *settings, ROOT])
    variables = {**os.environ, "PYTHONPATH": str(site)}
    if SANITIZED:  # Python itself is not, and keeps its memory to the end.
        runtimes = [
            execute(["g++", f"-print-file-name=lib{name}.so"]).stdout.strip() for name in ("asan", "stdc++")
        ]
        variables |= {"LD_PRELOAD": " ".join(runtimes), "LSAN_OPTIONS": "detect_leaks=0"}
    return variables


def test_the_command_evolves_and_plots(environment, check_program):
    program = Path(environment["PYTHONPATH"], "bin/ccfm")
    check_program(program, env=environment)
    execute([program, "plot", "kernel.h5", "-o", "plot.png"], env=environment)
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")


def test_the_examples(environment, check_example):
    check_example([sys.executable, EXAMPLES / "library/example.py"], env=environment)
    assert "A3 = " in execute([sys.executable, EXAMPLES / "library/closure_fit.py"], env=environment).stdout


def test_the_interface(environment):
    tests = Path(__file__).with_name("python_interface.py")
    report = execute(
        [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", tests], env=environment
    ).stdout
    assert " passed" in report
