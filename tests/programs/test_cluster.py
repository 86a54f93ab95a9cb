"""Runs that are shared out, killed or short of disk space lose nothing."""

import os
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import (
    EXAMPLES,
    HAS_CUDA,
    HAS_MPI,
    MPIRUN,
    SMALL_GRID,
    ccfm,
    command,
    evolve,
    execute,
    same_bytes,
    two_ranks,
)

CHAINS = 2_000_003
RUN = ("evolve", "whole.toml", "-o", "out.h5", "--chains", CHAINS, "--backend", "cpu")
OFTEN = ("--checkpoint-every", 0, "--threads", 1)

needs_mpi = pytest.mark.skipif(not HAS_MPI, reason="this build has no MPI")


@pytest.fixture(scope="module")
def whole_run(tmp_path_factory):
    return Path(evolve("", tmp_path_factory.mktemp("whole") / "whole", CHAINS))


@pytest.fixture
def whole(whole_run):
    """The uninterrupted run, with its configuration in the current directory."""
    shutil.copy(whole_run.with_suffix(".toml"), ".")
    return whole_run


def start(arguments, until, stdin=None):
    """Starts a run, and returns it once a file that matches `until` has content beyond a probe."""
    process = subprocess.Popen(list(map(str, arguments)), stdin=stdin, stderr=subprocess.PIPE, text=True)

    def is_there():
        try:
            return any(path.stat().st_size > 100 for path in Path().glob(until))
        except FileNotFoundError:
            return False

    while not is_there():
        assert process.poll() is None, f"the run ended before {until} appeared"
        time.sleep(0.0002)
    return process


def test_shards_merge_to_the_same_file(whole):
    for index in range(3):
        ccfm(*RUN[:3], f"{index}.h5", *RUN[4:], "--shard", f"{index}/3", "--threads", index + 1)
    assert "missing shards of 3 (seed 1): 1" in ccfm("merge", "2.h5", "0.h5", "-o", "part.h5").stderr
    ccfm("merge", "1.h5", "part.h5", "-o", "all.h5")
    assert same_bytes("all.h5", whole)
    refusal = ccfm("merge", "0.h5", "part.h5", "-o", "all.h5", status=2).stderr
    assert "0.h5 and part.h5" in refusal and same_bytes("all.h5", whole)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_checkpoint(whole, stop):
    process = subprocess.Popen(command(*RUN, "--resume", "--threads", 1), stderr=subprocess.PIPE, text=True)
    assert "back end" in process.stderr.readline()
    process.send_signal(stop)
    assert "--resume" in process.communicate()[1] and process.returncode == 128 + stop
    assert not Path("out.h5").exists() and "checkpoint" in ccfm("info", "out.h5.checkpoint").stdout
    assert "seed" in ccfm(*RUN, "--resume", "--seed", 2, status=2).stderr
    assert "resuming" in ccfm(*RUN, "--resume").stderr
    assert same_bytes("out.h5", whole) and not Path("out.h5.checkpoint").exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_updf_evolve_resumes_to_the_same_grid(stop):
    steering = EXAMPLES / "steering/xfitter-kernel"
    # More than two rounds can hold, so that the one in which the signal comes is not the last.
    run = command("--chains", "1.2e6", "--backend", "cpu", program="updf_evolve")
    execute([*run, "-o", "whole.dat"], input=steering.read_text())
    with steering.open() as stdin:
        process = start([*run, *OFTEN], "ccfm-grid.dat.checkpoint", stdin)
    process.send_signal(stop)
    process.communicate()
    Path("ccfm-grid.dat").write_text("an older grid")
    assert "resuming after" in execute([*run, "--resume"], input=steering.read_text()).stderr
    assert same_bytes("ccfm-grid.dat", "whole.dat") and not Path("ccfm-grid.dat.checkpoint").exists()


@pytest.mark.parametrize("moment", ["out.h5.checkpoint.*.part", "out.h5.checkpoint", "out.h5.????????.part"])
def test_a_kill_damages_nothing(whole, moment):
    """While a checkpoint is written, between checkpoints, and while the result is written."""
    ccfm(*RUN[:4], "--chains", 1000, *RUN[6:])
    shutil.copy("out.h5", "earlier.h5")
    process = start(command(*RUN, *OFTEN, "--resume"), moment)
    process.kill()
    process.communicate()
    assert same_bytes("out.h5", "earlier.h5") or same_bytes("out.h5", whole)
    ccfm(*RUN, "--resume")
    assert same_bytes("out.h5", whole)


def test_a_finished_run_is_extended_and_never_shortened(whole):
    ccfm(*RUN[:4], "--chains", 77_777, *RUN[6:])
    for chains in (CHAINS, CHAINS, 1000):
        ccfm(*RUN[:4], "--chains", chains, *RUN[6:], "--resume")
        assert same_bytes("out.h5", whole)


@pytest.mark.quick
def test_a_forgotten_resume_keeps_the_checkpoint():
    Path("small.h5.checkpoint").write_text("hours of work")
    evolve(SMALL_GRID, "small", 100)
    assert Path("small.h5.checkpoint.old").read_text() == "hours of work"


def test_a_file_size_limit_damages_nothing(whole):
    ccfm(*RUN[:4], "--chains", 1000, *RUN[6:])
    shutil.copy("out.h5", "earlier.h5")
    failed = ccfm(
        *RUN,
        *OFTEN,
        "--resume",
        status=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**5, 10**5)),
    )
    assert "the run goes on" in failed.stderr and "error: cannot write out.h5" in failed.stderr
    assert same_bytes("out.h5", "earlier.h5") and sorted(os.listdir()) == [
        "earlier.h5",
        "out.h5",
        "whole.toml",
    ]


