"""What CMake and CPack install, used from an empty directory."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from support import BUILD, EXAMPLES, ROOT, SANITIZED, SMALL_GRID, Grid, build_setting, ccfm, evolve, execute

LIBRARY = EXAMPLES / "library"
FLAGS = ["-fsanitize=address,undefined"] if SANITIZED else []  # Those that users of this build need.
HAS_FORTRAN = (BUILD / "modules/ccfm.mod").exists()

needs_fortran = pytest.mark.skipif(not HAS_FORTRAN, reason="this build has no Fortran module")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Moved after the install, which must not matter."""
    directory = tmp_path_factory.mktemp("install")
    execute(["cmake", "--install", BUILD, "--prefix", directory / "first"])
    return (directory / "first").rename(directory / "moved")


def build_project(source, prefix):
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", f"-DCMAKE_EXE_LINKER_FLAGS={shlex.join(FLAGS)}"]
    execute(["cmake", "-S", source, "-B", "built", "-G", "Ninja", *options])
    execute(["cmake", "--build", "built"])


def compile_with(compiler, source, query):
    execute(
        [compiler, source, "-Wall", "-Werror", "-o", "program", *FLAGS, *shlex.split(execute(query).stdout)]
    )
    return ["./program"]


def test_installed_programs_need_no_driver(prefix, check_program):
    check_program(prefix / "bin/ccfm", prefix / "share/ccfm/examples")
    for binary in (prefix / "bin/ccfm", *prefix.glob("lib*/libccfm.so")):
        assert not re.search(r"libcu(?!rl)", execute(["readelf", "--dynamic", binary]).stdout)


def test_find_package_builds_the_examples(prefix, check_example):
    build_project(prefix / "share/ccfm/examples/library", prefix)
    for language in ("cpp", "c", "fortran") if HAS_FORTRAN else ("cpp", "c"):
        check_example([f"built/example_{language}"])


def test_a_fortran_project_can_compile_the_module_itself(prefix, check_example):
    """As one with another compiler would. It does not enable C++."""
    Path("CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.25)
        project(fit Fortran)
        find_package(ccfm REQUIRED)
        add_executable(fit {prefix}/include/ccfm/ccfm.f90 {LIBRARY}/example.f90)
        target_link_libraries(fit PRIVATE ccfm::ccfm)
    """)
    build_project(".", prefix)
    check_example(["built/fit"])


def test_pkg_config_and_ccfm_config_give_working_flags(prefix, check_example, monkeypatch):
    monkeypatch.setenv("PKG_CONFIG_PATH", str(next(prefix.glob("lib*/pkgconfig"))))
    check_example(compile_with("gcc", LIBRARY / "example.c", ["pkg-config", "--cflags", "--libs", "ccfm"]))
    query = [prefix / "bin/ccfm-config", "--cxxflags", "--ldflags"]
    check_example(compile_with("g++", LIBRARY / "example.cpp", query))


@needs_fortran
def test_structure_functions_in_fortran(prefix):
    ccfm("evolve", EXAMPLES / "density.toml", "-o", "density.h5", "--chains", "1e4")
    query = [prefix / "bin/ccfm-config", "--fflags", "--flibs"]
    printed = execute(compile_with("gfortran", ROOT / "tests/packaging/dis_check.f90", query)).stdout
    expected = "".join(
        ccfm("dis", "density.h5", "--x", 0.01, "--Q2", 20, "--observable", *options).stdout
        for options in (("sigma_r", "--y", 0.5), ("F2c", "--set", "dis.m_charm=1.2"))
    )
    assert list(map(float, printed.split())) == pytest.approx(list(map(float, expected.split())), rel=1e-3)


@needs_fortran
def test_the_rest_of_the_fortran_module(prefix, usual_kernel):
    shutil.copy(usual_kernel, "kernel.h5")
    query = [prefix / "bin/ccfm-config", "--fflags", "--flibs"]
    version = execute(compile_with("gfortran", ROOT / "tests/packaging/module_check.f90", query)).stdout
    assert ccfm("--version").stdout == f"ccfm {version}"
    info = ccfm("info", "cancelled.h5").stdout
    for line in (
        "q0 = 1.9000000000000001",
        "normalise = false",
        "A = [2.0, 0.0, 3.0,",
        "seed 7",
        "unfinished",
    ):
        assert line in info
    assert "gluon density" in ccfm("info", "cancelled.dat").stdout


@needs_fortran
def test_merging_and_bins_in_fortran_and_so_in_c(prefix):
    for shard in (0, 1):
        evolve(SMALL_GRID, shard, 2e4, "--shard", f"{shard}/2")
    whole = Grid(evolve(SMALL_GRID, "whole", 2e4))
    query = [prefix / "bin/ccfm-config", "--fflags", "--flibs"]
    printed = execute(compile_with("gfortran", ROOT / "tests/packaging/bins_check.f90", query)).stdout
    expected = [6, 5, 3, 0.01, 5, 100, whole.value[2, 1, 3], whole.error[2, 1, 3]]
    assert list(map(float, printed.split())) == pytest.approx(expected, rel=1e-12)


@pytest.mark.skipif(
    ".deps/conda" in build_setting("CMAKE_CXX_COMPILER"), reason="a .deb needs Debian's libraries"
)
def test_the_deb_and_the_tarball_work(check_program, check_main_job):
    execute(["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "."])
    (deb,), (tarball,) = Path().glob("*.deb"), Path().glob("*.tar.gz")
    assert "libhdf5" in execute(["dpkg-deb", "--field", deb, "Depends"]).stdout
    execute(["dpkg-deb", "--extract", deb, "from-deb"])
    execute(["tar", "xf", tarball])
    check_main_job(Path("from-deb/usr"))
    Path(
        "from-deb/usr/share/ccfm/hera/HERA_NC_318GEV/data_EP-SIGMARED.yaml"
    ).unlink()  # It reads its own data.
    assert "from-deb" in execute(["from-deb/usr/bin/ccfm", "fit", "-o", "fit.h5"], 2).stderr
    check_program(Path(tarball.name.removesuffix(".tar.gz"), "bin/ccfm"))


def test_every_file_states_the_same_version(prefix):
    version = execute([prefix / "bin/ccfm-config", "--version"]).stdout.strip()
    for name in ("CITATION.cff", "pyproject.toml"):
        assert re.search(r"^version\W+([\d.]+)", (ROOT / name).read_text(), re.MULTILINE)[1] == version


def test_missing_libraries_are_named_together():
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("HDF5", "hwy")]
    assert "install libhdf5-dev libhwy-dev\n" in execute(["cmake", "-S", ROOT, *hidden], status=1).stderr
