"""What pip installs, used from an empty directory."""

import os
import re
import sys
from pathlib import Path

import pytest
from support import BUILD, EXAMPLES, ROOT, SANITIZED, build_setting, execute


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """One that has the package. It is built with the main build's flags, and so shares its compiler cache."""
    site = tmp_path_factory.mktemp("site")
    shared = (
        "CCFM_WERROR",
        "CCFM_SANITIZE",
        "CCFM_SMALL_UNITS",
        "CMAKE_CXX_FLAGS_RELEASE",
        "CMAKE_CXX_COMPILER",
    )
    settings = [f"--config-settings=cmake.define.{name}={build_setting(name)}" for name in shared]
    settings.append(f"--config-settings=build-dir={BUILD}-python")
    # One architecture is quick to compile, and its PTX serves later GPUs.
    settings.append("--config-settings=cmake.define.CMAKE_CUDA_ARCHITECTURES=75")
    pip, wheels = [sys.executable, "-m", "pip"], tmp_path_factory.mktemp("wheels")
    execute([*pip, "wheel", "--no-build-isolation", "--no-deps", "--wheel-dir", wheels, *settings, ROOT])
    execute([*pip, "install", "--no-deps", "--target", site, *wheels.glob("*.whl")])
    variables = {**os.environ, "PYTHONPATH": str(site)}
    if SANITIZED:  # Python itself is not, and keeps its memory to the end.
        runtimes = [
            execute(["g++", f"-print-file-name=lib{name}.so"]).stdout.strip() for name in ("asan", "stdc++")
        ]
        variables |= {"LD_PRELOAD": " ".join(runtimes), "LSAN_OPTIONS": "detect_leaks=0"}
    return variables


def test_the_command_of_the_wheel_runs_the_main_job(environment, check_main_job):
    check_main_job(Path(environment["PYTHONPATH"]), env=environment)


@pytest.mark.skipif(SANITIZED, reason="this build needs the sanitizers of this machine")
def test_the_wheel_carries_its_libraries_with_their_licences(environment):
    package = Path(environment["PYTHONPATH"], "ccfm")
    needed = re.findall(r"(\S+) => (\S+)", execute(["ldd", *package.glob("_core*.so")]).stdout)
    outside = {name.split(".")[0] for name, place in needed if not place.startswith(str(package))}
    assert outside <= {
        "libc",
        "libm",
        "libdl",
        "librt",
        "libpthread",
        "libresolv",
        "libutil",
        "libstdc++",
        "libgcc_s",
    }
    assert any("hdf5" in name for name, _ in needed)
    assert not re.search("cholmod|spqr|umfpack|no known package", (package / "libs/NOTICE").read_text())
    assert any((package / "libs/licences").glob("libhdf5*"))


def test_the_site_builds_with_its_notebook_and_no_broken_link(environment):
    sphinx = [sys.executable, "-m", "sphinx", "--fail-on-warning", "--quiet", "-c", ROOT / "docs/site"]
    execute([*sphinx, ROOT / "docs", "site"], env=environment)
    for page, words in {
        "tutorial-notebook.html": [
            "for 447 points; converged",
            "Monte Carlo noise</th>",
            "data:image/png",
            "NumMembers: 7",
        ],
        "reference/cpp.html": ["PreparedFold", "Adds up shards"],
        "reference/c.html": ["ccfm_result_bins", "Adds up shards"],
        "reference/python.html": ["with_gradients", "Adds up shards"],
        "physics.html": [r"\tag{21}"],
        "searchindex.js": ["sudakov"],
    }.items():
        assert all(word in Path("site", page).read_text() for word in words), page

    Path("broken").mkdir()
    Path("broken/index.md").write_text("# Title\n\n[A page](absent.md) and [a heading](index.md#absent).\n")
    assert execute([*sphinx, "broken", "broken-site"], 1, env=environment).stderr.count("absent") == 2


def test_the_examples(environment, check_example):
    check_example([sys.executable, EXAMPLES / "library/example.py"], env=environment)
    assert "A3 = " in execute([sys.executable, EXAMPLES / "library/closure_fit.py"], env=environment).stdout


def test_the_interface(environment):
    tests = Path(__file__).with_name("python_interface.py")
    report = execute(
        [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", tests], env=environment
    ).stdout
    assert " passed" in report
