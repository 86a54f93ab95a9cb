"""The choice of a CUDA toolkit, with stand-ins for nvidia-smi and nvcc."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest
from support import HAS_CUDA, ROOT, ccfm, execute, long

TURING, PASCAL, BLACKWELL = "7.5, GeForce RTX 2080", "6.1, GeForce GTX 1080", "12.0, GeForce RTX 5090"
IS_DEBIAN = Path("/etc/debian_version").exists()  # Elsewhere, apt never serves.


def program(name, text):
    path = Path(name).resolve()
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def nvcc(release):
    return program(f"cuda-{release}/nvcc", f"echo 'Cuda compilation tools, release {release}, V{release}.1'")


@pytest.fixture
def machine(monkeypatch):
    def install(driver, *cards):
        lines = "".join(f"{driver}, {card}\n" for card in cards)
        mock = program("mock/nvidia-smi", f"printf '{lines}'" if cards else "exit 9")
        monkeypatch.setenv("PATH", f"{mock.parent}:{os.environ['PATH']}")
        monkeypatch.delenv("CCFM_CUDA", raising=False)

    return install


@pytest.mark.parametrize(
    "driver, cards, chosen",
    [
        ("535.247.01", [TURING], "12.4"),
        ("550.163.01", [TURING], "12.4"),
        ("580.65.06", [TURING], "13.0"),
        ("580.65.06", [TURING, PASCAL], "12.4"),
        ("570.133.07", [BLACKWELL], "12.8"),
        ("", [], "13.0"),
    ],
)
def test_the_first_toolkit_that_driver_and_cards_run_is_chosen(machine, driver, cards, chosen):
    machine(driver, *cards)
    found = execute([ROOT / "scripts/find_nvcc", *map(nvcc, ("11.8", "13.0", "12.4", "12.8"))])
    assert found.stdout.strip() == str(nvcc(chosen))


@pytest.mark.parametrize(
    "driver, cards, status, words",
    [
        ("535.247.01", [TURING], 6, ["driver 535.247.01", "RTX 2080", "CUDA 11.8", "conda-forge"]),
        ("470.256.02", [TURING], 5, ["driver 525 or later"]),
        ("580.65.06", [TURING], 4, ["scripts/setup"]),
        ("580.65.06", ["5.2, GeForce GTX 980"], 3, ["sm_60"]),
    ],
)
def test_without_one_it_says_what_to_install(machine, driver, cards, status, words):
    machine(driver, *cards)
    advice = execute([ROOT / "scripts/find_nvcc", nvcc("11.8")], status).stdout
    assert all(word in advice for word in words), advice


@pytest.fixture
def setup(machine):
    """Runs a copy of scripts/setup that finds few programs. Returns it, and what it has asked to install."""
    shutil.copytree(ROOT / "scripts", "scripts")
    shutil.copy(ROOT / "environment.yml", ".")
    Path(".deps/venv").mkdir(parents=True)
    program(".deps/venv/bin/pip", 'echo "$@" >>installed; mkdir -p .deps/cuda/nvidia/cu13')
    machine("")
    for name in ("bash", "basename", "cat", "cmp", "cp", "dirname", "env", "grep", "ln", "mkdir", "mv", "rm"):
        Path("mock", name).symlink_to(shutil.which(name))

    def run(*options, status=0, **variables):
        Path("installed").write_text("")
        done = execute(
            ["scripts/setup", *options], status, env={"PATH": str(Path("mock").resolve()), **variables}
        )
        return done, Path("installed").read_text()

    return run


def mock_conda(name):
    program(f"mock/{name}", 'for last; do :; done; echo "$@" >>installed; cat "$last" >>installed')


@pytest.mark.parametrize("name", ["micromamba", "mamba", "conda"])
def test_without_apt_setup_takes_the_conda_that_it_finds_or_says_how_to_get_one(setup, name):
    done, installed = setup(status=2)
    assert "no apt" in done.stderr and "micromamba-installation" in done.stderr and not installed
    mock_conda(name)
    installed = setup("--quick")[1]
    assert "[conda-forge, nodefaults]" in installed and "gxx" in installed and "openmpi" not in installed
    assert "openmpi" in setup()[1]
    assert "gxx" not in setup("--quick")[1] + setup()[1]


def test_a_build_from_the_quickstart_is_configured_anew_once_mpi_and_fortran_have_come(setup):
    mock_conda("micromamba")
    setup("--quick")
    cache = Path("build/CMakeCache.txt")
    cache.parent.mkdir()
    cache.write_text("CCFM_MPI:BOOL=OFF\n")
    setup("--quick")
    assert cache.exists()
    setup()
    assert not cache.exists()


def test_a_user_without_root_gets_conda_and_one_with_all_packages_needs_none(setup):
    mock_conda("micromamba")
    program("mock/apt-get", "echo apt-get >>installed")
    program("mock/sudo", "echo sudo >>installed")
    program("mock/id", 'if [ "$1" = -u ]; then echo 1000; else echo users; fi')
    assert "may not install" in setup(status=2, CCFM_DEPS="apt")[0].stderr or not IS_DEBIAN
    installed = setup()[1]
    assert "gxx" in installed and "sudo" not in installed and "apt-get" not in installed
    Path(".deps/conda.yml").unlink()
    program("mock/dpkg-query", "echo installed")
    assert "gxx" not in setup()[1] or not IS_DEBIAN
    assert "gxx" in setup(CCFM_DEPS="conda")[1] or not IS_DEBIAN


def test_setup_fetches_only_the_cuda_that_the_driver_runs_and_stops_at_once_if_it_cannot(machine, setup):
    machine("550.163.01", TURING)
    done, installed = setup(status=2, CUDACXX=str(nvcc("13.0")))
    assert "It needs CUDA 12" in done.stderr and "micromamba" in done.stderr and not installed
    mock_conda("micromamba")
    assert "cuda" not in setup(CCFM_CUDA="OFF")[1].replace("CUDA", "")
    installed = setup(CUDACXX=str(nvcc("13.0")))[1]
    assert "cuda-nvcc-impl=12.9" in installed and "requirements-cuda" not in installed
    machine("580.65.06", TURING)
    assert "requirements-cuda" in setup(CUDACXX="none")[1]
    machine("470.256.02", TURING)
    assert "driver 525 or later" in setup(status=2)[0].stderr


def test_a_build_for_pip_fails_rather_than_leave_the_gpu_out(machine, monkeypatch):
    machine("535.247.01", TURING)
    monkeypatch.setenv("CUDACXX", str(nvcc("13.0")))
    refusal = execute(["cmake", "-S", ROOT, "-B", "build", "-DCCFM_PYTHON=ON"], 1).stderr
    assert "It needs CUDA 12" in refusal and "CCFM_CUDA=OFF" in " ".join(refusal.split())
    assert "It needs CUDA 12" in execute(["cmake", "-P", ROOT / "cmake/nvcc.cmake"]).stderr


def test_the_quick_preset_compiles_one_instruction_set_and_only_the_cards_that_are_there(machine):
    def compiled(directory):
        execute(
            [
                "cmake",
                "-S",
                ROOT,
                "--preset",
                "quick",
                "-B",
                Path(directory).resolve(),
                "-DCCFM_MPI=OFF",
                "-DCCFM_FORTRAN=OFF",
            ]
        )
        return [one["command"] for one in json.loads(Path(directory, "compile_commands.json").read_text())]

    machine("")
    commands = compiled("without")
    (simd,) = (one for one in commands if "simd_target.cpp" in one)
    best = re.search(
        r"cpu \((\w+)", ccfm("evolve", os.devnull, "--chains", 1, "--backend", "cpu", "-o", "a.h5").stderr
    )[1]
    assert f"ccfm_{best}.dir" in simd and not any("cuda_launcher" in one for one in commands)
    if HAS_CUDA:
        machine("580.65.06", TURING, TURING)
        assert any(re.search(r"--gpu-code=compute_\d+,sm_75 ", one) for one in compiled("with"))
        # nvcc's host compiler may have an older libstdc++, so none of its folders may reach the linker.
        link = execute(["ninja", "-C", "with", "-t", "commands", "ccfm_program"]).stdout.splitlines()[-1]
        assert "libcudart_static.a" in link and " -L" not in link


@long
def test_quickstart_in_a_copy_of_the_checkout():
    shutil.copytree(ROOT, "copy", ignore=shutil.ignore_patterns("build", "build-*", ".*"))
    Path("copy/.deps").symlink_to(ROOT / ".deps")
    assert "chi2 = 63" in execute(["copy/scripts/quickstart"]).stdout
    assert Path("copy/density.png").read_bytes().startswith(b"\x89PNG")
