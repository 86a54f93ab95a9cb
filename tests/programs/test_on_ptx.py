"""The real __global__ code, on the interpreter of tests/ptx/."""

import os
import re
import time
from pathlib import Path

import h5py
import pytest
from support import BUILD, HAS_CUDA, HAS_MPI, SMALL_GRID, ccfm, command, execute, long, same_bytes, two_ranks

pytestmark = pytest.mark.skipif(not HAS_CUDA, reason="this build has no CUDA")

CHAINS = 60_000
RUN = ("evolve", "in.toml", "--backend", "cuda", "--chains", CHAINS, "-o")
OFTEN = ("--checkpoint-every", 0)


def on_ptx(*arguments, status=0, program="ccfm_on_ptx", **variables):
    environment = os.environ | {f"CCFM_PTX_{name.upper()}": str(value) for name, value in variables.items()}
    return ccfm(*arguments, status=status, program=program, env=environment)


def counts_of(done):
    """For each device."""
    lines = re.findall(r"^counts: (.*)", done.stderr, re.MULTILINE)
    return [{name: int(value) for name, value in re.findall(r"(\w+)=(\d+)", line)} for line in lines]


def chains_in(path):
    with h5py.File(path) as file:
        return file.attrs["chains"]


@pytest.fixture(autouse=True)
def configuration(in_an_empty_directory):
    Path("in.toml").write_text(SMALL_GRID)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The run on one device, and its counts."""
    directory = tmp_path_factory.mktemp("whole")
    (directory / "in.toml").write_text(SMALL_GRID)
    start = time.monotonic()
    done = on_ptx(RUN[0], directory / "in.toml", *RUN[2:], directory / "whole.h5", counts=1)
    return directory / "whole.h5", counts_of(done)[0] | {"safety_copies": (time.monotonic() - start) // 10}


def test_it_agrees_with_the_reference(whole):
    ccfm("evolve", "in.toml", "--backend", "reference", "--chains", "3e5", "-o", "reference.h5")
    report = ccfm("compare", whole[0], "reference.h5", "--max-pull", 5).stdout
    assert int(re.search(r"(\d+) bins", report)[1]) > 50, report


def test_tallies_stay_on_the_device_and_no_warp_waits_for_them(whole):
    _, counts = whole
    assert 1 <= counts["large_copies"] <= 1 + counts["safety_copies"]  # At the end, and every ten seconds.
    assert counts["launches"] > 64 and counts["bytes_left"] == 0
    assert counts["awaited_atomics"] < CHAINS / 8 < counts["atomics"] / 50
    # Without its copies, one cell at x = 1 would take most chains of a batch.
    assert counts["busiest_address"] < CHAINS / 32 / 4


@pytest.mark.parametrize("options", [(), OFTEN])
def test_two_devices_give_the_bits_of_one(whole, options):
    done = on_ptx(*RUN, "two.h5", *options, gpus=2, processors=3, counts=1)
    assert all(device["atomics"] > CHAINS for device in counts_of(done))
    assert "GPU 1: PTX interpreter" in done.stderr and same_bytes(whole[0], "two.h5")


def test_tight_memory_is_enough_and_too_little_is_refused(whole):
    on_ptx(*RUN, "tight.h5", *OFTEN, megabytes=4)
    assert same_bytes(whole[0], "tight.h5")
    refusal = on_ptx(*RUN, "none.h5", megabytes=1, status=2).stderr
    assert "too little memory" in refusal and "1 MB are free" in refusal and not list(Path().glob("none*"))


# A round has 32 tasks, of which a device takes one or two launches each.
@pytest.mark.parametrize(
    "fault, cause",
    [
        ({"fault_at_launch": 45}, "GPU 0 failed: a launch has failed (cudaErrorLaunchFailure)"),
        ({"fault_at_copy": 2, "gpus": 2}, "GPU 1 failed: the memory is damaged"),
    ],
)
def test_a_fault_leaves_a_checkpoint_of_the_finished_work(whole, fault, cause):
    message = on_ptx(*RUN, "out.h5", *OFTEN, status=2, **fault).stderr
    assert cause in message and "runtime of CUDA" in message and "--resume" in message
    assert 2**14 <= chains_in("out.h5.checkpoint") < CHAINS and not Path("out.h5").exists()
    on_ptx(*RUN, "out.h5", "--resume")
    assert same_bytes(whole[0], "out.h5")


def test_a_fault_keeps_what_a_precision_check_has_seen():
    precise = (*RUN[:4], "--precision", 0.001, "-o", "out.h5")
    on_ptx(*precise, fault_at_launch=1, status=2)
    assert os.listdir() == ["in.toml"]
    on_ptx(*precise, fault_at_launch=45, status=2)
    assert chains_in("out.h5.checkpoint") == 2**14


def test_a_library_caller_gets_an_exception_and_goes_on():
    Path("in.toml").write_text("run.chains = 1000\n" + SMALL_GRID)
    lines = on_ptx("in.toml", program="library_on_ptx", fault_at_launch=2).stdout.splitlines()
    assert lines[0].startswith("error 3: GPU 0 failed") and lines[1] == "1000 chains"


@pytest.mark.skipif(not HAS_MPI, reason="this build has no MPI")
def test_ranks_give_the_bits_of_one_and_survive_a_fault_beside_a_cpu(whole):
    def rank(*options, variable="CCFM_PTX_GPUS=1"):
        return ["env", variable, *command(*RUN[:2], *RUN[4:], "out.h5", *options, program="ccfm_on_ptx")]

    execute(two_ranks(rank(*RUN[2:4]), rank(*RUN[2:4])))
    assert same_bytes(whole[0], "out.h5")
    without, faulty = rank(*OFTEN, variable="CCFM_PTX_GPUS=0"), rank(variable="CCFM_PTX_FAULT_AT_COPY=2")
    assert "on rank 1, GPU 0 failed" in execute(two_ranks(without, faulty), 2).stderr
    assert chains_in("out.h5.checkpoint") == 2 * 2**14  # The first round of two ranks.
    on_ptx(*RUN, "out.h5", "--resume")
    assert "chi2 = 0.0 " in ccfm("compare", whole[0], "out.h5").stdout  # The CPU rounds differently.


@pytest.mark.parametrize(
    "variables, words",
    [
        ({"driver": 11040}, ["too old", "runs CUDA 11.4", "runtime of CUDA 1"]),
        ({"architecture": 52}, ["is sm_52", "CUDA 12"]),
    ],
)
def test_an_unusable_gpu_is_explained(variables, words):
    message = on_ptx(*RUN, "out.h5", status=2, **variables).stderr
    assert all(word in message for word in words), message


@long
def test_selftest_passes_on_two_devices_and_writes_its_report():
    options = ("--backend", "cuda", "--chains", "3e4", "--report", "report.txt", "--precision", 2)
    done = on_ptx("selftest", *options, gpus=2)
    assert Path("report.txt").read_text() == done.stdout and "FAILED" not in done.stdout
    for words in ("PTX interpreter (sm_89", "the driver", "another shape", "GPU 1 alone", "T E^2", "cpu ("):
        assert words in done.stdout


def test_selftest_finds_wrong_fast_maths():
    done = on_ptx("selftest", "--backend", "cuda", "--chains", 100, bias=3e-6, fault_at_launch=1, status=2)
    assert re.search(r"fast maths .* FAILED", done.stdout)


@pytest.mark.parametrize(
    "old, new, status, words",
    [
        ("ex2.approx", "tanh.approx", 70, "unknown instruction tanh.approx"),
        (r"(red.global.add.u64 \[%rd\d+)\]", r"\1+4]", 2, "misaligned"),
        (r"(red.global.add.u64 \[%rd\d+)\]", r"\1+80000000]", 2, "outside every allocation"),
    ],
)
def test_the_interpreter_stops_at_wrong_code(old, new, status, words):
    Path("wrong.ptx").write_text(re.sub(old, new, (BUILD / "ptx/cuda_launcher.ptx").read_text()))
    assert words in on_ptx(*RUN, "out.h5", file="wrong.ptx", status=status).stderr


def test_valence_chains_end_though_the_logarithm_is_zero_just_below_one():
    """The error of lg2.approx is absolute there. Made 0.01, it gives a 0 in every hundredth step."""
    Path("in.toml").write_text('start.parton = "u_valence"\n' + SMALL_GRID)
    on_ptx(*RUN, "lean.h5", lean=3)
    ptx = (BUILD / "ptx/cuda_launcher.ptx").read_text()
    zero_near_one = (
        r"\g<0> abs.f32 %flat, \1; setp.lt.f32 %near, %flat, 0f3C23D70A; @%near mov.f32 \1, 0f00000000;"
    )
    ptx, count = re.subn(r"lg2\.approx(?:\.ftz)?\.f32\s+(%\w+),[^;]*;", zero_near_one, ptx)
    ptx = re.sub(r"\.reg \.pred[^;]*;", r"\g<0> .reg .pred %near; .reg .f32 %flat;", ptx)
    Path("flat.ptx").write_text(ptx)
    on_ptx(*RUN, "flat.h5", file="flat.ptx")
    assert count > 0 and chains_in("flat.h5") == CHAINS


def test_a_device_whose_scales_are_not_numbers_ends_the_run():
    ptx = (BUILD / "ptx/cuda_launcher.ptx").read_text()
    Path("nan.ptx").write_text(
        re.sub(r"(?:sqrt|rsqrt)\.approx(?:\.ftz)?\.f32\s+(%\w+),[^;]*;", r"mov.f32 \1, 0f7FC00000;", ptx)
    )
    Path("in.toml").write_text('start.parton = "u_valence"\n' + SMALL_GRID)
    assert "ccfm selftest" in on_ptx(*RUN[:5], 32, "-o", "out.h5", file="nan.ptx", status=2).stderr
