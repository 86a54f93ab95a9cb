"""The commands, from the outside."""

import fcntl
import os
import pty
import re
import resource
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import (
    DATA,
    EXAMPLES,
    ROOT,
    SANITIZED,
    SMALL_GRID,
    Grid,
    ccfm,
    command,
    evaluate,
    evolve,
    same_bytes,
)


@pytest.mark.quick
def test_result_has_the_documented_layout_and_reruns_from_its_config():
    done = ccfm("evolve", EXAMPLES / "kernel.toml", "-o", "kernel.h5", "--chains", "1e5", "--seed", 7)
    assert "back end: c" in done.stderr and "\r" not in done.stderr
    with h5py.File("kernel.h5") as file:
        assert (file.attrs["format_version"], file.attrs["seed"], file.attrs["chains"]) == (3, 7, 100_000)
        assert ccfm("--version").stdout.split() == ["ccfm", file.attrs["program_version"]]
        assert file["gluon/value"].shape == file["gluon/error"].shape == (50, 50, 50)
        assert file["gluon/value"].compression == "gzip"
        Path("again.toml").write_text(file.attrs["config"])
    ccfm("evolve", "again.toml", "-o", "again.h5", "--threads", 3)
    assert same_bytes("kernel.h5", "again.h5")
    info = ccfm("info", "kernel.h5").stdout
    assert "gluon kernel" in info and "100000" in info and "seed 7" in info


