"""Each kind of install, used from an empty directory."""

import os
import re
import shlex
import sys
from pathlib import Path

import pytest
from support import BUILD, EXAMPLES, ROOT, ccfm, evaluate, execute

LIBRARY = EXAMPLES / "library"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Moved after the install, which must not matter."""
    directory = tmp_path_factory.mktemp("install")
    execute(["cmake", "--install", BUILD, "--prefix", directory / "first"])
    return (directory / "first").rename(directory / "moved")


@pytest.fixture(scope="module")
def python_site(tmp_path_factory):
    """An environment with the package. Its build shares the compiler cache with the main one."""
    site = tmp_path_factory.mktemp("site")
    settings = [
        "--config-settings=build-dir=build-python",
        "--config-settings=cmake.define.CCFM_WERROR=ON",
    ]
    install = [sys.executable, "-m", "pip", "install", "--no-build-isolation", "--no-deps", "--target", site]
    compiler = os.environ.get("CXX", "c++")  # The cache tells compilers apart by name, and this is CMake's.
    execute([*install, *settings, ROOT], env={**os.environ, "CXX": compiler})
    return {**os.environ, "PYTHONPATH": str(site), "MYPYPATH": str(site)}


def check_example(arguments, **options):
    """Every example does what these commands do."""
    value = float(re.match(r"xA = +(\S+) \+- ", execute(arguments, **options).stdout)[1])
    if not Path("density.h5").exists():
        ccfm("evolve", EXAMPLES / "kernel.toml", "-o", "kernel.h5", "--chains", "2e5")
        ccfm("fold", "kernel.h5", EXAMPLES / "density.toml", "-o", "density.h5")
    assert value == pytest.approx(evaluate("density.h5", [(1e-3, 25, 100)])[0][0], rel=1e-5)


def check_program(program, examples=EXAMPLES, **options):
    execute([program, "evolve", examples / "kernel.toml", "-o", "kernel.h5", "--chains", "1e4"], **options)
    assert "gluon kernel" in execute([program, "info", "kernel.h5"], **options).stdout


def test_installed_programs_need_no_driver(prefix):
    check_program(prefix / "bin/ccfm", prefix / "share/ccfm/examples")
    for binary in (prefix / "bin/ccfm", *prefix.glob("lib*/libccfm.so")):
        assert "libcu" not in execute(["readelf", "--dynamic", binary]).stdout


def test_find_package_builds_the_examples(prefix):
    execute(
        [
            "cmake",
            "-S",
            prefix / "share/ccfm/examples/library",
            "-B",
            "examples",
            "-G",
            "Ninja",
            f"-DCMAKE_PREFIX_PATH={prefix}",
        ]
    )
    execute(["cmake", "--build", "examples"])
    for language in ("cpp", "c", "fortran"):
        check_example([f"examples/example_{language}"])


def test_pkg_config_and_ccfm_config_give_working_flags(prefix, monkeypatch):
    monkeypatch.setenv("PKG_CONFIG_PATH", str(next(prefix.glob("lib*/pkgconfig"))))
    for compiler, source, query in (
        ("gcc", LIBRARY / "example.c", ["pkg-config", "--cflags", "--libs", "ccfm"]),
        ("g++", LIBRARY / "example.cpp", [prefix / "bin/ccfm-config", "--cxxflags", "--ldflags"]),
    ):
        execute([compiler, source, "-Wall", "-Werror", "-o", "example", *shlex.split(execute(query).stdout)])
        check_example(["./example"])
    flags = shlex.split(execute([prefix / "bin/ccfm-config", "--fflags", "--flibs"]).stdout)
    execute(["gfortran", ROOT / "tests/packaging/module_check.f90", "-o", "module_check", *flags])
    execute(["./module_check"])


def test_the_deb_and_the_tarball_work():
    execute(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "."])
    (deb,), (tarball,) = Path().glob("*.deb"), Path().glob("*.tar.gz")
    assert "libhdf5" in execute(["dpkg-deb", "--field", deb, "Depends"]).stdout
    execute(["dpkg-deb", "--extract", deb, "from-deb"])
    execute(["tar", "xf", tarball])
    check_program("from-deb/usr/bin/ccfm")
    check_program(Path(tarball.name.removesuffix(".tar.gz"), "bin/ccfm"))


def test_pip_gives_the_command_and_the_examples(python_site):
    program = Path(python_site["PYTHONPATH"], "bin/ccfm")
    check_program(program, env=python_site)
    execute([program, "plot", "kernel.h5", "-o", "plot.png"], env=python_site)
    check_example([sys.executable, LIBRARY / "example.py"], env=python_site)
    assert "A3 = " in execute([sys.executable, LIBRARY / "closure_fit.py"], env=python_site).stdout


def test_the_python_interface(python_site):
    execute(
        [
            sys.executable,
            "-m",
            "pytest",
            "-p",
            "no:cacheprovider",
            Path(__file__).with_name("python_interface.py"),
        ],
        env=python_site,
    )