def test_a_full_disk_damages_nothing_and_the_result_is_rescued(whole):
    """The disk is a small tmpfs, which only the processes of this test can see."""
    Path("disk").mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-ec"]
    mount = "mount -t tmpfs -o size=1m none disk"
    if subprocess.run([*private, mount], capture_output=True).returncode != 0:
        pytest.skip("a private tmpfs cannot be mounted here")
    script = f'{mount}; cd disk; echo earlier > out.h5; "$@" || echo "status $?"; ls; cat out.h5'
    done = execute([*private, script, "sh", *command("evolve", "../whole.toml", *RUN[2:])])
    assert done.stdout.split() == ["status", "2", "out.h5", "earlier"] and "No space left" in done.stderr
    (rescued,) = Path().glob("ccfm-rescue-*-out.h5")
    assert rescued.name in done.stderr and same_bytes(rescued, whole)


@needs_mpi
@pytest.mark.parametrize("ranks", [2, 3])
def test_ranks_write_the_same_file(whole, ranks):
    done = execute([*MPIRUN, "-n", ranks, *command(*RUN, *OFTEN)])
    assert same_bytes("out.h5", whole) and done.stderr.count("wrote out.h5") == 1


@needs_mpi
def test_ranks_stop_at_the_same_precision(whole):
    Path("small.toml").write_text(SMALL_GRID)
    run = ("evolve", "small.toml", "--precision", 0.02, "--backend", "cpu", "-o")
    ccfm(*run, "alone.h5")
    execute([*MPIRUN, "-n", 2, *command(*run, "shared.h5")])
    assert same_bytes("alone.h5", "shared.h5")


@needs_mpi
def test_ranks_checkpoint_on_a_signal_and_resume_with_others(whole):
    process = start([*MPIRUN, "-n", 2, *command(*RUN, *OFTEN)], "out.h5.checkpoint")
    process.send_signal(signal.SIGUSR1)
    assert "stopped after" in process.communicate(timeout=300)[1]
    execute([*MPIRUN, "-n", 3, *command(*RUN, "--resume")])
    assert same_bytes("out.h5", whole)


@needs_mpi
def test_the_result_names_the_back_end_of_every_rank(whole):
    if not HAS_CUDA:
        pytest.skip("this build has no CUDA")
    run = command(*RUN[:4], "--chains", "1e4", "--backend")
    execute(two_ranks([*run, "cpu"], [*run, "cuda-host"]))
    assert "cpu+cuda-host" in ccfm("info", "out.h5").stdout


@needs_mpi
def test_a_failing_rank_ends_the_job(whole):
    endless = command(*RUN[:4], "--chains", "1e13")
    done = execute(two_ranks(endless, [*endless, "--simd", "none"]), status=2)
    assert "error on rank 1" in done.stderr and not Path("out.h5").exists()


@needs_mpi
def test_ranks_that_would_make_different_runs_are_refused(whole):
    def refusal(first, second):
        done = execute(two_ranks(first, second), status=2)
        assert not Path("out.h5").exists()
        return done.stderr

    assert "evolution.q0" in refusal(command(*RUN), command(*RUN, "--set", "evolution.q0=1.8"))
    assert "run.seed" in refusal(command(*RUN), command(*RUN, "--seed", 2))
    Path("other.toml").write_text("evolution.constraint = 'ldc'")
    assert "evolution.constraint" in refusal(command(*RUN), command("evolve", "other.toml", *RUN[2:]))

    runs = []
    for power in (3, 4):
        Path(f"{power}/toy").mkdir(parents=True)
        Path(f"{power}/toy/toy.info").write_text("Format: lhagrid1")
        xs = [i / 20 for i in range(1, 21)]
        rows = "".join(f"{10 * x * (1 - x) ** power}\n" * 2 for x in xs)
        Path(f"{power}/toy/toy_0000.dat").write_text(f"---\n{' '.join(map(str, xs))}\n1 10\n2\n{rows}---\n")
        valence = ("--set", "start.parton=u_valence", "--set", "start.pdf=toy")
        runs.append(["env", f"LHAPDF_DATA_PATH={power}", *command(*RUN, *valence)])
    assert "start.pdf = toy" in refusal(*runs)


def test_tasks_that_mpi_does_not_join_are_warned():
    Path("small.toml").write_text(SMALL_GRID)
    run = ("evolve", "small.toml", "-o", "out.h5", "--chains", 100)
    step = {**os.environ, "SLURM_JOB_ID": "1", "SLURM_NTASKS": "4", "SLURM_STEP_ID": "0"}
    assert "repeats the whole run" in ccfm(*run, env=step).stderr
    assert "repeats" not in ccfm(*run, "--shard", "1/4", env=step).stderr
    del step["SLURM_STEP_ID"]
    assert "repeats" not in ccfm(*run, env=step).stderr


@needs_mpi
def test_a_single_task_or_a_shard_leaves_mpi_alone():
    """With these variables and no server behind them, Open MPI ends the process when it starts."""
    Path("small.toml").write_text(SMALL_GRID)
    run = ("evolve", "small.toml", "-o", "out.h5", "--chains", 100)
    step = {
        **os.environ,
        "SLURM_JOBID": "1",
        "SLURM_STEP_ID": "0",
        "SLURM_NODELIST": "localhost",
        "PMI_RANK": "0",
    }
    ccfm(*run, env=step | {"PMI_SIZE": "1"})
    assert "repeats" not in ccfm(*run, "--shard", "0/2", env=step | {"PMI_SIZE": "2"}).stderr