@pytest.mark.quick
@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "no/such.h5", "--chains", "1e13"], ["no/such.h5", "does not exist"]),
        (["-o", ".", "--chains", "1e13"], ["directory"]),
        (["-o", "in.toml"], ["replace the input"]),
        (["-o", "out.h5", "--chains", "0"], ["--chains", "from 1"]),
        (["-o", "out.h5", "--chains", "many"], ["--chains", "number"]),
        (["-o", "out.h5", "--seed", "-1"], ["--seed"]),
        (["-o", "out.h5", "--threads", "0"], ["--threads"]),
        (["-o", "out.h5", "--backend", "gpu"], ["--backend", "cuda-host"]),
        (["-o", "out.h5", "--backend", "cuda"], ["needs a usable GPU"]),
        (["-o", "out.h5", "--shard", "2/2"], ["--shard", "I/N"]),
        (["-o", "out.h5", "--shard", "0/2", "--precision", "0.1"], ["--precision", "shard"]),
        (
            ["-o", "out.h5", "--set", "start.parton=u_valence", "--set", "start.pdf=NoSuchSet"],
            ["NoSuchSet", "/usr/share/LHAPDF"],
        ),
    ],
)
def test_bad_runs_fail_at_once_and_leave_nothing(options, words, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    Path("in.toml").write_text(SMALL_GRID)
    message = ccfm("evolve", "in.toml", *options, status=2).stderr
    assert all(word in message for word in words), message
    assert os.listdir() == ["in.toml"]


def test_a_terminal_gets_a_bar_with_the_error_and_the_time_left():
    Path("in.toml").write_text(SMALL_GRID)
    ours, theirs = pty.openpty()
    subprocess.run(
        command("evolve", "in.toml", "-o", "out.h5", "--precision", 0.02), stderr=theirs, check=True
    )
    shown = os.read(ours, 1 << 16).decode()
    assert "\r[####################] 100%" in shown and ", error 0.0" in shown and " s left" in shown


@pytest.mark.quick
def test_a_corrupt_result_gets_one_line(monkeypatch):
    monkeypatch.setenv("LSAN_OPTIONS", f"suppressions='{ROOT}/tests/corrupt_hdf5.supp':print_suppressions=0")
    sound = (DATA / "format-1/kernel.h5").read_bytes()
    for at in range(20, 400, 30):
        Path("bad.h5").write_bytes(sound[:at] + b"\xa5" * 16 + sound[at + 16 :])
        message = ccfm("info", "bad.h5", status=2).stderr
        assert message.startswith("error: bad.h5: ") and message.count("\n") == 1


def test_compare_has_a_meaningful_exit_status():
    first = evolve("", "first", 5e5)
    assert "agree" in ccfm("compare", first, evolve("", "second", 5e5, "--seed", 2)).stdout
    differing = ccfm(
        "compare", first, evolve("evolution.lambda_qcd = 0.23", "other", 5e5, "--seed", 2), status=1
    )
    assert "lambda_qcd" in differing.stderr


@pytest.mark.parametrize(
    "grid", ['grid.preset = "updfevolv"', "grid.kt2_edges = [0.01, 5, 20, 100, 1e3]\ngrid.p = [20, 100]"]
)
def test_compare_crosses_grids(grid):
    first, second = evolve("", "first", 5e5), evolve(grid, "second", 5e5, "--seed", 2)
    done = ccfm("compare", first, second)
    assert "grids differ" in done.stderr and int(re.search(r"(\d+) bins", done.stdout)[1]) > 200
    ccfm("compare", evolve(grid + "\nstart.factor = 1.08", "more", 5e5, "--seed", 2), first, status=1)
    apart = evolve("grid.p = [2e4, 3e4]", "apart", 100)
    assert "do not overlap enough: p" in ccfm("compare", first, apart, status=2).stderr


def test_selftest_passes_and_says_what_it_skipped():
    report = ccfm("selftest").stdout
    assert "cpu (portable" in report and "steps/s" in report and "FAILED" not in report
    assert "cuda: skipped" in report or "cuda (GPU" in report


@pytest.mark.quick
def test_eval_takes_a_point_or_a_list():
    file = evolve(SMALL_GRID, "kernel", 1e5)
    one = ccfm("eval", file, "--x", 0.01, "--kt2", 30, "--p", 50).stdout.split()
    assert 0 < float(one[1]) < 0.2 * float(one[0])  # On this grid, most of it is from the interpolation.
    Path("points.csv").write_bytes("p;x;kt2\r\n50;0.01;30\r\n".encode("utf-16"))
    assert ccfm("eval", file, "--points", "points.csv").stdout.split() == ["0.01", "30", "50", *one]
    outside = ccfm("eval", file, input="0.01 30 50\n0.01 30 500\n", status=2)
    assert "standard input:2: p = 500 is outside" in outside.stderr and outside.stdout == ""
    assert evaluate(file, [(0.01, 30, 500)], "--outside", "zero")[0] == 0
    assert evaluate(file, [(0.01, 30, 500)], "--outside", "clamp")[0] == evaluate(file, [(0.01, 30, 100)])[0]
    assert (
        0
        < evaluate(file, [(0.01, 6)], "--integrate", "p")[0]
        < evaluate(file, [(0.01, 6)], "--integrate", "all")[0]
    )


def test_every_command_handles_several_species():
    config = (
        'evolution.sea = "tmd"\nstart = { parton = ["gluon", "u_valence"], valence_form = "kernel" }'
        + SMALL_GRID
    )
    kernel = evolve(config, "kernel", 3e6)
    ccfm("fold", kernel, EXAMPLES / "density.toml", "-o", "folded.h5")
    direct = evolve(
        config.replace('valence_form = "kernel"', 'form = "standard", A = [0.421, 0.187, 6, 0, 0, 0]'),
        "direct",
        3e6,
        "--seed",
        2,
        "--set=run.method=direct",
    )
    report = ccfm("compare", "folded.h5", direct, "--tolerance", 0.005).stdout
    ccfm("plot", "folded.h5", direct, "-o", "plot.svg")
    for species in ("gluon", "sea", "u_valence"):
        assert f"{species}: chi2" in report and f"direct.h5: {species}" in Path("plot.svg").read_text()
    assert (
        "no d_valence"
        in ccfm("eval", direct, "--x", 0.1, "--kt2", 9, "--p", 9, "--parton", "d_valence", status=2).stderr
    )
    assert (
        "not a kernel" in ccfm("fold", direct, EXAMPLES / "density.toml", "-o", "twice.h5", status=2).stderr
    )


def test_plots_have_their_format_and_keep_text_as_text():
    file = evolve(SMALL_GRID, "a $(touch x) `b`; 'c'", 2e4)
    for view, ending, magic in (("kt", "png", b"\x89PNG"), ("map", "pdf", b"%PDF")):
        ccfm("plot", file, "--view", view, "-o", f"plot.{ending}")
        assert Path(f"plot.{ending}").read_bytes().startswith(magic)
    title = r"_$\frac{$ <b> & %s"
    ccfm("plot", file, file, "--label", title, "--title", title, "-o", "plot.svg")
    text = "".join(ElementTree.parse("plot.svg").getroot().itertext())
    assert title in text and file in text and "ratio" in text and not Path("x").exists()
    assert ".png" in ccfm("plot", file, "-o", "plot.jpg", status=2).stderr
    without = {**os.environ, "CCFM_PYTHON": "/no/python"}
    assert "matplotlib" in ccfm("plot", file, "-o", "other.png", status=2, env=without).stderr


def test_a_scan_shares_random_numbers_and_has_an_envelope():
    alone = evolve(SMALL_GRID, "in", 2e5)
    varied = ("--vary", "lambda_qcd", "--values", "0.2,0.201,0.3")
    ccfm("scan", "in.toml", "-o", "scan.h5", *varied, "--chains", 2e5, "--backend", "cpu")
    assert same_bytes(alone, "scan-lambda_qcd-0.2.h5")
    a, b = Grid(alone), Grid("scan-lambda_qcd-0.201.h5")
    filled = a.error > 0
    pulls = (a.value - b.value)[filled] / np.hypot(a.error, b.error)[filled]
    assert np.std(pulls) < 0.6  # Independent runs give 1.
    ccfm("plot", *sorted(Path().glob("scan-*.h5")), "--envelope", "--view", "x", "-o", "band.svg")
    assert "envelope of 3" in Path("band.svg").read_text()
    assert (
        "too near Lambda"
        in ccfm("scan", "in.toml", "-o", "bad", "--vary", "q0", "--values", "2,0.3", status=2).stderr
    )
    assert not list(Path().glob("bad*"))


@pytest.mark.quick
def test_a_dash_is_no_output_file():
    file = evolve(SMALL_GRID, "small", 100)
    for arguments in (("export", file, "--format", "tmdlib"), ("evolve", "small.toml"), ("merge", file)):
        assert "standard output" in ccfm(*arguments, "-o", "-", status=2).stderr
    assert not Path("-").exists()


def test_a_file_that_another_program_has_locked_is_not_called_corrupt():
    file = evolve(SMALL_GRID, "small", 100)
    with open(file) as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert "gluon kernel" in ccfm("info", file).stdout
    with h5py.File(file, "r+"):
        assert "open for writing" in ccfm("info", file, status=2).stderr


@pytest.mark.parametrize(("splitting", "expected"), [("full", 1.16), ("singular", 0.76)])
def test_info_prints_the_raw_momentum(splitting, expected):
    file = evolve(f'evolution.splitting = "{splitting}"\ngrid.p = [100, 1000]', "kernel", 1e6)
    printed = re.search(r"raw momentum.* ([\d.]+) at 1000 GeV", ccfm("info", file).stdout)
    assert float(printed[1]) == pytest.approx(expected, abs=0.015)


@pytest.mark.skipif(SANITIZED, reason="the sanitizers reserve more address space than any limit")
def test_a_refusal_for_want_of_memory_says_how_much_is_enough():
    def run(megabytes, status):
        arguments = ("evolve", EXAMPLES / "branching.toml", "-o", "pb.h5", "--chains", 1e4, "--threads", 1)
        limit = 2 * (megabytes << 20,)
        return ccfm(
            *arguments, status=status, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit)
        )

    needed = re.search(r"not enough memory: this run needs up to (\d+) MB", run(220, 2).stderr)
    assert not Path("pb.h5").exists()
    run(int(needed[1]), 0)
